"""Making, changing and withdrawing a plan.

An answer is checked, stored, and then followed up. Other drivers wait only for the end of the
second step, in which nothing is computed.
"""

import secrets
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

from app.base.context import Context
from app.base.db.base import Document
from app.base.problems import Problem
from app.drivers.plans.follow_up import follow_up
from app.drivers.plans.limits import claim_new_plan, status_under_ceiling
from app.drivers.plans.plan import Plan, giving_way, latest_response, plans_on
from app.drivers.plans.visitor import Visitor
from app.forecasting.corridors.corridor import Corridor
from app.forecasting.corridors.service import load_corridor
from app.forecasting.corridors.timetable import Slot
from app.forecasting.forecasts.service import get_forecast
from app.forecasting.responses.ledger import Ledger, inherit_standing, ledger_for_device
from app.forecasting.responses.tables import WEB, Ending, ResponseRow
from app.forecasting.responses.trip import Trip, check_not_past
from models.errors import InputError


def make_plan(context: Context, corridor: Corridor, visitor: Visitor, trip: Trip) -> str:
    """Returns the plan's key. A plan for a date that has one corrects it, and so never waits."""
    row = _row(context, corridor, visitor, trip, key := secrets.token_hex(16))
    with _answering(context, corridor, visitor) as ledger:
        others = giving_way(plans_on(ledger.session, corridor, visitor.device), trip.planned.date)
        if others and others[0].trip.has_same_plan(trip):
            return others[0].key
        if others:
            # It takes over the key, and so the bookmarks.
            key = row.plan_key = others[0].key
        else:
            claim_new_plan(context, ledger.session, visitor.device, key)
        _add_plan(context, ledger, row, [plan.row for plan in others])
    follow_up(context, ledger, row)
    return key


def correct_plan(context: Context, plan: Plan, visitor: Visitor, trip: Trip) -> None:
    """Give a plan other details, or bring it back. It stays one voice, so nobody has to wait."""
    check_owner(plan, visitor.device)
    with _answering(context, plan.corridor, visitor) as ledger:
        corrected = latest_response(ledger.session, plan.key)
        if corrected.ended_at is None and Trip.of(plan.corridor, corrected).has_same_plan(trip):
            return
        others = giving_way(
            plans_on(ledger.session, plan.corridor, visitor.device), trip.planned.date
        )
        row = _row(context, plan.corridor, visitor, trip, plan.key)
        _add_plan(context, ledger, row, [corrected, *(other.row for other in others)])
    follow_up(context, ledger, row)


def choose(
    context: Context,
    plan: Plan,
    visitor: Visitor,
    slot: Slot,
    shown: Document,
    advice: Document | None = None,
) -> None:
    """Keep the planned slot, or move to another. `shown` and `advice` were on the screen.

    The same choice again is a new answer only if its travel time has changed since.
    """
    check_owner(plan, visitor.device)
    dates = plan.trip.planned.date, slot.date
    with context.database.read() as session:
        corridor = load_corridor(session, plan.corridor.id)
        _, forecast = (get_forecast(session, corridor, date) for date in dates)
    if plan.is_current and plan.trip.chosen == slot and not plan.change_min(forecast):
        return
    check_not_past(slot, context.now(), "slot")
    row = _row(context, corridor, visitor, replace(plan.trip, chosen=slot), plan.key)
    row.answered_min = forecast.revised_min(row.entry, row.exit)[slot.index]
    with _answering(context, plan.corridor, visitor) as ledger:
        plans = plans_on(ledger.session, corridor, visitor.device)
        own = next((each for each in plans if each.key == plan.key), None)
        if own is None or not own.trip.has_same_plan(plan.trip):
            raise Problem("This plan has been withdrawn or replaced.", status=409)
        if own.row.id != plan.row.id and own.trip.chosen == slot:
            return
        if any(each.trip.taken.date == slot.date != own.trip.taken.date for each in plans):
            raise InputError(
                "You have another plan in this direction on that date. Change that one instead.",
                field="slot",
            )
        inherit_standing(row, own.row)
        seen = ({} if own.row.shown_to else own.row.shown_min) | shown
        row.shown_min = {str(date): seen[str(date)] for date in dates if str(date) in seen}
        row.advice = advice or own.row.advice
        ledger.end(own.row)
        ledger.add(row)
    follow_up(context, ledger, row)


def withdraw(context: Context, plan: Plan, visitor: Visitor) -> None:
    check_owner(plan, visitor.device)
    with _answering(context, plan.corridor, visitor) as ledger:
        ledger.end(latest_response(ledger.session, plan.key), Ending.WITHDRAWN)
    follow_up(context, ledger)


def check_owner(plan: Plan, device: str | None) -> None:
    if not plan.belongs_to(device):
        raise Problem("Only the device that made this plan can change it.", status=403)


@contextmanager
def _answering(context: Context, corridor: Corridor, visitor: Visitor) -> Iterator[Ledger]:
    with ledger_for_device(context, corridor, visitor.device, visitor.network) as ledger:
        # The answer was checked against this corridor before any lock was taken.
        if ledger.corridor.spec is not corridor.spec and ledger.corridor.spec != corridor.spec:
            raise Problem("The road has just been changed. Send your answer again.", status=409)
        yield ledger


def _add_plan(
    context: Context, ledger: Ledger, row: ResponseRow, replaced: list[ResponseRow]
) -> None:
    """The first of `replaced` is the one that it corrects."""
    excluded = [each for each in replaced[:1] if each.exclusion_id]
    same_date = [r for r in replaced if r.planned_date == row.planned_date and r.ended_at is None]
    if earlier := next(iter(excluded + same_date), None):
        inherit_standing(row, earlier)
    else:
        row.status = status_under_ceiling(context, ledger.session, row)
    for each in replaced:
        ledger.end(each)
    ledger.add(row)


def _row(
    context: Context, corridor: Corridor, visitor: Visitor, trip: Trip, key: str
) -> ResponseRow:
    return trip.as_row(
        corridor,
        context.now(),
        source=WEB,
        respondent=visitor.device,
        plan_key=key,
        previous_access_at=visitor.previous_access_at,
        visits=visitor.visits,
        referrer=visitor.referrer,
        address_hash=visitor.address_hash,
        network=visitor.network,
        proxy=visitor.proxy,
        claimed_address_hash=visitor.claimed_address_hash,
        claimed_network=visitor.claimed_network,
    )
