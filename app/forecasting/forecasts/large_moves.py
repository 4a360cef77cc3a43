"""Marks on the dates that responses have moved a long way, which the console then watches."""

import datetime as dt
import logging
import threading
from collections.abc import Collection

from cachetools import LRUCache
from sqlalchemy import select
from sqlalchemy.exc import SQLAlchemyError
from sqlalchemy.orm import Session

from app.base.context import Context
from app.base.db.base import insert_if_absent
from app.forecasting.corridors.road import Road
from app.forecasting.corridors.service import get_road
from app.forecasting.forecasts.dated import DatedForecast
from app.forecasting.forecasts.service import forecasts_for
from app.forecasting.forecasts.tables import CountRow, LargeMoveRow

# A stamp at which each date had its mark. No mark is ever taken away.
_marked_at = LRUCache[tuple[str, dt.date], str](2048)
_marked_lock = threading.Lock()
_log = logging.getLogger("peakshift")


def needs_mark(road: Road, forecast: DatedForecast) -> bool:
    return not _is_marked(road, forecast.date) and forecast.has_large_move


def mark(session: Session, road: Road, date: dt.date) -> None:
    # A new mark may yet be rolled back, so only one that was already there is remembered.
    if not insert_if_absent(session, LargeMoveRow, corridor_id=road.id, date=date):
        with _marked_lock:
            _marked_at[road.id, date] = road.stamp


def mark_after_change(
    context: Context, corridor_id: str, dates: Collection[dt.date] | None = None
) -> None:
    """A release, a new baseline or other parameters can move dates with no new response.

    Without `dates` it computes every coming date that has responses, which can take seconds.
    So call it after the commit, when no driver waits for the lock.
    """
    if dates is not None and not dates:
        return
    try:
        with context.database.read() as session:
            road = get_road(session, corridor_id)
            answered = _dates_with_responses(session, road.id, road.date_at(context.now()))
            concerned = answered if dates is None else answered.intersection(dates)
            forecasts = forecasts_for(session, road, concerned)
        if moved := sorted(date for date, each in forecasts.items() if needs_mark(road, each)):
            with context.database.note() as session:
                for date in moved:
                    mark(session, road, date)
    except SQLAlchemyError as error:
        # The change itself is stored, so its operator must not be told that it failed.
        _log.error("A change was stored, but not checked for large moves: %s", type(error).__name__)


def _dates_with_responses(session: Session, corridor_id: str, since: dt.date) -> set[dt.date]:
    planned, chosen = (
        select(date).where(CountRow.corridor_id == corridor_id, date >= since).distinct()
        for date in (CountRow.planned_date, CountRow.chosen_date)
    )
    return {*session.scalars(planned), *session.scalars(chosen)}


def _is_marked(road: Road, date: dt.date) -> bool:
    """As far as this worker knows. A restored backup's stamps do not follow from those it saw."""
    with _marked_lock:
        stamp = _marked_at.get((road.id, date))
        if stamp is None or not road.follows_from(stamp):
            return False
        _marked_at[road.id, date] = road.stamp
        return True
