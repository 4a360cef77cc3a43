"""Forecast the days after a cut from those up to it, through the engine."""

import datetime as dt
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from models.arrays import Mask, Series
from models.detectors.calibration import Calibration, Layout, calibrate
from models.detectors.days import LocalDay
from models.detectors.history import gather_history, measure_slots
from models.detectors.outlook import Forecaster
from models.detectors.quality import check
from models.detectors.readings import Readings
from models.detectors.trips import SpeedField
from models.errors import InputError
from models.forecast import Day, forecast_day

CONGESTED = 1.3
"""An hour is congested when its trip took more than this many times that in free flow."""


@dataclass(frozen=True)
class Errors:
    """Mean absolute errors over some hours. The share within range is of those that have one."""

    hours: int
    forecast_error_min: float
    median_error_min: float
    measured_queue_error_min: float
    hours_with_range: int
    share_within_range: float | None


@dataclass(frozen=True, eq=False)
class Backtest:
    """A value for each measured hour. The range is NaN where history gives none.

    `median_min` is the plain median of like days, and `measured_queue_min` is Eq 3 fed the queue
    that was measured. `skipped` are the dates that had no like day to learn from.
    """

    calibration: Calibration
    free_flow_min: float
    skipped: tuple[dt.date, ...]
    starts_min: Series
    actual_min: Series
    forecast_min: Series
    low_min: Series
    high_min: Series
    median_min: Series
    measured_queue_min: Series

    def errors(self, *, congested: bool) -> Errors | None:
        hours: Mask = self.actual_min > (CONGESTED * self.free_flow_min if congested else 0)
        if not hours.any():
            return None
        actual, low, high = self.actual_min[hours], self.low_min[hours], self.high_min[hours]
        forecast, median, measured_queue = (
            round(float(np.abs(each[hours] - actual).mean()), 2)
            for each in (self.forecast_min, self.median_min, self.measured_queue_min)
        )
        ranged, within = (
            int(np.isfinite(low).sum()),
            int(((low <= actual) & (actual <= high)).sum()),
        )
        share = round(within / ranged, 3) if ranged else None
        return Errors(len(actual), forecast, median, measured_queue, ranged, share)


def backtest(
    readings: Readings, days: Sequence[LocalDay], layout: Layout, train_until: dt.date
) -> Backtest:
    """`readings` are unchecked, since even the check may not look past the cut.

    `days` must hold all their times, in slots of an hour.
    """
    earlier = [day for day in days if day.date <= train_until]
    later = days[len(earlier) :]
    if not earlier or not later:
        raise InputError(
            "The cut needs days on both sides. The data run from %(first)s to %(last)s.",
            field="train_until",
            first=days[0].date,
            last=days[-1].date,
        )
    quality = check(readings.during(readings.starts_min < later[0].midnight_min))
    calibration = calibrate(quality.usable, earlier, layout)
    corridor = calibration.corridor
    history = gather_history(SpeedField(quality.usable, corridor), earlier, 60)
    forecaster, entry = Forecaster(history), history.entry
    free_min = float(corridor.free_flow_min(corridor.length_km))

    # Hindsight only judges the forecast: it leaves out stations that failed after the cut.
    hindsight = check(readings)
    truth = hindsight.cleaned.without(~hindsight.is_sound).at(quality.is_sound)
    measured = measure_slots(SpeedField(truth, corridor), entry, later)
    tables, skipped = [np.empty((7, 0))], []
    for day, (actual_min, queue_km) in zip(later, measured, strict=True):
        if not len(like := history.like(day.kind, day.date)):
            skipped.append(day.date)
            continue
        outlook = forecaster.outlook(day, like)
        forecast_min = forecast_day(
            corridor, Day(day.slots, outlook.travel_times)
        ).revised.travel_min(entry)
        columns = [
            day.slot_starts_min,
            actual_min,
            forecast_min,
            *(forecast_min * outlook.range_factors[entry]),
            np.nan_to_num(outlook.median_min, nan=free_min),
            free_min + corridor.delay_min(queue_km),
        ]
        tables.append(np.array(columns)[:, np.isfinite(actual_min)].round(2))
    table = np.concatenate(tables, axis=1)
    if not table.size:
        raise InputError(
            "No hour after the cut was measured and has a like day before it.", field="train_until"
        )
    return Backtest(calibration, free_min, tuple(skipped), *table)
