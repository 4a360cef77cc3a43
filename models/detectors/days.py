"""Local dates, as the caller's time zone and calendar make them."""

import datetime as dt
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from models.arrays import Indices, Series
from models.forecast import Slots

DayKind = Literal["weekday", "weekend", "holiday"]


@dataclass(frozen=True)
class LocalDay:
    """`midnight_min` counts like the readings' times.

    `clock_slots` numbers each slot as on a day of 24 hours, which aligns days that differ.
    """

    date: dt.date
    kind: DayKind
    midnight_min: int
    slots: Slots
    clock_slots: tuple[int, ...]

    @property
    def end_min(self) -> int:
        return self.midnight_min + int(self.slots.day_min)

    @property
    def slot_starts_min(self) -> Series:
        return np.asarray(self.midnight_min + np.array(self.slots.edges_min[:-1], dtype=float))


def day_and_hour(days: Sequence[LocalDay], times_min: Indices) -> tuple[Indices, Indices]:
    """For each time, its day's index and its hour on the clock. The days must hold them all."""
    starts_min = np.concatenate([day.slot_starts_min for day in days])
    slot = np.searchsorted(starts_min, times_min, side="right") - 1
    owners = np.repeat(np.arange(len(days)), [len(day.slots) for day in days])
    return owners[slot], np.concatenate([day.slots.clock_hours for day in days])[slot]
