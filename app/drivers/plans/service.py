"""A driver's plan: a chain of responses under one key, of which the last is current."""

import datetime as dt
import re
import secrets
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace

from sqlalchemy import select
from sqlalchemy.orm import Session

from app.base.context import Context
from app.base.db.base import Document
from app.base.problems import Problem
from app.drivers.advice.service import advice_for
from app.drivers.plans.limits import claim_new_plan, status_under_ceiling
from app.drivers.plans.visitor import Visitor
from app.forecasting.corridors.road import Road
from app.forecasting.corridors.service import get_road
from app.forecasting.corridors.timetable import Slot
from app.forecasting.forecasts.changes import changing
from app.forecasting.forecasts.dated import DatedForecast
from app.forecasting.forecasts.service import find_forecast, get_forecast
from app.forecasting.forecasts.trail import note_revision
from app.forecasting.responses import ledger
from app.forecasting.responses.tables import WEB, Ending, ResponseRow
from app.forecasting.responses.trip import Trip, check_not_past
from models.errors import InputError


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


def coming_plans(session: Session, road: Road, device: str, now: dt.datetime) -> list[Plan]:
    rows = session.scalars(
        select(ResponseRow).filter_by(
            respondent=device, source=WEB, corridor_id=road.id, ended_at=None
        )
    )
    plans = (_plan(road, row) for row in rows)
    return sorted((p for p in plans if p.trip.taken.end > now), key=lambda p: p.trip.taken.start)


def make_plan(context: Context, corridor_id: str, visitor: Visitor, trip: Trip) -> str:
    """Returns the plan's key. Sending the same plan again changes nothing."""
    with changing(context, corridor_id) as (session, road):
        earlier = ledger.current_response(session, road.id, WEB, visitor.device, trip.planned.date)
        # A plan that replaces one for the same date takes over its key, and so its bookmarks.
        key = earlier.plan_key if earlier and earlier.plan_key else secrets.token_hex(16)
        if not (earlier and Trip.of(road, earlier).has_same_plan(trip)):
            _check_plannable(context, session, road, trip)
            claim_new_plan(context, session, visitor.device, key)
            _record_plan(context, session, road, visitor, trip, key, earlier)
        return key


def correct_plan(context: Context, key: str, visitor: Visitor, trip: Trip) -> None:
    """Give a plan other details, or bring it back. It stays one voice, so nobody has to wait."""
    with _changing_plan(context, key, visitor) as (session, plan):
        if plan.is_current and plan.trip.has_same_plan(trip):
            return
        road = plan.road
        _check_plannable(context, session, road, trip)
        earlier = ledger.current_response(session, road.id, WEB, visitor.device, trip.planned.date)
        if earlier is not plan.row:
            ledger.end(session, plan.row, Ending.REPLACED, context.now())
        _record_plan(context, session, road, visitor, trip, key, earlier, corrected=plan.row)


def choose(
    context: Context,
    key: str,
    visitor: Visitor,
    slot: Slot,
    shown: Document,
    advice: Document | None = None,
) -> None:
    """Keep the planned slot, or move to another. `shown` and `advice` were on the screen.

    The same choice again is a new answer only if its travel time has changed since.
    """
    with _changing_plan(context, key, visitor) as (session, plan):
        if not plan.is_current:
            raise Problem("This plan has been withdrawn or replaced.", status=409)
        if plan.trip.chosen == slot:
            forecast = find_forecast(session, plan.road, slot.date)
            if not (forecast and plan.change_min(forecast)):
                return
        check_not_past(slot, context.now(), "slot")
        for date in (plan.trip.planned.date, slot.date):
            get_forecast(session, plan.road, date)
        row = _row(context, plan.road, visitor, replace(plan.trip, chosen=slot), key)
        ledger.inherit_standing(row, plan.row)
        row.shown_min = (plan.row.shown_min if plan.row.shown_to_exit else {}) | shown
        row.advice = advice or plan.row.advice
        ledger.record(session, row, replacing=plan.row)
        road = ledger.announce(session, plan.road)
        note_revision(session, road, row.planned_date, context.now())
        minutes = get_forecast(session, road, slot.date).revised_min(row.entry, row.exit)
        row.answered_min = minutes[slot.index]


def withdraw(context: Context, key: str, visitor: Visitor) -> None:
    with _changing_plan(context, key, visitor) as (session, plan):
        ledger.end(session, plan.row, Ending.WITHDRAWN, context.now())
        ledger.announce(session, plan.road)


def check_owner(plan: Plan, device: str | None) -> None:
    if not plan.belongs_to(device):
        raise Problem("Only the device that made this plan can change it.", status=403)


@contextmanager
def _changing_plan(context: Context, key: str, visitor: Visitor) -> Iterator[tuple[Session, Plan]]:
    with context.database.read() as session:
        corridor_id = get_plan(session, key).road.id
    with changing(context, corridor_id) as (session, _):
        plan = get_plan(session, key)
        check_owner(plan, visitor.device)
        yield session, plan


def _check_plannable(context: Context, session: Session, road: Road, trip: Trip) -> None:
    if not road.model.passed(trip.entry, trip.exit):
        raise InputError("This trip does not pass the bottleneck.", field="exit")
    check_not_past(trip.planned, context.now(), "slot")
    get_forecast(session, road, trip.planned.date)


def _record_plan(
    context: Context,
    session: Session,
    road: Road,
    visitor: Visitor,
    trip: Trip,
    key: str,
    earlier: ResponseRow | None,
    corrected: ResponseRow | None = None,
) -> None:
    date = trip.planned.date
    row = _row(context, road, visitor, trip, key)
    if corrected and corrected.exclusion_id:
        ledger.inherit_standing(row, corrected)
    elif earlier:
        ledger.inherit_standing(row, earlier)
    else:
        row.status = status_under_ceiling(context, session, road.id, date, visitor.address_hash)
    ledger.record(session, row, replacing=earlier)
    # The next page shows the forecast with this very plan in it.
    forecast = note_revision(session, ledger.announce(session, road), date, context.now())
    minutes = forecast.revised_min(trip.entry, trip.exit)
    advice = advice_for(session, road, forecast, trip.entry, trip.exit, trip.planned, context.now())
    row.shown_min, row.answered_min = {str(date): minutes}, minutes[trip.planned.index]
    row.advice = advice.record


def _row(context: Context, road: Road, visitor: Visitor, trip: Trip, key: str) -> ResponseRow:
    return trip.as_row(
        road,
        context.now(),
        source=WEB,
        respondent=visitor.device,
        plan_key=key,
        shown_to_exit=True,
        previous_access_at=visitor.previous_access_at,
        visits=visitor.visits,
        referrer=visitor.referrer,
        address_hash=visitor.address_hash,
    )


def _plan(road: Road, row: ResponseRow) -> Plan:
    return Plan(row.plan_key or "", road, Trip.of(road, row), row)
