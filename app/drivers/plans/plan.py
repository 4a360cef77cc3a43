"""A driver's plan: a chain of responses under one key, of which the last is current."""

import datetime as dt
import re
from collections.abc import Sequence
from dataclasses import dataclass

from sqlalchemy import select
from sqlalchemy.orm import Session

from app.base.problems import Problem
from app.forecasting.corridors.road import Road
from app.forecasting.corridors.service import get_road
from app.forecasting.forecasts.dated import DatedForecast
from app.forecasting.responses.tables import WEB, ResponseRow
from app.forecasting.responses.trip import Trip


@dataclass(frozen=True)
class Plan:
    key: str
    road: Road
    trip: Trip
    row: ResponseRow

    @property
    def is_current(self) -> bool:
        return self.row.ended_at is None

    def belongs_to(self, device: str | None) -> bool:
        return device is not None and self.row.respondent == device

    def change_min(self, forecast: DatedForecast) -> int | None:
        """How far the taken slot's time has moved since the answer, as the figures are printed."""
        if self.answered_min is None:
            return None
        minutes = forecast.revised_min(
            self.trip.entry, self.trip.exit if self.row.shown_to_exit else None
        )
        return round(minutes[self.trip.taken.index]) - round(self.answered_min)

    @property
    def answered_min(self) -> float | None:
        if self.row.answered_min is not None:
            return self.row.answered_min
        shown = self.row.shown_min.get(str(self.trip.taken.date))
        return shown[self.trip.taken.index] if shown else None


def get_plan(session: Session, key: str) -> Plan:
    latest = select(ResponseRow).filter_by(plan_key=key).order_by(ResponseRow.id.desc()).limit(1)
    row = session.scalar(latest) if re.fullmatch("[0-9a-f]{32}", key) else None
    if row is None:
        raise Problem("There is no plan at this address. Check the link.", status=404)
    return _plan(get_road(session, row.corridor_id), row)


def plans_of(session: Session, device: str | None, since: dt.datetime) -> list[Plan]:
    """A device's current plans on every road, in the order of travel."""
    rows = _current_rows(session, device)
    roads = {name: get_road(session, name) for name in {row.corridor_id for row in rows}}
    plans = (_plan(roads[row.corridor_id], row) for row in rows)
    return sorted((p for p in plans if p.trip.taken.end > since), key=lambda p: p.trip.taken.start)


def last_ends(session: Session, road: Road, device: str | None) -> tuple[str, str] | None:
    """The entry and exit of a device's latest plan on a road."""
    rows = _current_rows(session, device, corridor_id=road.id)
    return (rows[-1].entry, rows[-1].exit) if rows else None


def _current_rows(session: Session, device: str | None, **others: str) -> Sequence[ResponseRow]:
    if device is None:
        return []
    query = select(ResponseRow).filter_by(respondent=device, source=WEB, ended_at=None, **others)
    return sorted(session.scalars(query), key=lambda row: row.id)


def driving_on(session: Session, road: Road, device: str, date: dt.date) -> list[ResponseRow]:
    rows = _current_rows(session, device, corridor_id=road.id)
    return [row for row in rows if (row.chosen_date or row.planned_date) == date]


def plans_giving_way(session: Session, road: Road, device: str | None, date: dt.date) -> list[Plan]:
    """Those made for the date or moved to it, which a plan for that date takes the place of."""
    rows = _current_rows(session, device, corridor_id=road.id)
    return [_plan(road, row) for row in rows if date in (row.planned_date, row.chosen_date)]


def _plan(road: Road, row: ResponseRow) -> Plan:
    return Plan(row.plan_key or "", road, Trip.of(road, row), row)
