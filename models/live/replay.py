"""A past date as it unfolded: its forecast, and what could be seen of the road at each moment."""

from dataclasses import dataclass

import numpy as np

from models.arrays import Indices, Series, columns_at
from models.detectors.days import LocalDay
from models.detectors.readings import Source
from models.history.outlook import Outlook
from models.history.road import Trip
from models.history.sharing import measured_times
from models.live.coefficients import Coefficients
from models.live.estimates import Estimate
from models.live.expected import Expected
from models.live.features import Features
from models.live.watch import LOOKBACK_MIN, Views, Watch


@dataclass(frozen=True, eq=False)
class Replay:
    """`day_min` and `day_factors` are the whole trip's, by slot, as published."""

    day: LocalDay
    watch: Watch
    expected: Expected
    day_min: Series
    day_factors: Series

    @classmethod
    def of(cls, source: Source, trip: Trip, outlook: Outlook) -> "Replay | None":
        day, ends_km = outlook.day, (trip.from_km, trip.to_km)
        span_min = day.midnight_min - LOOKBACK_MIN, day.end_min
        readings = source.between(*span_min)
        if not (watch := Watch.of(readings, ends_km, np.array(trip.stations_km), *span_min)):
            return None
        minutes = measured_times(outlook).trip_min(day.slots, trip.from_km, watch.posts_km)
        expected = Expected(watch.posts_km, day.midnight_min + day.slots.middles_min + minutes)
        factors = np.array([outlook.low_min, outlook.high_min]) / np.maximum(outlook.minutes, 1e-9)
        return cls(day, watch, expected, outlook.minutes, factors)

    def estimate(
        self, coefficients: Coefficients, views: Views, moments: Indices, entering_min: Series
    ) -> Estimate:
        """Of the whole trip, for vehicles that each have one of the views to go by."""
        middles_min = self.day.midnight_min + self.day.slots.middles_min
        drives = self.expected.drives(entering_min, middles_min)
        return Estimate(
            Features.of(self.expected, views, moments, drives),
            coefficients,
            np.ones((1, len(self.expected.lengths_km))),
            columns_at(self.day_min[None], middles_min, entering_min),
            columns_at(self.day_factors[:, None], middles_min, entering_min),
            entering_min - views.until_min[moments],
        )
