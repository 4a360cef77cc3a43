"""What is kept of one day's readings: the road's travel times, by that day's own stations."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from models.arrays import Series
from models.detectors.days import LocalDay, day_and_hour
from models.detectors.pieces import Ends, reached_ends
from models.detectors.readings import Direction, Readings, stacked
from models.detectors.robust import ratio
from models.history.stations import CheckedDay
from models.history.trajectories import SpeedField

Table = NDArray[np.float32]

_SHORTEST_TRIP_KM = 0.05
_MOST_PIECES = 60
_FAR_KM = 1.5
_NOTHING: Table = np.empty((0, 0), np.float32)


class DayTimes(NamedTuple):
    """No later reading changes it. A day that did not measure the road has no `posts_km`.

    `pieces_min` has a row for each slot of the clock and a column for each piece between the
    posts, and lacks the trips that ended after midnight. `last_night_min` has the last rows of
    the day before, with those trips. `counted_vph` is by hour and station, if any counted.
    """

    stations_km: Series
    faulty_km: Series
    posts_km: Series
    pieces_min: Table
    last_night_min: Table
    counted_vph: Table


def measure_day(
    days: list[LocalDay], checked: list[CheckedDay], way: Direction | Ends, slot_minutes: int
) -> DayTimes:
    """Of the last of the days. The one before it, if any, gives the trips over midnight."""
    day, own = days[-1], checked[-1]
    km, nothing = own.readings.km, _NOTHING
    found = DayTimes(km, own.faulty_km, np.empty(0), nothing, nothing, _hourly(own.readings, day))
    if not own.is_enough or not (ends_km := covered_ends(way, km)):
        return found
    if days[0].end_min != day.midnight_min:
        days, checked = days[-1:], checked[-1:]
    field = SpeedField(stacked([each.readings for each in checked], km), days, *ends_km)
    pieces = len(field.stations)
    firsts = np.linspace(0, pieces, min(pieces, _MOST_PIECES), endpoint=False).astype(int)
    tables = np.full((len(days), 2, 1440 // slot_minutes, len(firsts)), np.nan, np.float32)
    for both, each, vehicles in zip(tables, days, field.vehicles(days), strict=True):
        minutes = np.add.reduceat(vehicles.minutes, firsts, axis=2)
        for table, until_min in zip(both, (each.end_min, np.inf), strict=True):
            table[list(each.clock_slots)] = vehicles.mean(minutes, until_min)
    if np.isnan(tables[-1, 0]).all():
        return found
    if len(days) > 1 and np.array_equal(checked[0].readings.km, km):
        by_midnight, whole = tables[0]
        is_late = np.logical_or.accumulate(np.isfinite(whole) & (whole != by_midnight)).any(axis=1)
        found = found._replace(last_night_min=whole[is_late])
    return found._replace(posts_km=field.posts_km[[*firsts, -1]], pieces_min=tables[-1, 0].copy())


def covered_ends(way: Direction | Ends, stations_km: Series) -> Ends | None:
    """The part of a trip that stations speak for, if any."""
    if isinstance(way, str):
        low_km, high_km = stations_km[[0, -1]].round(4).tolist()
        way = (low_km, high_km) if way == "increasing" else (high_km, low_km)
    if np.ptp(np.clip(way, stations_km[0], stations_km[-1])) < _SHORTEST_TRIP_KM:
        return None
    from_km, to_km = reached_ends(way, stations_km).tolist()
    return from_km, to_km


def new_gap_km(days: Sequence[DayTimes]) -> Ends | None:
    """The widest stretch of the last day's trip in which several stations have gone."""
    km, ends_km = days[-1].stations_km, days[-1].posts_km[[0, -1]]
    former_km = max((day.stations_km for day in days), key=len)
    former_km = former_km[
        (former_km > max(km[0], min(ends_km))) & (former_km < min(km[-1], max(ends_km)))
    ]
    after = np.searchsorted(km, former_km)
    is_far = np.minimum(km[after] - former_km, former_km - km[after - 1]) > _FAR_KM
    gaps = np.flatnonzero(np.bincount(after[is_far]) > 1)
    if not len(gaps):
        return None
    widest = gaps[(km[gaps] - km[gaps - 1]).argmax()]
    return float(km[widest - 1]), float(km[widest])


def _hourly(readings: Readings, day: LocalDay) -> Table:
    if not readings.has_flow.any():
        return _NOTHING
    is_hour = 1.0 * (day_and_hour([day], readings.starts_min)[1] == np.arange(24)[:, None])
    flow = readings.flow_vph
    return ratio(is_hour @ np.nan_to_num(flow), is_hour @ np.isfinite(flow)).astype(np.float32)
