"""Making, changing and withdrawing a plan."""

import secrets
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

from sqlalchemy.orm import Session

from app.base.context import Context
from app.base.db.base import Document
from app.base.problems import Problem
from app.drivers.advice.service import advice_for
from app.drivers.plans.limits import claim_new_plan, status_under_ceiling
from app.drivers.plans.plan import Plan, driving_on, get_plan
from app.drivers.plans.visitor import Visitor
from app.forecasting.corridors.road import Road
from app.forecasting.corridors.timetable import Slot
from app.forecasting.forecasts.changes import changing
from app.forecasting.forecasts.service import find_forecast, get_forecast
from app.forecasting.forecasts.trail import note_revision
from app.forecasting.responses import ledger
from app.forecasting.responses.tables import WEB, Ending, ResponseRow
from app.forecasting.responses.trip import Trip, check_not_past
from models.errors import InputError


def make_plan(context: Context, corridor_id: str, visitor: Visitor, trip: Trip) -> str:
    """Returns the plan's key. A plan for a date that has one corrects it, and so never waits."""
    with changing(context, corridor_id) as (session, road):
        date = trip.planned.date
        earlier = ledger.current_response(session, road.id, WEB, visitor.device, date)
        corrected = earlier or next(iter(driving_on(session, road, visitor.device, date)), None)
        # It takes over the key, and so the bookmarks.
        key = corrected.plan_key if corrected and corrected.plan_key else secrets.token_hex(16)
        if not (earlier and Trip.of(road, earlier).has_same_plan(trip)):
            _check_plannable(context, session, road, trip)
            if not corrected:
                claim_new_plan(context, session, visitor.device, key)
            _record_plan(context, session, road, visitor, trip, key, earlier, corrected)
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
        others = driving_on(session, plan.road, visitor.device, slot.date)
        if slot.date != plan.trip.taken.date and others:
            raise InputError(
                "You have another plan in this direction on that date. Change that one instead.",
                field="slot",
            )
        dates = plan.trip.planned.date, slot.date
        for date in dates:
            get_forecast(session, plan.road, date)
        row = _row(context, plan.road, visitor, replace(plan.trip, chosen=slot), key)
        ledger.inherit_standing(row, plan.row)
        seen = (plan.row.shown_min if plan.row.shown_to_exit else {}) | shown
        row.shown_min = {str(date): seen[str(date)] for date in dates if str(date) in seen}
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
    # A device drives a road once on a date, or its plans could all be moved onto one slot.
    for other in driving_on(session, road, visitor.device, date):
        if other is not earlier:
            ledger.end(session, other, Ending.REPLACED, context.now())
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
