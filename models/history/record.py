"""What one trip took in each slot of past days."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from models.arrays import Indices, Mask, Series
from models.detectors.days import LocalDay
from models.history.following import SpeedField

_MOST_PIECES = 60


@dataclass(frozen=True, eq=False)
class Record:
    """The tables' axes are the days, the slots of the clock and the pieces between the posts.

    NaN marks what was not measured. `by_midnight_min` lacks the trips that ended on the next day.
    A count of `known` days means the first so many, and nothing after their last midnight.
    """

    days: Sequence[LocalDay]
    slot_minutes: int
    posts_km: Series
    pieces_min: Series
    by_midnight_min: Series

    @classmethod
    def of(cls, field: SpeedField, slot_minutes: int) -> "Record":
        pieces = len(field.stations)
        firsts = np.linspace(0, pieces, min(pieces, _MOST_PIECES), endpoint=False).astype(int)
        tables = np.full((2, len(field.days), 1440 // slot_minutes, len(firsts)), np.nan)
        for row, (day, each) in enumerate(zip(field.days, field.vehicles(field.days), strict=True)):
            minutes = np.add.reduceat(each.minutes, firsts, axis=2)
            for table, until_min in zip(
                tables, (np.inf, day.midnight_min + day.slots.day_min), strict=True
            ):
                table[row, list(day.clock_slots)] = each.mean(minutes, until_min)
        return cls(field.days, slot_minutes, field.posts_km[[*firsts, -1]], *tables)

    @cached_property
    def ordinals(self) -> Indices:
        return np.array([day.date.toordinal() for day in self.days], dtype=np.intp)

    def pieces(self, rows: Indices, known: int) -> Series:
        minutes = self.pieces_min[rows]
        minutes[rows == known - 1] = self.by_midnight_min[known - 1]
        return minutes

    def trips(self, rows: Indices, known: int) -> Series:
        minutes = self._trips_min[rows]
        minutes[rows == known - 1] = self.trips_by_midnight_min[known - 1]
        return minutes

    def measured(self, known: int) -> Mask:
        """Which of the known days have any trip."""
        whole, by_midnight = self._measured
        return np.append(whole[: known - 1], by_midnight[known - 1]) if known else whole[:0]

    @cached_property
    def trips_by_midnight_min(self) -> Series:
        return np.asarray(self.by_midnight_min.sum(axis=2))

    @cached_property
    def _trips_min(self) -> Series:
        return np.asarray(self.pieces_min.sum(axis=2))

    @cached_property
    def _measured(self) -> Mask:
        return np.asarray(np.isfinite([self._trips_min, self.trips_by_midnight_min]).any(axis=2))
