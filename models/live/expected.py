"""The day's forecast, as a time for each piece of road at each moment."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from models.arrays import Series, columns_at

_SHORTEST_MIN = 1e-4
_SHARP_SLOT_MIN, _LEEWAY_SHARE = 30, 0.5


class Drives(NamedTuple):
    """A row for each vehicle: when it is halfway through each piece, and how long that takes."""

    times_min: Series
    minutes: Series


@dataclass(frozen=True, eq=False)
class Expected:
    """`passing_min` says when the forecast's vehicles, one to a column, pass each post.

    Before the first of them and after the last, the road is taken to stay as they find it.
    """

    posts_km: Series
    passing_min: Series

    @cached_property
    def lengths_km(self) -> Series:
        return np.abs(np.diff(self.posts_km))

    @cached_property
    def along_km(self) -> Series:
        """Of each piece's middle."""
        return np.cumsum(self.lengths_km) - self.lengths_km / 2

    @cached_property
    def clear_min(self) -> Series:
        return np.asarray(self._own.minutes.min(axis=0))

    def nearest_to(self, measured_min: Series, times_min: Series) -> Series:
        """What was expected then. Long slots do not say just when a queue comes, so within their
        leeway it is the time that is nearest to the measured one.
        """
        usual_min = self._minutes_at(times_min)
        slot_min = float(np.median(np.diff(self.passing_min[0])).round(-1))
        if (leeway_min := _LEEWAY_SHARE * (slot_min - _SHARP_SLOT_MIN)) <= 0:
            return usual_min
        near_min = [
            usual_min,
            *(self._minutes_at(times_min + x) for x in (-leeway_min, leeway_min)),
        ]
        nearest_min = np.clip(measured_min, np.min(near_min, axis=0), np.max(near_min, axis=0))
        return np.where(np.isnan(measured_min), usual_min, nearest_min)

    def _minutes_at(self, times_min: Series) -> Series:
        """Of each piece, along a new last axis."""
        pieces = zip(self._own.times_min.T, self._own.minutes.T, strict=True)
        return np.stack([np.interp(times_min, *piece) for piece in pieces], axis=-1)

    def drives(self, entering_min: Series, at_entry_min: Series) -> Drives:
        """`at_entry_min` is when the forecast's own vehicles pass the place of entering."""
        times_min, minutes = (
            columns_at(each.T, at_entry_min, entering_min).T for each in self._own
        )
        outside_min = entering_min - np.clip(entering_min, at_entry_min[0], at_entry_min[-1])
        return Drives(times_min + outside_min[:, None], minutes)

    @cached_property
    def _own(self) -> Drives:
        minutes = np.maximum(np.diff(self.passing_min, axis=0), _SHORTEST_MIN)
        return Drives((self.passing_min[:-1] + minutes / 2).T, minutes.T)
