"""The home page, with the roads and the device's own plans, and each road's calendar."""

from fastapi import APIRouter, Request, Response

from app.base.fields import Date
from app.base.web.dependencies import CorridorId, Running
from app.base.web.languages import language_of
from app.base.web.rendering import render
from app.drivers.forecasts.calendar import calendar_months, dates_to_show
from app.drivers.forecasts.source import issuer_of, source_of
from app.drivers.plans.calendar_pages import subscription_url
from app.drivers.plans.corridors import listed_corridors
from app.drivers.plans.device import known_device, with_device_cookie
from app.drivers.plans.plan import last_ends, plans_of, plans_on, yet_to_end
from app.drivers.plans.views import with_views
from app.forecasting.corridors.service import load_corridor
from app.forecasting.forecasts.service import forecasts_for, published_dates

router = APIRouter()


@router.get("/")
def home(request: Request, context: Running) -> Response:
    now, device = context.now(), known_device(request)
    with context.database.read() as session:
        corridors = listed_corridors(session, now)
        plans = with_views(session, plans_of(session, device, now), language_of(request), now)
    page = render(
        request,
        "drivers/plans/home.html",
        corridors=corridors,
        plans=plans,
        issuer=issuer_of(context),
        subscription=subscription_url(request, device) if device else None,
    )
    return with_device_cookie(request, page)


@router.get("/routes/{id}")
def route_home(
    request: Request, context: Running, corridor_id: CorridorId, since: Date | None = None
) -> Response:
    now, device = context.now(), known_device(request)
    with context.database.read() as session:
        corridor = load_corridor(session, corridor_id)
        today = corridor.date_at(now)
        first = max(since or today, today)
        dates, later = dates_to_show(published_dates(session, corridor, first))
        forecasts = forecasts_for(session, corridor, dates)
        own = plans_on(session, corridor, device)
        plans = with_views(session, yet_to_end(own, now), language_of(request), now)
        ends, source = last_ends(own), source_of(context, session, corridor)
    page = render(
        request,
        "drivers/plans/road.html",
        corridor=corridor,
        plans=plans,
        ends=ends,
        source=source,
        months=calendar_months(first, dates),
        forecasts=forecasts,
        today=today,
        now=now,
        first=first,
        later=later,
    )
    return with_device_cookie(request, page)
