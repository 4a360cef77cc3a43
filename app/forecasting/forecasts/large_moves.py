"""Marks on the dates that responses have moved a long way, which the console then watches."""

import datetime as dt
import threading

from cachetools import LRUCache
from sqlalchemy import select
from sqlalchemy.orm import Session

from app.base.db.base import insert_if_absent
from app.forecasting.corridors.recent import dates_of
from app.forecasting.corridors.road import Road
from app.forecasting.corridors.service import get_road
from app.forecasting.forecasts.dated import DatedForecast
from app.forecasting.forecasts.service import forecasts_for
from app.forecasting.forecasts.tables import CountRow, LargeMoveRow

# A stamp at which each date had its mark. No mark is ever taken away.
_marked_at = LRUCache[tuple[str, dt.date], str](2048)
_marked_lock = threading.Lock()


def needs_mark(road: Road, forecast: DatedForecast) -> bool:
    return not _is_marked(road, forecast.date) and forecast.has_large_move


def mark(session: Session, road: Road, date: dt.date) -> None:
    # A new mark may yet be rolled back, so only one that was already there is remembered.
    if not insert_if_absent(session, LargeMoveRow, corridor_id=road.id, date=date):
        with _marked_lock:
            _marked_at[road.id, date] = road.stamp


def mark_after_change(session: Session, before: Road, now: dt.datetime) -> None:
    """A release, a new baseline or other parameters can move a date with no new response."""
    road = get_road(session, before.id)
    if road.stamp == before.stamp:
        return
    today = road.date_at(now)
    if (changes := road.changes_since(before.stamp)) is None:
        dates = _dates_with_responses(session, road.id, today)
    else:
        dates = {date for date in dates_of(changes) if date >= today}
    for date, forecast in sorted(forecasts_for(session, road, dates).items()):
        if needs_mark(road, forecast):
            mark(session, road, date)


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
