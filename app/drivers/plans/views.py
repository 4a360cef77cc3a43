"""A date's forecast as one driver sees it."""

import datetime as dt

from sqlalchemy.orm import Session

from app.base.web.languages import Language
from app.drivers.plans.plan import Plan
from app.forecasting.forecasts.dated import DatedForecast
from app.forecasting.forecasts.day_view import DayView
from app.forecasting.forecasts.service import find_forecast
from app.forecasting.responses.trip import Trip


def trip_view(
    forecast: DatedForecast, trip: Trip, language: Language, now: dt.datetime | None
) -> DayView:
    return DayView(forecast, trip.entry, trip.exit, language, trip.planned, trip.taken, now)


def with_views(
    session: Session, plans: list[Plan], language: Language, now: dt.datetime | None
) -> list[tuple[Plan, DayView | None]]:
    """A plan has no view once its date's forecast has been taken down."""
    found = ((plan, find_forecast(session, plan.corridor, plan.trip.taken.date)) for plan in plans)
    return [
        (plan, trip_view(own, plan.trip, language, now) if own else None) for plan, own in found
    ]
