"""Current forecasts. A worker computes each once for every state of its corridor."""

import datetime as dt
import threading
from collections.abc import Callable, Collection
from functools import cache, partial
from typing import NamedTuple

from cachetools import LRUCache
from sqlalchemy import bindparam, func, select
from sqlalchemy.orm import Session

from app.base.problems import Problem
from app.forecasting.changes.steps import CountChange, counts_since
from app.forecasting.corridors.corridor import Corridor
from app.forecasting.corridors.tables import CorridorRow
from app.forecasting.forecasts.dated import DatedForecast
from app.forecasting.forecasts.inputs import Inputs, load_inputs
from app.forecasting.forecasts.live import corrected, corrected_dates
from app.forecasting.forecasts.tables import BaselineRow

_MOST_DATES = 400
_DATES = (
    select(BaselineRow.date)
    .where(BaselineRow.corridor_id == bindparam("corridor"), BaselineRow.date >= bindparam("since"))
    .order_by(BaselineRow.date)
    .limit(bindparam("most"))
)
# A look into the index for each corridor, where grouping would read every date.
_last_date = select(func.max(BaselineRow.date)).where(BaselineRow.corridor_id == CorridorRow.id)
_LAST_DATES = select(CorridorRow.id, _last_date.scalar_subquery())


class _Computed(NamedTuple):
    version: str
    inputs: Inputs
    forecast: DatedForecast | None


# A few states of each date, since readers still see the one before a change that is under way.
_STATES_KEPT = 3
_computed = LRUCache[tuple[str, dt.date], list[_Computed]](2048)
_live = LRUCache[tuple[str, dt.date, str], DatedForecast](512)
_computed_lock = threading.Lock()


def forecasts_for(
    session: Session, corridor: Corridor, dates: Collection[dt.date]
) -> dict[dt.date, DatedForecast]:
    """Corrected by any live readings. Dates without a baseline are left out."""
    with _computed_lock:
        cached = {date: _computed.get((corridor.id, date), []) for date in dates}
    since = cache(partial(counts_since, session, corridor))
    caught_up = {date: _caught_up(old, corridor, date, since) for date, old in cached.items()}
    found = {date: fresh for date, fresh in caught_up.items() if fresh}
    if missing := [date for date in dates if date not in found]:
        inputs = load_inputs(session, corridor, missing)
        found |= {date: _compute(inputs.only_for(date), corridor, date) for date in missing}
    with _computed_lock:
        for date, computed in found.items():
            kept = _computed.get((corridor.id, date), [])
            if all(each.version != computed.version for each in kept):
                _computed[corridor.id, date] = [computed, *kept][:_STATES_KEPT]
    forecasts = {date: forecast for date in dates if (forecast := found[date].forecast)}
    for date in corrected_dates(corridor) & forecasts.keys():
        forecasts[date] = _corrected(session, corridor, forecasts[date])
    return forecasts


def find_forecast(session: Session, corridor: Corridor, date: dt.date) -> DatedForecast | None:
    return forecasts_for(session, corridor, [date]).get(date)


def get_forecast(
    session: Session, corridor: Corridor, date: dt.date, field: str = "date"
) -> DatedForecast:
    if forecast := find_forecast(session, corridor, date):
        return forecast
    raise no_forecast(date, field)


def no_forecast(date: dt.date, field: str = "date") -> Problem:
    return Problem("There is no forecast for %(date)s.", status=404, field=field, date=date)


def published_dates(
    session: Session, corridor: Corridor, since: dt.date, most: int = _MOST_DATES
) -> list[dt.date]:
    return list(session.scalars(_DATES, {"corridor": corridor.id, "since": since, "most": most}))


def last_dates(session: Session) -> dict[str, dt.date]:
    """Of each corridor that has a forecast at all."""
    return {corridor_id: date for corridor_id, date in session.execute(_LAST_DATES) if date}


def _corrected(session: Session, corridor: Corridor, forecast: DatedForecast) -> DatedForecast:
    key = corridor.id, forecast.date, corridor.version
    with _computed_lock:
        live = _live.get(key)
    live = live or corrected(session, corridor, forecast)
    with _computed_lock:
        _live[key] = live
    return live


def _caught_up(
    states: list[_Computed],
    corridor: Corridor,
    date: dt.date,
    since: Callable[[str], list[CountChange] | None],
) -> _Computed | None:
    """Apply the answers that have come in since, so that the work does not grow with the counts."""
    if same := next((state for state in states if state.version == corridor.version), None):
        return same
    for state in states:
        changes = since(state.version)
        inputs = None if changes is None else state.inputs.after(changes)
        if inputs is state.inputs:
            return state._replace(version=corridor.version)
        if inputs:
            return _compute(inputs, corridor, date)
    return None


def _compute(inputs: Inputs, corridor: Corridor, date: dt.date) -> _Computed:
    return _Computed(
        corridor.version, inputs, inputs.forecast(date) if date in inputs.days else None
    )
