"""When a trip ends, for any moment of entry. All times are minutes after the date's midnight."""

from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

import numpy as np
from numpy.typing import ArrayLike

from models.arrays import Series
from models.forecast.slots import Slots

# One minute later at the entry costs this much only at a closure.
_JUMP_MIN = 10


@lru_cache(maxsize=32)
def entry_moments_min(slots: Slots) -> Series:
    """Every minute of the date, and the slots' middles."""
    return np.union1d(np.arange(slots.day_min + 1), slots.middles_min)


@dataclass(frozen=True, eq=False)
class Arrivals:
    """A value for each of `entry_moments_min`. Entering later never arrives earlier.

    `high_factors` give the top of the trip's range, and are 1 where it has none. `reopenings_min`
    are the ends of the date's closures.
    """

    slots: Slots
    expected_min: Series
    high_factors: Series
    reopenings_min: tuple[float, ...]

    @classmethod
    def of(
        cls,
        slots: Slots,
        minutes: Series,
        high_factors: Series,
        slots_min: Series,
        *,
        first_live: int,
        reopenings_min: tuple[float, ...],
    ) -> "Arrivals":
        """Put the trip's `minutes` in order, through the slots' own times at their middles.

        Slots before `first_live` were over when the road was last measured, so they give way.
        """
        entering_min, middles_min = entry_moments_min(slots), slots.middles_min
        before = middles_min.searchsorted(entering_min, "right") - 1
        # Index -1 and the one past the last slot both find what is appended.
        least_min = np.append(middles_min + slots_min, -np.inf)[before]
        most_min = np.append(middles_min + slots_min, np.inf)[
            middles_min.searchsorted(entering_min)
        ]
        first = entering_min.searchsorted(slots.edges_min[first_live])
        least_min[first:][before[first:] < first_live] = -np.inf
        arrivals_min = np.clip(entering_min + minutes, least_min, most_min)
        arrivals_min[:first] = np.minimum(arrivals_min[:first], arrivals_min[first])
        expected_min = np.maximum.accumulate(arrivals_min)
        return cls(slots, expected_min, np.nan_to_num(high_factors, nan=1), reopenings_min)

    def with_range(self, slots_min: Series, high_min: Series) -> "Arrivals":
        """With these tops of the range at the slots' middles."""
        middles_min, entering_min = self.slots.middles_min, self._entering_min
        wanted = np.fmax(high_min / np.maximum(slots_min, 1e-9), 1)
        more = wanted - np.interp(middles_min, entering_min, self.high_factors)
        factors = self.high_factors + np.interp(entering_min, middles_min, more)
        return replace(self, high_factors=np.maximum(factors, 1))

    def expected(self, entering_min: ArrayLike) -> Series:
        return self._read(self.expected_min, entering_min)

    def latest(self, entering_min: ArrayLike) -> Series:
        """By the top of the range, and to the minute, as it is shown and held against deadlines."""
        return to_the_minute(self._read(self._latest_min, entering_min))

    def leave_by(self, deadline_min: float) -> float:
        """The date's last whole minute that is in time, or minus infinity."""
        entering_min = np.arange(self.slots.day_min + 1.0)
        return float(entering_min[self.latest(entering_min) <= deadline_min].max(initial=-np.inf))

    @cached_property
    def cutoffs_min(self) -> Series:
        """For each closure, the last minute of entry that is sure to get through before it."""
        minutes = np.arange(self.slots.day_min + 1.0)
        extra_min = np.interp(minutes, self._entering_min, self._extra_min)
        # On a slow day, those who would just have got through find the road closed.
        return np.array([np.argmax(minutes + extra_min >= first) - 1.0 for first in self._held_min])

    @cached_property
    def _held_min(self) -> list[int]:
        """For each closure that leaps into the trip, the first minute of entry that it holds."""
        minutes = np.arange(self.slots.day_min + 1.0)
        arrivals_min = self.expected(minutes)
        leaps = np.flatnonzero(np.diff(arrivals_min) > _JUMP_MIN) + 1
        held = (leaps[(leaps < end) & (arrivals_min[leaps] >= end)] for end in self.reopenings_min)
        return sorted({int(each[0]) for each in held if each.size})

    @cached_property
    def _latest_min(self) -> Series:
        latest_min = self.expected_min + self._extra_min
        for cutoff_min, held_min in zip(self.cutoffs_min, self._held_min, strict=True):
            is_caught = self._entering_min > cutoff_min
            latest_min[is_caught] = np.maximum(latest_min[is_caught], self.expected(held_min))
        return np.maximum.accumulate(latest_min)

    @property
    def _extra_min(self) -> Series:
        return (self.expected_min - self._entering_min) * (self.high_factors - 1)

    def _read(self, arrivals_min: Series, entering_min: ArrayLike) -> Series:
        """Outside the date, the trip takes as long as at its nearer end."""
        known_min, wanted_min = self._entering_min, np.asarray(entering_min, dtype=float)
        return np.asarray(wanted_min + np.interp(wanted_min, known_min, arrivals_min - known_min))

    @property
    def _entering_min(self) -> Series:
        return entry_moments_min(self.slots)


def to_the_minute(times_min: Series) -> Series:
    """Halves go up, whatever float noise they carry, so that the order is kept."""
    return np.asarray(np.floor(times_min + 0.500001))
