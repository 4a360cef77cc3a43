"""Go through past dates in order, and forecast each from what was known before it."""

import datetime as dt
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache, partial

import numpy as np

from models.arrays import Series
from models.detectors.days import LocalDay
from models.detectors.quality import Quality
from models.detectors.readings import Readings
from models.history.outlook import Outlook
from models.history.plain import plain_median_min
from models.history.road import RoadHistory, Trip
from models.history.trajectories import SpeedField, spells


@dataclass(frozen=True, eq=False)
class Tested:
    """A date's forecast beside what happened, by slot. NaN marks what is not there."""

    day: LocalDay
    trip: Trip
    outlook: Outlook | None
    actual_min: Series
    median_min: Series

    @property
    def forecast_min(self) -> Series:
        """Rows of the forecast, and of the low and the high end of its range."""
        if not self.outlook:
            return np.full((3, len(self.day.slots)), np.nan)
        return np.array([self.outlook.measured_min, self.outlook.low_min, self.outlook.high_min])


def hindcast(
    history: RoadHistory, hindsight: Quality, first: dt.date, through: Callable[[dt.date], dt.date]
) -> Iterator[Tested]:
    """Each date from the `first`, by the readings up to the end of the date that `through` gives.

    `hindsight` is the check of all the readings. It only cleans the actual times.
    """
    days = list(map(history.calendar.day, history.dates))
    kinds, slots = np.array([day.kind for day in days]), 1440 // history.calendar.slot_minutes
    actuals_of = cache(partial(_actuals, hindsight.usable, days, slots))
    for row, day in enumerate(days):
        known = history.known(through(day.date))
        if day.date < first or not (trip := history.trip(known) or history.trip(len(days))):
            continue
        actual_min, by_clock_min = actuals_of(trip.from_km, trip.to_km)
        median_min = plain_median_min(by_clock_min[:known], kinds[:known], day.kind)
        yield Tested(
            day,
            trip,
            history.outlook(day, through(day.date)),
            actual_min[row].round(2),
            median_min[list(day.clock_slots)].round(2),
        )


def _actuals(
    readings: Readings, days: Sequence[LocalDay], slots: int, *ends_km: float
) -> tuple[list[Series], Series]:
    """Of the very trip that was forecast: by each day's slots, and by those of the clock."""
    actual_min: list[Series] = []
    for run, found in spells(readings, days, days, *ends_km):
        if found:
            field = SpeedField(*found, *ends_km)
            actual_min += (each.mean(each.minutes).sum(axis=1) for each in field.vehicles(run))
        else:
            actual_min += (np.full(len(day.slots), np.nan) for day in run)
    by_clock_min = np.full((len(days), slots), np.nan)
    for row, day, minutes in zip(by_clock_min, days, actual_min, strict=True):
        row[list(day.clock_slots)] = minutes
    return actual_min, by_clock_min
