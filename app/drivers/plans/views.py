"""A date's forecast as one driver sees it."""

from app.base.web.languages import Language
from app.forecasting.forecasts.dated import DatedForecast
from app.forecasting.forecasts.day_view import DayView
from app.forecasting.responses.trip import Trip


def trip_view(forecast: DatedForecast, trip: Trip, language: Language) -> DayView:
    return DayView(forecast, trip.entry, language, trip.planned, trip.taken, trip.exit)
