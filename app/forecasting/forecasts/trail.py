"""How a date's predicted peak has moved as answers came in."""

import datetime as dt

from sqlalchemy import select
from sqlalchemy.orm import Session

from app.forecasting.corridors.road import Road
from app.forecasting.forecasts.dated import DatedForecast
from app.forecasting.forecasts.service import get_forecast
from app.forecasting.forecasts.tables import TrailRow


def note_revision(
    session: Session, road: Road, date: dt.date, now: dt.datetime, answers: int = 1
) -> DatedForecast:
    """Revise a date's forecast after some answers, and keep its peak."""
    forecast = get_forecast(session, road, date)
    if any(is_kept_in_trail(forecast.respondents - back) for back in range(answers)):
        session.merge(_point(road, forecast, now))
    return forecast


def is_kept_in_trail(respondents: int) -> bool:
    """Counts with two significant digits: every answer at first, and ever fewer later on."""
    return not str(respondents)[2:].strip("0")


def trail_of(
    session: Session, road: Road, forecast: DatedForecast, now: dt.datetime
) -> list[TrailRow]:
    """It ends with the forecast as it is now."""
    earlier = session.scalars(
        select(TrailRow)
        .filter_by(corridor_id=road.id, date=forecast.date)
        .where(TrailRow.respondents < forecast.respondents)
        .order_by(TrailRow.respondents)
    )
    return [*earlier, _point(road, forecast, now)]


def _point(road: Road, forecast: DatedForecast, now: dt.datetime) -> TrailRow:
    delay_min, peak = forecast.uncorrected.peak()
    return TrailRow(
        corridor_id=road.id,
        date=forecast.date,
        respondents=forecast.respondents,
        at=now,
        delay_min=round(delay_min, 2),
        peak_at=peak.start if peak else None,
    )
