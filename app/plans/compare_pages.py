"""The compare page: every slot's travel time, and the choice to keep or change."""

import datetime as dt
from contextlib import suppress
from typing import Annotated

from fastapi import APIRouter, Form, Request, Response
from itsdangerous import BadData

from app.context import Context
from app.db.base import Document
from app.fields import Date
from app.forecasts.day_view import DayView, neighbours
from app.forecasts.service import forecasts_for, published_dates
from app.plans.device import Sender, known_device, with_device_cookie
from app.plans.service import check_owner, choose, get_plan
from app.web.dependencies import Running
from app.web.languages import language_of
from app.web.rendering import render
from app.web.replies import see_other
from models.errors import InputError

router = APIRouter()


@router.get("/plans/{key}/compare")
def compare(request: Request, context: Running, key: str, date: Date | None = None) -> Response:
    return _compare_page(request, context, key, date)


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
        choose(context, key, visitor, chosen, _verified(context, key, plan.trip.entry, shown))
    except InputError as error:
        return _compare_page(request, context, key, date, status=422, errors=[error])
    return see_other(f"/plans/{key}")


def _compare_page(
    request: Request,
    context: Context,
    key: str,
    date: dt.date | None,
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

    forecast, language = forecasts.get(date), language_of(request)
    view = DayView(forecast, trip.entry, language, trip.planned, trip.taken) if forecast else None
    shown = {str(date): forecast.revised_min(trip.entry)} if forecast else {}
    own = forecasts.get(trip.taken.date)
    page = render(
        request,
        "plans/compare.html",
        status=status if forecast else 404,
        here=request.url.include_query_params(date=str(date)),
        road=road,
        plan=plan,
        date=date,
        dates=dates,
        around=[forecasts[each] if each else None for each in around],
        view=view,
        own_min=own.revised_min(trip.entry)[trip.taken.index] if own else None,
        shown=context.signer(f"shown:{key}:{trip.entry}").dumps(shown),
        now=now,
        **outcome,
    )
    return with_device_cookie(request, page)


def _verified(context: Context, key: str, entry: str, token: str) -> Document:
    """The travel times come back signed, since the forecast may have moved on in the meantime."""
    with suppress(BadData):
        return dict(context.signer(f"shown:{key}:{entry}").loads(token))
    return {}
