"""A plan's calendar file, and the private subscription to all of a device's plans."""

import datetime as dt

from fastapi import APIRouter, Request, Response
from icalendar import Event
from itsdangerous import BadData
from sqlalchemy.orm import Session
from starlette.datastructures import URL

from app.base.problems import Problem
from app.base.web.dependencies import Running, running
from app.base.web.languages import language_of
from app.base.web.replies import attachment
from app.drivers.plans.calendar_file import calendar_file, plan_event
from app.drivers.plans.plan import Plan, get_plan, plans_of
from app.drivers.plans.views import with_views
from app.forecasting.forecasts.notices import notices_for

router = APIRouter()
_PURPOSE = "calendar"
_PAST_KEPT = dt.timedelta(days=7)


def subscription_url(request: Request, device: str) -> URL:
    """It can read the device's plans, but it is no cookie, and so cannot change them."""
    token = running(request).signer(_PURPOSE).dumps(device)
    query = f"lang={language_of(request).code}"
    return request.url.replace(path=f"/calendars/{token}/plans.ics", query=query)


@router.get("/plans/{key}/calendar.ics")
def download_calendar_file(request: Request, context: Running, key: str) -> Response:
    with context.database.read() as session:
        plan = get_plan(session, key)
        if not plan.is_current:
            raise Problem("This plan has been withdrawn or replaced.", status=410)
        events = _events(request, session, [plan])
    headers = attachment(f"peakshift-{plan.trip.taken.date}.ics")
    return Response(calendar_file(events), media_type="text/calendar", headers=headers)


@router.get("/calendars/{token}/plans.ics")
def read_subscription(request: Request, context: Running, token: str) -> Response:
    try:
        device = context.signer(_PURPOSE).loads(token)
    except BadData:
        raise Problem("There is no calendar at this address. Check the link.", status=404) from None
    with context.database.read() as session:
        events = _events(request, session, plans_of(session, device, context.now() - _PAST_KEPT))
    body = calendar_file(events, subscribed_as=language_of(request).say("My drives (Peakshift)"))
    return Response(body, media_type="text/calendar", headers={"X-Robots-Tag": "noindex"})


def _events(request: Request, session: Session, plans: list[Plan]) -> list[Event]:
    language, site = language_of(request), request.url.replace(path="", query="")
    events, now = [], running(request).now()
    for plan, view in with_views(session, plans, language, now=None):
        trip, forecast = plan.trip, view.forecast if view else None
        ends = trip.entry, trip.exit
        notices = notices_for(session, plan.corridor, forecast, ends, now, trip.taken)
        events.append(plan_event(plan, view, notices, language, f"{site}/plans/{plan.key}"))
    return events
