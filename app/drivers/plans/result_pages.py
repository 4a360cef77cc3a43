"""The result page, which can be bookmarked, and withdrawing from it."""

from fastapi import APIRouter, Request, Response

from app.base.web.dependencies import Running
from app.base.web.languages import language_of
from app.base.web.rendering import render
from app.base.web.replies import see_other
from app.drivers.forecasts.sharing import shared
from app.drivers.forecasts.source import source_of
from app.drivers.plans.calendar_pages import subscription_url
from app.drivers.plans.corridors import way_back
from app.drivers.plans.device import Sender, known_device, with_device_cookie
from app.drivers.plans.plan import get_plan, plans_of
from app.drivers.plans.service import withdraw
from app.drivers.plans.views import trip_view
from app.forecasting.forecasts.notices import notices_for
from app.forecasting.forecasts.service import forecasts_for

router = APIRouter()


@router.get("/plans/{key}")
def result(request: Request, context: Running, key: str) -> Response:
    now, device = context.now(), known_device(request)
    with context.database.read() as session:
        plan = get_plan(session, key)
        corridor, trip, is_owner = plan.corridor, plan.trip, plan.belongs_to(device)
        dates = dict.fromkeys([trip.taken.date, *([trip.planned.date] if is_owner else [])])
        forecasts = forecasts_for(session, corridor, dates)
        own = forecasts.get(trip.taken.date)
        notices = notices_for(session, corridor, own, (trip.entry, trip.exit), now, trip.taken)
        source = source_of(context, session, corridor)
        back = way_back(session, corridor, trip, now) if is_owner else None
        has_return = back and any(
            p.corridor.id == back.corridor.id for p in plans_of(session, device, now)
        )
    language = language_of(request)
    views = {day: trip_view(each, trip, language, now) for day, each in forecasts.items()}
    page = render(
        request,
        "drivers/plans/result.html" if is_owner else "drivers/plans/shared.html",
        corridor=corridor,
        plan=plan,
        views=views,
        change_min=plan.change_min(own) if own else None,
        notices=notices,
        now=now,
        source=source,
        back=back,
        has_return=has_return,
        preview=shared(request, corridor, trip.taken.date),
        shared=shared(request, corridor, trip.taken.date, trip.entry, trip.exit),
        subscription=subscription_url(request, device) if device else None,
    )
    return with_device_cookie(request, page)


@router.post("/plans/{key}/withdraw")
def post_withdrawal(context: Running, key: str, visitor: Sender) -> Response:
    with context.database.read() as session:
        plan = get_plan(session, key)
    withdraw(context, plan, visitor)
    return see_other(f"/plans/{key}")
