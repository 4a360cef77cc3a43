"""How a date's predicted peak has moved as answers came in."""

import datetime as dt
from collections.abc import Iterable

from sqlalchemy import select
from sqlalchemy.orm import Session

from app.base.db.base import Document, insert_or_replace
from app.forecasting.corridors.corridor import Corridor
from app.forecasting.forecasts.dated import DatedForecast
from app.forecasting.forecasts.tables import TrailRow


def trail_point(
    corridor: Corridor, forecast: DatedForecast, now: dt.datetime, answers: int = 1
) -> Document | None:
    """What is kept of a date after some answers, if anything. It needs no lock."""
    is_kept = any(is_kept_in_trail(forecast.respondents - back) for back in range(answers))
    return _point(corridor, forecast, now) if is_kept else None


def store_points(session: Session, points: Iterable[Document | None]) -> None:
    for point in filter(None, points):
        insert_or_replace(session, TrailRow, **point)


def is_kept_in_trail(respondents: int) -> bool:
    """Counts with two significant digits: every answer at first, and ever fewer later on."""
    return not str(respondents)[2:].strip("0")


def trail_of(
    session: Session, corridor: Corridor, forecast: DatedForecast, now: dt.datetime
) -> list[TrailRow]:
    """It ends with the forecast as it is now."""
    earlier = session.scalars(
        select(TrailRow)
        .filter_by(corridor_id=corridor.id, date=forecast.date)
        .where(TrailRow.respondents < forecast.respondents)
        .order_by(TrailRow.respondents)
    )
    return [*earlier, TrailRow(**_point(corridor, forecast, now))]


def _point(corridor: Corridor, forecast: DatedForecast, now: dt.datetime) -> Document:
    delay_min, peak = forecast.uncorrected.peak()
    return {
        "corridor_id": corridor.id,
        "date": forecast.date,
        "respondents": forecast.respondents,
        "at": now,
        "delay_min": round(delay_min, 2),
        "peak_at": peak.start if peak else None,
    }
