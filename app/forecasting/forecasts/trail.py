"""How a date's predicted peak has moved as answers came in."""

import datetime as dt
from typing import NamedTuple

from sqlalchemy import select
from sqlalchemy.orm import Session

from app.base.db.base import Document, insert_or_replace
from app.forecasting.corridors.road import Road
from app.forecasting.forecasts.dated import DatedForecast
from app.forecasting.forecasts.large_moves import mark, needs_mark
from app.forecasting.forecasts.tables import TrailRow


class Revision(NamedTuple):
    """What is kept of a date after some answers: its peak, and a mark if they have moved it far.

    It can be worked out before a lock is taken.
    """

    road: Road
    date: dt.date
    point: Document | None
    needs_mark: bool

    @classmethod
    def of(
        cls, road: Road, forecast: DatedForecast, now: dt.datetime, answers: int = 1
    ) -> "Revision":
        respondents = forecast.respondents
        is_kept = any(is_kept_in_trail(respondents - back) for back in range(answers))
        point = _point(road, forecast, now) if is_kept else None
        return cls(road, forecast.date, point, needs_mark(road, forecast))

    def store(self, session: Session) -> None:
        if self.point:
            insert_or_replace(session, TrailRow, **self.point)
        if self.needs_mark:
            mark(session, self.road, self.date)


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
    return [*earlier, TrailRow(**_point(road, forecast, now))]


def _point(road: Road, forecast: DatedForecast, now: dt.datetime) -> Document:
    delay_min, peak = forecast.uncorrected.peak()
    return {
        "corridor_id": road.id,
        "date": forecast.date,
        "respondents": forecast.respondents,
        "at": now,
        "delay_min": round(delay_min, 2),
        "peak_at": peak.start if peak else None,
    }
