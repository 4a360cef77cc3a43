"""Go through past dates in order, and forecast each from what was known before it."""

import datetime as dt
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from models.arrays import Series
from models.detectors.days import LocalDay
from models.detectors.quality import Quality
from models.history.following import SpeedField
from models.history.outlook import Outlook
from models.history.plain import plain_median_min
from models.history.road import RoadHistory, Trip


@dataclass(frozen=True, eq=False)
class Tested:
    """A date's forecast beside what happened, by slot. NaN marks what is not there.

    `pieces_min` has a column for each piece of the `field`.
    """

    day: LocalDay
    trip: Trip
    outlook: Outlook | None
    field: SpeedField
    pieces_min: Series
    median_min: Series

    @property
    def actual_min(self) -> Series:
        return np.asarray(self.pieces_min.sum(axis=1).round(2))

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
    days, kinds = history.days, np.array([day.kind for day in history.days])
    actuals: _Actuals | None = None
    for row, day in enumerate(days):
        known = history.known(through(day.date))
        if day.date < first or not (trip := history.trip(known) or history.trip(len(days))):
            continue
        if not actuals or actuals.trip != trip:
            actuals = _Actuals(history, hindsight, trip)
        median_min = plain_median_min(actuals.by_clock_min[:known], kinds[:known], day.kind)
        yield Tested(
            day,
            trip,
            history.outlook(day, through(day.date)),
            actuals.field,
            actuals.pieces_min[row],
            median_min[list(day.clock_slots)].round(2),
        )


class _Actuals:
    """Of the very trip that was forecast, even if a station at its end failed later."""

    def __init__(self, history: RoadHistory, hindsight: Quality, trip: Trip) -> None:
        readings, days = hindsight.cleaned, history.days
        was_sound = np.isin(readings.km, trip.stations_km)
        # Where most stations fail later, hindsight has nothing better to offer.
        if 2 * (was_sound & hindsight.is_sound).sum() > was_sound.sum():
            readings = readings.without(~hindsight.is_sound).at(was_sound | hindsight.is_sound)
        else:
            readings = readings.at(was_sound)
        self.trip, self.field = trip, SpeedField(readings, days, trip.from_km, trip.to_km)
        self.pieces_min = [each.mean(each.minutes) for each in self.field.vehicles(days)]
        self.by_clock_min = np.full((len(days), 1440 // history.slot_minutes), np.nan)
        for row, day, pieces_min in zip(self.by_clock_min, days, self.pieces_min, strict=True):
            row[list(day.clock_slots)] = pieces_min.sum(axis=1)
