"""The compare page: the trip on a few dates, the advice, and the choice to keep or change."""

import datetime as dt
from contextlib import suppress
from typing import Annotated, Literal

from fastapi import APIRouter, Form, Request, Response
from itsdangerous import BadData, URLSafeSerializer

from app.base.context import Context
from app.base.db.base import Document
from app.base.fields import ClockTime, Date, check_date, clock_minutes, clock_text
from app.base.web.dependencies import Running
from app.base.web.languages import language_of
from app.base.web.rendering import render
from app.base.web.replies import see_other
from app.drivers.advice.service import advice_for
from app.drivers.forecasts.grid import Grid, beyond, grid_dates
from app.drivers.forecasts.source import source_of
from app.drivers.plans.device import Sender, known_device, with_device_cookie
from app.drivers.plans.plan import get_plan
from app.drivers.plans.service import check_owner, choose
from app.drivers.plans.views import trip_view
from app.forecasting.corridors.timetable import Timetable
from app.forecasting.forecasts.notices import notices_for
from app.forecasting.forecasts.service import forecasts_for, published_dates
from app.forecasting.responses.trip import Trip
from models.errors import InputError

router = APIRouter()
# Every half hour, until the morning after.
_DEADLINES_MIN = range(30, 30 * 60 + 1, 30)
_HOURS_UNFOLDED = 7


@router.get("/plans/{key}/compare")
def compare(
    request: Request,
    context: Running,
    key: str,
    date: Date | None = None,
    arrive_by: ClockTime | Literal[""] = "",
) -> Response:
    return _compare_page(request, context, key, date, arrive_by)


@router.post("/plans/{key}/compare")
def post_choice(
    request: Request,
    context: Running,
    key: str,
    visitor: Sender,
    date: Annotated[Date, Form()],
    slot: Annotated[str, Form()] = "",
    cell: Annotated[str, Form()] = "",
    shown: Annotated[str, Form()] = "",
) -> Response:
    """A `cell` of the grid is a date and a slot in one, since a button has only one value."""
    with context.database.read() as session:
        plan = get_plan(session, key)
    check_owner(plan, visitor.device)
    try:
        if cell:
            date, slot = _read_cell(cell)
        if not slot:
            raise InputError("Choose a time slot, or keep your time.", field="slot")
        chosen = plan.corridor.timetable(date).slot_for_key(slot, "slot")
        seen = _verified(context, key, plan.trip, shown)
        advice = seen.pop("advice", None)
        choose(context, plan, visitor, chosen, seen, advice)
    except InputError as error:
        return _compare_page(request, context, key, date, errors=[error])
    return see_other(f"/plans/{key}")


def _compare_page(
    request: Request,
    context: Context,
    key: str,
    date: dt.date | None,
    arrive_by: str = "",
    **outcome: object,
) -> Response:
    now = context.now()
    with context.database.read() as session:
        plan = get_plan(session, key)
        if not (plan.is_current and plan.belongs_to(known_device(request))):
            return see_other(f"/plans/{key}")
        corridor, trip = plan.corridor, plan.trip
        date = date or trip.taken.date
        dates = published_dates(session, corridor, corridor.date_at(now))
        columns = grid_dates(dates, date) if date in dates else []
        forecasts = forecasts_for(session, corridor, {trip.taken.date, *columns})
        own, advice, timetable = (
            forecasts.get(trip.taken.date),
            None,
            corridor.timetable(trip.taken.date),
        )
        if own and date == trip.taken.date and trip.taken.end > now:
            deadline = _moment(timetable, arrive_by)
            advice = advice_for(
                session, corridor, own, trip.entry, trip.exit, trip.taken, now, deadline
            )
        ends, other = (trip.entry, trip.exit), forecasts.get(date)
        notices = notices_for(session, corridor, own, ends, now, trip.taken)
        other_notices = [] if other is own else notices_for(session, corridor, other, ends, now)
        source = source_of(context, session, corridor)

    language = language_of(request)
    views = {day: trip_view(each, trip, language, now) for day, each in forecasts.items()}
    shown: Document = {
        str(day): each.revised_min(trip.entry, trip.exit) for day, each in forecasts.items()
    }
    shown["advice"] = advice and advice.record
    page = render(
        request,
        "drivers/plans/compare.html",
        status=None if date in views else 404,
        here=request.url.include_query_params(date=str(date)),
        corridor=corridor,
        plan=plan,
        date=date,
        dates=dates,
        around=beyond(dates, columns or [date]),
        grid=Grid.around([views[day] for day in columns], trip.taken, _HOURS_UNFOLDED, now),
        view=views.get(date),
        own=views.get(trip.taken.date),
        shown=_signer(context, key, trip).dumps(shown),
        now=now,
        advice=advice,
        arrive_by=arrive_by,
        deadlines=_deadlines(timetable, now),
        change_min=plan.change_min(own) if own else None,
        notices=notices,
        other_notices=other_notices,
        source=source,
        **outcome,
    )
    return with_device_cookie(request, page)


def _read_cell(cell: str) -> tuple[dt.date, str]:
    day, _, slot = cell.partition("T")
    try:
        date = dt.date.fromisoformat(day)
    except ValueError:
        raise InputError("Choose a time slot, or keep your time.", field="slot") from None
    check_date(date, "slot")
    return date, slot


def _moment(timetable: Timetable, clock: str) -> dt.datetime | None:
    return timetable.moment_at(timetable.elapsed_at_clock(clock_minutes(clock))) if clock else None


def _deadlines(timetable: Timetable, now: dt.datetime) -> dict[str, dt.datetime]:
    moments = {text: _moment(timetable, text) for text in map(clock_text, _DEADLINES_MIN)}
    return {text: moment for text, moment in moments.items() if moment and moment > now}


def _verified(context: Context, key: str, trip: Trip, token: str) -> Document:
    """The travel times come back signed, since the forecast may have moved on in the meantime."""
    with suppress(BadData):
        return dict(_signer(context, key, trip).loads(token))
    return {}


def _signer(context: Context, key: str, trip: Trip) -> URLSafeSerializer:
    return context.signer(f"shown:{key}:{trip.entry}:{trip.exit}")
