"""A date's forecast of one trip, and what it rests on."""

import datetime as dt
from dataclasses import dataclass
from typing import Literal

import numpy as np

from models.arrays import Series
from models.detectors.days import LocalDay
from models.history.record import Record
from models.history.typical import Typical

RangeState = Literal["tested", "widened", "withheld"]


@dataclass(frozen=True)
class Basis:
    """`is_far_ahead` if the record is too short to have tested a forecast so long after it.

    `same_holiday_days` is None for an ordinary date. Otherwise it is how often the record has the
    same day of the same holiday or period. `same_holiday_dates` are those of them that were used.
    """

    like_days: tuple[dt.date, ...]
    is_far_ahead: bool
    same_holiday_days: int | None
    same_holiday_dates: tuple[dt.date, ...]
    range: RangeState


@dataclass(frozen=True, eq=False)
class Outlook:
    """For each of the day's slots, in hundredths of a minute, as drivers are shown it.

    A slot that no like day measured has the time of a clear road, and no range.
    """

    day: LocalDay
    minutes: Series
    low_min: Series
    high_min: Series
    basis: Basis
    record: Record
    known: int
    typical: Typical

    @property
    def measured_min(self) -> Series:
        """NaN in the slots that were never measured."""
        never = np.isnan(self.typical.minutes[list(self.day.clock_slots)])
        return np.where(never, np.nan, self.minutes)
