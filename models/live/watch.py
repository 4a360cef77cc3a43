"""A spell of readings along a corridor, as it looked at the end of each interval."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from models.arrays import Indices, Mask, Series
from models.detectors.pieces import Ends, posts_between, reached_ends, stations_of
from models.detectors.readings import Readings
from models.detectors.robust import ratio
from models.live.screening import false_now, latest

LOOKBACK_MIN = 1440
_WINDOW_ENDS_MIN = (15, 30, 60, 180)
_LATE_MIN = 15
_SHORTEST_KM = 0.05


class Views(NamedTuple):
    """The axes of `speeds_kmh` are the moments, the windows back from each, and the pieces."""

    until_min: Series
    step_min: int
    speeds_kmh: Series

    @property
    def ages_min(self) -> Series:
        """Of each window's middle."""
        edges = window_edges(self.step_min)
        return np.asarray((edges[:-1] + edges[1:]) * self.step_min / 2)


def window_edges(step_min: int) -> Indices:
    """In intervals before a moment. The first window is the latest interval alone."""
    edges = [0, 1]
    for end_min in _WINDOW_ENDS_MIN:
        edges.append(max(round(end_min / step_min), edges[-1] + 1))
    return np.array(edges)


@dataclass(frozen=True, eq=False)
class Watch:
    """A station speaks for its piece of road, which reaches halfway to the next.

    `readings` have a row for every interval, and lack what was false. `stations` has the column
    of each piece between `posts_km`, which are in the order of travel.
    """

    readings: Readings
    is_false: Mask
    posts_km: Series
    stations: Indices

    @classmethod
    def of(
        cls, readings: Readings, ends_km: Ends, stations_km: Series, from_min: float, to_min: float
    ) -> "Watch | None":
        """Of the intervals that began between two times. None if there is nothing to watch."""
        first, end = np.searchsorted(readings.starts_min, [from_min, to_min])
        if (
            first == end
            or not len(stations_km)
            or not len(posts_km := _posts(ends_km, stations_km))
        ):
            return None
        regular = _regular(readings, slice(first, end), stations_km)
        is_false = false_now(regular)
        stations = stations_of(posts_km, stations_km)
        return cls(regular.without(is_false), is_false[:, stations], posts_km, stations)

    def rows_by(self, times_min: Series) -> Indices:
        """The latest interval with a usable reading that had ended by each time, or else -1."""
        rows = np.flatnonzero(np.isfinite(self.readings.speed_kmh[:, self.stations]).any(axis=1))
        ends_min = self.readings.starts_min[rows] + self.readings.step_min
        return np.append(rows, -1)[np.searchsorted(ends_min, times_min, side="right") - 1]

    def views(self, rows: Indices) -> Views:
        readings, step_min = self.readings, self.readings.step_min
        paces = 1 / readings.speed_kmh[:, self.stations]
        edges = np.maximum(rows[:, None] + 1 - window_edges(step_min), 0)
        totals, counts = (
            -np.diff(np.cumsum(np.insert(each, 0, 0, axis=0), axis=0)[edges], axis=1)
            for each in (np.nan_to_num(paces), 1.0 * np.isfinite(paces))
        )
        speeds_kmh = ratio(counts, totals)
        # A station that is only late keeps its last reading. One that has gone wrong does not.
        last = latest(np.where(self.is_false, np.inf, paces), readings.steps_in(_LATE_MIN))[rows]
        speeds_kmh[:, 0] = np.where(np.isfinite(last), 1 / last, np.nan)
        until_min = (readings.starts_min[rows] + step_min).astype(float)
        # The nudge keeps float noise in the sums from deciding which way a half is rounded.
        return Views(until_min, step_min, (speeds_kmh + 1e-6).round(1))


def _posts(ends_km: Ends, stations_km: Series) -> Series:
    low_km, high_km = np.sort(reached_ends(ends_km, stations_km))
    if high_km - low_km < _SHORTEST_KM or stations_km[0] > high_km or stations_km[-1] < low_km:
        return np.empty(0)
    posts_km = posts_between(low_km, high_km, stations_km)
    return posts_km if ends_km[0] < ends_km[1] else posts_km[::-1]


def _regular(readings: Readings, rows: slice, stations_km: Series) -> Readings:
    starts_min, step_min = readings.starts_min[rows], readings.step_min
    # Counted back from the last, whose time then stays true even if the clocks' grid has moved.
    back = (starts_min[-1] - starts_min) // step_min
    _, own, given = np.intersect1d(stations_km, readings.km, return_indices=True)
    flow, speed = np.full((2, back[0] + 1, len(stations_km)), np.nan)
    cells = np.ix_(back[0] - back, own)
    flow[cells], speed[cells] = readings.flow_vph[rows, given], readings.speed_kmh[rows, given]
    every_min = starts_min[-1] - step_min * np.arange(back[0], -1, -1)
    return replace(readings, starts_min=every_min, km=stations_km, flow_vph=flow, speed_kmh=speed)
