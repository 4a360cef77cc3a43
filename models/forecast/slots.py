"""The time slots of one date."""

from collections.abc import Sized
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from models.arrays import Indices, Series
from models.errors import InputError


@dataclass(frozen=True)
class Slots:
    """Slot edges in minutes that really pass after midnight, and each slot's hour on the clock.

    The two part ways on a day when the clocks change.
    """

    edges_min: tuple[float, ...]
    clock_hours: tuple[int, ...]

    @classmethod
    def regular(cls, slot_minutes: int) -> "Slots":
        """A day of 24 hours."""
        edges = tuple(range(0, 24 * 60 + 1, slot_minutes))
        return cls(edges, tuple(start // 60 for start in edges[:-1]))

    def __len__(self) -> int:
        return len(self.clock_hours)

    @property
    def day_min(self) -> float:
        return self.edges_min[-1]

    @cached_property
    def lengths_min(self) -> Series:
        return np.diff(np.array(self.edges_min, dtype=float))

    @cached_property
    def middles_min(self) -> Series:
        return np.asarray(self.edges_min[:-1] + self.lengths_min / 2)

    def check_one_each(self, values: Sized, field: str) -> None:
        if len(values) != len(self):
            raise InputError(
                "This date has %(slots)s slots, but %(given)s values were given.",
                field=field,
                slots=len(self),
                given=len(values),
            )

    def index_at(self, times_min: Series) -> Indices:
        """The slot that holds each time; the first or last one for times outside the day."""
        found = np.searchsorted(self.edges_min, times_min, side="right") - 1
        return np.asarray(np.clip(found, 0, len(self) - 1))

    def clock_hour_at(self, times_min: Series) -> Indices:
        """The hour on the clock, taking the following days to have 24 hours."""
        today = np.array(self.clock_hours)[self.index_at(times_min)]
        later = ((times_min - self.day_min) // 60 % 24).astype(np.intp)
        return np.where(times_min < self.day_min, today, later)
