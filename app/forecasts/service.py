"""Current forecasts. A worker computes each once for every state of its corridor."""

import datetime as dt
import threading
from collections.abc import Collection
from dataclasses import replace

from cachetools import LRUCache
from sqlalchemy import select
from sqlalchemy.orm import Session

from app.corridors.road import Road
from app.forecasts.dated import DatedForecast
from app.forecasts.inputs import load_inputs
from app.forecasts.schemas import FromHistory
from app.forecasts.tables import BaselineRow
from app.problems import Problem

_MOST_DATES = 400
_computed: LRUCache[tuple[str, dt.date], tuple[str, DatedForecast | None]] = LRUCache(2048)
_computed_lock = threading.Lock()


def forecasts_for(
    session: Session, road: Road, dates: Collection[dt.date]
) -> dict[dt.date, DatedForecast]:
    """Dates without a baseline are left out."""
    with _computed_lock:
        cached = {date: _computed.get((road.id, date)) for date in dates}
    found = {date: hit[1] for date, hit in cached.items() if hit and hit[0] == road.stamp}
    if missing := [date for date in dates if date not in found]:
        inputs = load_inputs(session, road, missing)
        found |= dict.fromkeys(missing)
        for date, history in _histories(session, road, missing).items():
            found[date] = replace(inputs.forecast(date), history=history)
        with _computed_lock:
            _computed.update({(road.id, date): (road.stamp, found[date]) for date in missing})
    return {date: forecast for date in dates if (forecast := found[date])}


def find_forecast(session: Session, road: Road, date: dt.date) -> DatedForecast | None:
    return forecasts_for(session, road, [date]).get(date)


def get_forecast(session: Session, road: Road, date: dt.date, field: str = "date") -> DatedForecast:
    if forecast := find_forecast(session, road, date):
        return forecast
    raise no_forecast(date, field)


def no_forecast(date: dt.date, field: str = "date") -> Problem:
    return Problem("There is no forecast for %(date)s.", status=404, field=field, date=date)


def published_dates(session: Session, road: Road, since: dt.date) -> list[dt.date]:
    query = select(BaselineRow.date).where(
        BaselineRow.corridor_id == road.id, BaselineRow.date >= since
    )
    return list(session.scalars(query.order_by(BaselineRow.date).limit(_MOST_DATES)))


def _histories(
    session: Session, road: Road, dates: Collection[dt.date]
) -> dict[dt.date, FromHistory | None]:
    """An item for each of the dates that has a baseline."""
    query = select(BaselineRow.date, BaselineRow.definition["history"]).where(
        BaselineRow.corridor_id == road.id, BaselineRow.date.in_(dates)
    )
    return {date: FromHistory(**kept) if kept else None for date, kept in session.execute(query)}
