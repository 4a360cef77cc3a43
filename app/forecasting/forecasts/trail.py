"""How a date's predicted peak has moved as answers came in."""

import datetime as dt
import threading
from typing import NamedTuple

from cachetools import LRUCache
from sqlalchemy import select
from sqlalchemy.orm import Session

from app.base.db.base import Document, insert_if_absent, insert_or_replace
from app.forecasting.corridors.road import Road
from app.forecasting.forecasts.dated import DatedForecast
from app.forecasting.forecasts.tables import LargeMoveRow, TrailRow

# A stamp at which each date had its mark. No mark is ever taken away.
_marked_at = LRUCache[tuple[str, dt.date], str](2048)
_marked_lock = threading.Lock()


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
        needs_mark = not _is_marked(road, forecast.date) and forecast.has_large_move
        return cls(
            road, forecast.date, _point(road, forecast, now) if is_kept else None, needs_mark
        )

    def store(self, session: Session) -> None:
        if self.point:
            insert_or_replace(session, TrailRow, **self.point)
        mark = {"corridor_id": self.road.id, "date": self.date}
        # A new mark may yet be rolled back, so only one that was already there is remembered.
        if self.needs_mark and not insert_if_absent(session, LargeMoveRow, **mark):
            with _marked_lock:
                _marked_at[self.road.id, self.date] = self.road.stamp


def _is_marked(road: Road, date: dt.date) -> bool:
    """As far as this worker knows. A restored backup's stamps do not follow from those it saw."""
    with _marked_lock:
        stamp = _marked_at.get((road.id, date))
        if stamp is None or not road.follows_from(stamp):
            return False
        _marked_at[road.id, date] = road.stamp
        return True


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
