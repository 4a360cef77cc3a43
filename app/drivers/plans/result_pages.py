"""The result page, which can be bookmarked, and what can be done from it."""

from fastapi import APIRouter, Request, Response

from app.base.problems import Problem
from app.base.web.dependencies import Running
from app.base.web.languages import language_of
from app.base.web.rendering import render
from app.base.web.replies import attachment, see_other
from app.drivers.plans.calendar_file import calendar_file
from app.drivers.plans.device import Sender, known_device, with_device_cookie
from app.drivers.plans.service import get_plan, withdraw
from app.drivers.plans.views import trip_view
from app.forecasting.forecasts.service import forecasts_for, get_forecast
from app.forecasting.incidents.service import drops_on

router = APIRouter()


@router.get("/plans/{key}")
def result(request: Request, context: Running, key: str) -> Response:
    with context.database.read() as session:
        plan = get_plan(session, key)
        trip = plan.trip
        forecasts = forecasts_for(session, plan.road, {trip.planned.date, trip.taken.date})
        own = forecasts.get(trip.taken.date)
        drops = drops_on(session, plan.road, own)
    minutes = {
        slot: round(forecasts[slot.date].revised_min(trip.entry, trip.exit)[slot.index])
        for slot in (trip.planned, trip.taken)
        if slot.date in forecasts
    }
    views = [
        trip_view(forecasts[date], trip, language_of(request))
        for date in dict.fromkeys([trip.taken.date, trip.planned.date])
        if date in forecasts
    ]
    page = render(
        request,
        "drivers/plans/result.html",
        road=plan.road,
        plan=plan,
        minutes=minutes,
        views=views,
        change_min=plan.change_min(own) if own else None,
        drops=drops,
        now=context.now(),
        is_owner=plan.belongs_to(known_device(request)),
    )
    return with_device_cookie(request, page)


@router.post("/plans/{key}/withdraw")
def post_withdrawal(context: Running, key: str, visitor: Sender) -> Response:
    withdraw(context, key, visitor)
    return see_other(f"/plans/{key}")


@router.get("/plans/{key}/calendar.ics")
def download_calendar_file(request: Request, context: Running, key: str) -> Response:
    with context.database.read() as session:
        plan = get_plan(session, key)
        if not plan.is_current:
            raise Problem("This plan has been withdrawn or replaced.", status=410)
        forecast = get_forecast(session, plan.road, plan.trip.taken.date)
    link = str(request.url.replace(path=f"/plans/{key}", query=""))
    return Response(
        calendar_file(plan, forecast, language_of(request), link),
        media_type="text/calendar",
        headers=attachment(f"peakshift-{forecast.date}.ics"),
    )
