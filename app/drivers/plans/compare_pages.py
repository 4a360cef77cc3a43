"""The compare page: every slot's travel time, and the choice to keep or change."""

import datetime as dt
from contextlib import suppress
from typing import Annotated, Literal

from fastapi import APIRouter, Form, Request, Response
from itsdangerous import BadData, URLSafeSerializer

from app.base.context import Context
from app.base.db.base import Document
from app.base.fields import ClockTime, Date, clock_minutes, clock_text
from app.base.web.dependencies import Running
from app.base.web.languages import language_of
from app.base.web.rendering import render
from app.base.web.replies import see_other
from app.drivers.advice.service import advice_for
from app.drivers.plans.device import Sender, known_device, with_device_cookie
from app.drivers.plans.service import check_owner, choose, get_plan
from app.drivers.plans.views import trip_view
from app.forecasting.forecasts.day_view import neighbours
from app.forecasting.forecasts.service import forecasts_for, published_dates
from app.forecasting.incidents.service import drops_on
from app.forecasting.responses.trip import Trip
from models.errors import InputError

router = APIRouter()
# Every half hour, until the morning after.
_DEADLINES_MIN = range(30, 30 * 60 + 1, 30)


@router.get("/plans/{key}/compare")
def compare(
    request: Request,
    context: Running,
    key: str,
    date: Date | None = None,
    by: ClockTime | Literal[""] = "",
) -> Response:
    return _compare_page(request, context, key, date, by)


@router.post("/plans/{key}/compare")
def post_choice(
    request: Request,
    context: Running,
    key: str,
    visitor: Sender,
    date: Annotated[Date, Form()],
    slot: Annotated[str, Form()] = "",
    shown: Annotated[str, Form()] = "",
) -> Response:
    with context.database.read() as session:
        plan = get_plan(session, key)
    check_owner(plan, visitor.device)
    try:
        if not slot:
            raise InputError("Choose a time slot, or keep your time.", field="slot")
        chosen = plan.road.timetable(date).slot_for_key(slot, "slot")
        seen = _verified(context, key, plan.trip, shown)
        advice = seen.pop("advice", None)
        choose(context, key, visitor, chosen, seen, advice)
    except InputError as error:
        return _compare_page(request, context, key, date, status=422, errors=[error])
    return see_other(f"/plans/{key}")


def _compare_page(
    request: Request,
    context: Context,
    key: str,
    date: dt.date | None,
    by: str = "",
    status: int = 200,
    **outcome: object,
) -> Response:
    now = context.now()
    with context.database.read() as session:
        plan = get_plan(session, key)
        if not (plan.is_current and plan.belongs_to(known_device(request))):
            return see_other(f"/plans/{key}")
        road, trip = plan.road, plan.trip
        date = date or trip.taken.date
        dates = published_dates(session, road, road.date_at(now))
        around = neighbours(dates, date)
        wanted = {date, trip.taken.date, *(each for each in around if each)}
        forecasts = forecasts_for(session, road, wanted)
        forecast, advice, timetable = forecasts.get(date), None, road.timetable(trip.taken.date)
        if forecast and date == trip.taken.date and trip.taken.end > now:
            deadline = (
                timetable.moment_at(timetable.elapsed_at_clock(clock_minutes(by))) if by else None
            )
            advice = advice_for(
                session, road, forecast, trip.entry, trip.exit, trip.taken, now, deadline
            )
        drops = drops_on(session, road, forecast)

    language = language_of(request)
    view = trip_view(forecast, trip, language) if forecast else None
    shown: Document = {str(date): forecast.revised_min(trip.entry, trip.exit)} if forecast else {}
    shown["advice"] = advice and advice.record
    own = forecasts.get(trip.taken.date)
    page = render(
        request,
        "drivers/plans/compare.html",
        status=status if forecast else 404,
        here=request.url.include_query_params(date=str(date)),
        road=road,
        plan=plan,
        date=date,
        dates=dates,
        around=[forecasts[each] if each else None for each in around],
        view=view,
        own=trip_view(own, trip, language).rows[trip.taken.index] if own else None,
        shown=_signer(context, key, trip).dumps(shown),
        now=now,
        advice=advice,
        by=by,
        deadlines=[
            (clock_text(each), each >= 24 * 60, clock_text(each % (24 * 60)))
            for each in _DEADLINES_MIN
        ],
        change_min=plan.change_min(own) if own else None,
        drops=drops,
        **outcome,
    )
    return with_device_cookie(request, page)


def _verified(context: Context, key: str, trip: Trip, token: str) -> Document:
    """The travel times come back signed, since the forecast may have moved on in the meantime."""
    with suppress(BadData):
        return dict(_signer(context, key, trip).loads(token))
    return {}


def _signer(context: Context, key: str, trip: Trip) -> URLSafeSerializer:
    return context.signer(f"shown:{key}:{trip.entry}:{trip.exit}")
