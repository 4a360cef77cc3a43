"""The first step of a forecast: the middle of the like days."""

from dataclasses import dataclass

import numpy as np

from models.arrays import Indices, Series
from models.history.record import Record
from models.history.weighing import HIGH, LOW, MIDDLE, band_means, heaviest

CLEAR_SHARE = 0.05
"""Of all slots: those that are quicker than a clear road is taken to be."""
QUIET_SHARE = 0.05
"""Of a clear road's time: the delay below which errors no longer shrink with it."""
_CLEAR_DAYS = 60


@dataclass(frozen=True, eq=False)
class Typical:
    """By slot of the clock, and NaN where none of the record's `rows` has a time."""

    rows: Indices
    weights: Series
    low_min: Series
    minutes: Series
    high_min: Series
    slowest_min: Series
    clear_min: float
    fastest_min: float

    @classmethod
    def of(cls, record: Record, weights: Series) -> "Typical":
        """`weights` has one for each known day."""
        known, rows = len(weights), heaviest(weights)
        trips_min = record.trips(rows, known)
        bands = band_means(trips_min, weights[rows], LOW, MIDDLE, HIGH)
        lately_min = record.trips(np.flatnonzero(record.measured(known))[-_CLEAR_DAYS:], known)
        lately_min = np.sort(lately_min[np.isfinite(lately_min)])
        clear_min = float(lately_min[int(CLEAR_SHARE * len(lately_min))])
        low, middle, high, slowest = *bands, np.fmax.reduce(trips_min)
        return cls(rows, weights[rows], low, middle, high, slowest, clear_min, float(lately_min[0]))

    def scale_min(self, minutes: Series) -> Series:
        """Errors grow with the delay rather than with the whole time."""
        quiet_min = QUIET_SHARE * self.clear_min
        return np.maximum(minutes - self.clear_min, -quiet_min / 2) + quiet_min

    def surprise(self, actual_min: Series) -> Series:
        """The logarithm of the actual delay over the typical one."""
        return np.log(self.scale_min(actual_min) / self.scale_min(self.minutes))
