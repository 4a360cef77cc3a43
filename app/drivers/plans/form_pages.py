"""The plan page, for a new plan or for correcting one."""

import datetime as dt
from typing import Annotated

from fastapi import APIRouter, Form, Query, Request, Response
from starlette.datastructures import URL

from app.base.context import Context
from app.base.web.dependencies import CorridorId, Running, running
from app.base.web.languages import language_of
from app.base.web.rendering import render
from app.base.web.replies import see_other
from app.drivers.plans.device import Sender, known_device, with_device_cookie
from app.drivers.plans.form import PlanForm
from app.drivers.plans.limits import TooSoon
from app.drivers.plans.plan import get_plan, giving_way, last_ends, plans_on
from app.drivers.plans.service import check_owner, correct_plan, make_plan
from app.drivers.plans.views import trip_view
from app.forecasting.corridors.corridor import Corridor
from app.forecasting.corridors.diagram import route_stops
from app.forecasting.corridors.service import load_corridor
from app.forecasting.forecasts.service import get_forecast, published_dates
from app.forecasting.responses.trip import Trip

router = APIRouter()
_COOKIE_SENT = "cookie"


@router.get("/routes/{id}/plan")
def new_plan_form(
    request: Request, context: Running, corridor_id: CorridorId, form: Annotated[PlanForm, Query()]
) -> Response:
    corridor, dates = _corridor_and_dates(context, corridor_id)
    if detour := _cookie_check(request, corridor):
        return detour
    if cell := request.query_params.get("cell"):
        form.date, _, form.slot = cell.partition("T")
    return _form_page(request, corridor, dates, form)


@router.post("/routes/{id}/plan")
def post_new_plan(
    request: Request,
    context: Running,
    corridor_id: CorridorId,
    visitor: Sender,
    form: Annotated[PlanForm, Form()],
) -> Response:
    corridor, dates = _corridor_and_dates(context, corridor_id)
    trip = _trip_or_form_again(request, corridor, dates, form)
    if isinstance(trip, Response):
        return trip
    try:
        return see_other(f"/plans/{make_plan(context, corridor, visitor, trip)}/compare")
    except TooSoon as refusal:
        return _too_soon_page(request, context, corridor_id, trip, refusal)


@router.get("/plans/{key}/edit")
def correction_form(request: Request, context: Running, key: str, date: str = "") -> Response:
    with context.database.read() as session:
        plan = get_plan(session, key)
    check_owner(plan, known_device(request))
    corridor, dates = _corridor_and_dates(context, plan.corridor.id)
    form = PlanForm.of(plan.trip)
    form.date = date or form.date
    return _form_page(request, corridor, dates, form)


@router.post("/plans/{key}/edit")
def post_correction(
    request: Request, context: Running, key: str, visitor: Sender, form: Annotated[PlanForm, Form()]
) -> Response:
    with context.database.read() as session:
        plan = get_plan(session, key)
    check_owner(plan, visitor.device)
    trip = _trip_or_form_again(request, *_corridor_and_dates(context, plan.corridor.id), form)
    if isinstance(trip, Response):
        return trip
    correct_plan(context, plan, visitor, trip)
    return see_other(f"/plans/{key}/compare")


def _cookie_check(request: Request, corridor: Corridor) -> Response | None:
    """A device without a cookie is sent round once, to learn whether it keeps one."""
    has_cookie, was_sent = known_device(request), _COOKIE_SENT in request.query_params
    here = URL(path=request.url.path, query=request.url.query).remove_query_params(_COOKIE_SENT)
    if has_cookie:
        return see_other(str(here)) if was_sent else None
    if was_sent:
        reply: Response = render(
            request, "drivers/plans/no_cookie.html", corridor=corridor, again=here
        )
    else:
        reply = see_other(str(here.include_query_params(**{_COOKIE_SENT: "sent"})))
    return with_device_cookie(request, reply)


def _corridor_and_dates(context: Context, corridor_id: str) -> tuple[Corridor, list[dt.date]]:
    with context.database.read() as session:
        corridor = load_corridor(session, corridor_id)
        return corridor, published_dates(session, corridor, corridor.date_at(context.now()))


def _trip_or_form_again(
    request: Request, corridor: Corridor, dates: list[dt.date], form: PlanForm
) -> Trip | Response:
    context = running(request)
    trip = form.read(corridor, dates, context.now())
    if isinstance(trip, list):
        return _form_page(request, corridor, dates, form, errors=trip)
    if not corridor.model.passed(trip.entry, trip.exit):
        with context.database.read() as session:
            forecast = get_forecast(session, corridor, trip.planned.date)
        view = trip_view(forecast, trip, language_of(request), context.now())
        return _form_page(request, corridor, dates, form, uncounted=view)
    return trip


def _form_page(
    request: Request,
    corridor: Corridor,
    dates: list[dt.date],
    form: PlanForm,
    **outcome: object,
) -> Response:
    date, now = form.date_among(dates), running(request).now()
    if not form.date and len(dates) == 1:
        date = dates[0]
    with running(request).database.read() as session:
        plans = plans_on(session, corridor, known_device(request))
    if request.method == "GET" and not (form.entry or form.exit):
        form.entry, form.exit = last_ends(plans) or ("", "")
    others = giving_way(plans, date) if date else []
    page = render(
        request,
        "drivers/plans/form.html",
        status=None,
        here=request.url.include_query_params(**form.model_dump(exclude_defaults=True)),
        corridor=corridor,
        dates=dates,
        date=date,
        slots=[slot for slot in corridor.timetable(date).slots if slot.end > now] if date else [],
        stops=route_stops(corridor),
        form=form,
        replaced=[plan for plan in others if plan.key != request.path_params.get("key")],
        **outcome,
    )
    return with_device_cookie(request, page)


def _too_soon_page(
    request: Request, context: Context, corridor_id: str, trip: Trip, refusal: TooSoon
) -> Response:
    with context.database.read() as session:
        corridor = load_corridor(session, corridor_id)
        plan = get_plan(session, refusal.plan_key) if refusal.plan_key else None
    form = PlanForm.of(trip)
    page = render(
        request,
        "drivers/plans/too_soon.html",
        status=refusal.status,
        here=request.url.include_query_params(**form.model_dump()),
        message=refusal.message,
        corridor=corridor,
        plan=plan,
        trip=trip,
        form=form,
    )
    page.headers.update(refusal.headers)
    return page
