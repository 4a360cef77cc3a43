"""The home page: what this is, the route, the coming dates, and the device's own plans."""

from fastapi import APIRouter, Request, Response

from app.base.context import Context
from app.base.fields import Date
from app.base.web.dependencies import CorridorId, Running
from app.base.web.rendering import render
from app.drivers.forecasts.calendar import calendar_months, dates_to_show
from app.drivers.plans.device import known_device, with_device_cookie
from app.drivers.plans.service import coming_plans
from app.forecasting.corridors.service import all_roads, get_road
from app.forecasting.forecasts.service import forecasts_for, published_dates

router = APIRouter()


@router.get("/")
def home(request: Request, context: Running) -> Response:
    return _home_page(request, context, None, None)


@router.get("/routes/{id}")
def route_home(
    request: Request, context: Running, corridor_id: CorridorId, since: Date | None = None
) -> Response:
    return _home_page(request, context, corridor_id, since)


def _home_page(
    request: Request, context: Context, corridor_id: str | None, since: Date | None
) -> Response:
    now, device = context.now(), known_device(request)
    with context.database.read() as session:
        roads = all_roads(session)
        if not (roads or corridor_id):
            return render(request, "drivers/plans/home.html", roads=[], road=None)
        if corridor_id:
            road = get_road(session, corridor_id)
        else:
            with_dates = (r for r in roads if published_dates(session, r, r.date_at(now)))
            road = next(with_dates, roads[0])
        today = road.date_at(now)
        first = max(since or today, today)
        dates, later = dates_to_show(published_dates(session, road, first))
        forecasts = forecasts_for(session, road, dates)
        plans = coming_plans(session, road, device, now) if device else []
        taken = forecasts_for(session, road, {plan.trip.taken.date for plan in plans})
    page = render(
        request,
        "drivers/plans/home.html",
        roads=roads,
        road=road,
        plans=plans,
        changes_min={
            p.key: p.change_min(taken[p.trip.taken.date])
            for p in plans
            if p.trip.taken.date in taken
        },
        months=calendar_months(first, dates),
        forecasts=forecasts,
        today=today,
        now=now,
        first=first,
        later=later,
    )
    return with_device_cookie(request, page)
