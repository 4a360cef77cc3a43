"""A driver's plan: a chain of responses under one key, of which the last is current."""

import datetime as dt
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from sqlalchemy import bindparam, select
from sqlalchemy.orm import Session

from app.base.problems import Problem
from app.forecasting.corridors.corridor import Corridor
from app.forecasting.corridors.service import load_corridor
from app.forecasting.forecasts.dated import DatedForecast
from app.forecasting.responses.ledger import current_responses
from app.forecasting.responses.tables import WEB, ResponseRow
from app.forecasting.responses.trip import Trip

_LATEST = (
    select(ResponseRow)
    .where(ResponseRow.plan_key == bindparam("key"))
    .order_by(ResponseRow.id.desc())
    .limit(1)
)


@dataclass(frozen=True)
class Plan:
    key: str
    corridor: Corridor
    trip: Trip
    row: ResponseRow

    @property
    def is_current(self) -> bool:
        return self.row.ended_at is None

    def belongs_to(self, device: str | None) -> bool:
        return device is not None and self.row.respondent == device

    def change_min(self, forecast: DatedForecast) -> int | None:
        """How far the taken slot's time has moved since the answer, as the figures are printed."""
        exit = self.row.shown_to or self.trip.exit
        if self.answered_min is None or exit not in self.corridor.exit_names:
            return None
        minutes = forecast.revised_min(self.trip.entry, exit)
        return round(minutes[self.trip.taken.index]) - round(self.answered_min)

    @property
    def answered_min(self) -> float | None:
        if self.row.answered_min is not None:
            return self.row.answered_min
        shown = self.row.shown_min.get(str(self.trip.taken.date))
        return shown[self.trip.taken.index] if shown else None


def get_plan(session: Session, key: str) -> Plan:
    row = latest_response(session, key)
    return _plan(load_corridor(session, row.corridor_id), row)


def latest_response(session: Session, key: str) -> ResponseRow:
    row = session.scalar(_LATEST, {"key": key}) if re.fullmatch("[0-9a-f]{32}", key) else None
    if row is None:
        raise Problem("There is no plan at this address. Check the link.", status=404)
    return row


def plans_of(session: Session, device: str | None, since: dt.datetime) -> list[Plan]:
    """A device's current plans on every road, in the order of travel."""
    rows = _current_rows(session, device)
    corridors = {name: load_corridor(session, name) for name in {row.corridor_id for row in rows}}
    return yet_to_end((_plan(corridors[row.corridor_id], row) for row in rows), since)


def yet_to_end(plans: Iterable[Plan], since: dt.datetime) -> list[Plan]:
    """In the order of travel."""
    return sorted((p for p in plans if p.trip.taken.end > since), key=lambda p: p.trip.taken.start)


def plans_on(session: Session, corridor: Corridor, device: str | None) -> list[Plan]:
    """A device's current plans on one road, oldest first."""
    return [
        _plan(corridor, r) for r in _current_rows(session, device) if r.corridor_id == corridor.id
    ]


def last_ends(plans: Sequence[Plan]) -> tuple[str, str] | None:
    return (plans[-1].trip.entry, plans[-1].trip.exit) if plans else None


def giving_way(plans: Sequence[Plan], date: dt.date) -> list[Plan]:
    """Those that a plan for this date replaces: the one made for it, then any moved to it.

    A device drives a road once on a date, or its plans could all be moved onto one slot.
    """
    touching = (p for p in plans if date in (p.trip.planned.date, p.trip.taken.date))
    return sorted(touching, key=lambda plan: plan.trip.planned.date != date)


def _current_rows(session: Session, device: str | None) -> list[ResponseRow]:
    rows = current_responses(session, [device]) if device else []
    return [row for row in rows if row.source == WEB]


def _plan(corridor: Corridor, row: ResponseRow) -> Plan:
    return Plan(row.plan_key or "", corridor, Trip.of(corridor, row), row)
