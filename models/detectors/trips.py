"""Actual travel times: a vehicle followed through the measured speeds."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from models.arrays import Indices, Mask, Series
from models.detectors.diagram import split_branches
from models.detectors.readings import Readings
from models.detectors.robust import ratio
from models.detectors.stretch import Stretch
from models.forecast import Corridor

_LONGEST_GAP_MIN = 10
_USUAL_CRITICAL_SHARE = 0.7
_SLOWEST_KMH = 1


class Trips(NamedTuple):
    """NaN where the data do not cover the trip."""

    minutes: Series
    queue_km: Series


@dataclass(frozen=True, eq=False)
class SpeedField:
    """Checked readings along a corridor. A station's speed holds for its piece and interval."""

    readings: Readings
    corridor: Corridor

    @cached_property
    def stretch(self) -> Stretch:
        corridor, first = self.corridor, self.corridor.sections[0]
        return Stretch(
            self.readings.km,
            "increasing" if first.to_km > first.from_km else "decreasing",
            corridor.bottleneck_km,
            corridor.merge.km if corridor.merge else None,
        )

    @property
    def entries(self) -> tuple[str, ...]:
        """Those of the corridor that the stations cover."""
        farthest_km = self.stretch.edges_km[0] + self.stretch.reach_km
        distances_km = self.corridor.distances_km
        return tuple(stop for stop in self.corridor.entries if distances_km[stop] <= farthest_km)

    def follow(self, entry: str, entering_min: Series) -> Trips:
        """To the bottleneck. The queue is the whole one met, with any of it behind the entry."""
        starts_min, speeds, queued = self._field
        if not len(starts_min):
            return Trips(*np.full((2, len(entering_min)), np.nan))
        entry_km, edges_km = self.corridor.entry_distance_km(entry), self.stretch.edges_km.copy()
        edges_km[0] = max(edges_km[0], entry_km)
        driven_km = -np.diff(np.minimum(edges_km, entry_km))
        now_min = entering_min.astype(float)
        queue_km = queued[self._rows_at(now_min)[0]] @ (-np.diff(edges_km) - driven_km)
        for piece, length_km in enumerate(driven_km):
            left_km = np.full(len(now_min), length_km)
            while len(going := np.flatnonzero((left_km > 1e-9) & np.isfinite(now_min))):
                row, is_known = self._rows_at(now_min[going])
                km_per_min = np.where(is_known, speeds[row, piece] / 60, np.nan)
                step_min = self.readings.step_min
                until_next_min = step_min - (now_min[going] - starts_min[row] + 1e-6) % step_min
                spent_min = np.minimum(left_km[going] / km_per_min, until_next_min + 1e-6)
                now_min[going] += spent_min
                left_km[going] -= spent_min * km_per_min
                queue_km[going] += spent_min * km_per_min * queued[row, piece]
        return Trips(now_min - entering_min, queue_km)

    def _rows_at(self, times_min: Series) -> tuple[Indices, Mask]:
        """The latest row, and whether it is recent enough to go by."""
        starts_min = self._field[0]
        row = np.searchsorted(starts_min, times_min + 1e-6, side="right") - 1
        age_min = times_min - starts_min[row] - self.readings.step_min
        return row, (row >= 0) & (age_min < _LONGEST_GAP_MIN)

    @cached_property
    def _field(self) -> tuple[Indices, Series, Mask]:
        """The intervals in which at least half of the stations report, with the rest filled in."""
        branches = split_branches(self.readings)
        stations = self.stretch.stations
        free_kmh = branches.free_speed_kmh[stations]
        relative = ratio(self.readings.speed_kmh[:, stations], free_kmh)
        rows = 2 * np.isfinite(relative).sum(axis=1) >= max(np.isfinite(free_kmh).sum(), 1)
        free_kmh = _bridged(free_kmh[None, :])[0]
        speeds = np.maximum(_bridged(relative[rows]) * free_kmh, _SLOWEST_KMH)
        critical_kmh = branches.critical_speed_kmh[stations]
        critical_kmh = np.where(critical_kmh > 0, critical_kmh, _USUAL_CRITICAL_SHARE * free_kmh)
        return self.readings.starts_min[rows], speeds, speeds < critical_kmh


def _bridged(values: Series) -> Series:
    """Each gap in a row takes the mean of the nearest values on its two sides."""
    before, after = values.copy(), values.copy()
    for side in (before.T, after.T[::-1]):
        for column in range(1, len(side)):
            side[column] = np.where(np.isnan(side[column]), side[column - 1], side[column])
    return np.asarray((np.fmin(before, after) + np.fmax(before, after)) / 2)
