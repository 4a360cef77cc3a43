"""Forecast the days after a cut from those up to it, from the first station to the bottleneck."""

import datetime as dt
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from models.arrays import Mask, Series
from models.detectors.calibration import Calibration, Layout, calibrate
from models.detectors.days import LocalDay
from models.detectors.diagram import split_branches
from models.detectors.quality import check
from models.detectors.readings import Readings
from models.detectors.successors import joined
from models.errors import InputError
from models.history.following import SpeedField
from models.history.hindcast import Tested, hindcast
from models.history.road import LocalCalendar, RoadHistory

_USUAL_CRITICAL_SHARE = 0.7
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

    `median_min` is the plain median of like days, and `measured_queue_min` is Eq 3 fed the length
    that was congested. `skipped` are the dates that had no like day to learn from.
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
    readings: Readings,
    days: Sequence[LocalDay],
    calendar: LocalCalendar,
    layout: Layout,
    train_until: dt.date,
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
    calibration = calibrate(joined(quality.usable), earlier, layout)
    corridor = calibration.corridor
    free_min = float(corridor.free_flow_min(corridor.length_km))
    ends_km = corridor.sections[0].from_km, corridor.bottleneck_km
    history = RoadHistory(readings, [day.date for day in days], calendar, ends_km)
    hindsight = check(readings)
    tested = list(hindcast(history, hindsight, later[0].date, lambda _: train_until))
    field, tables = SpeedField(joined(hindsight.usable), days, *ends_km), [np.empty((7, 0))]
    for each, queue_km in zip(tested, _congested_km(field, tested), strict=True):
        if each.outlook:
            columns = [
                each.day.slot_starts_min,
                each.actual_min,
                each.outlook.minutes,
                each.outlook.low_min,
                each.outlook.high_min,
                np.nan_to_num(each.median_min, nan=free_min),
                free_min + corridor.delay_min(queue_km),
            ]
            tables.append(np.array(columns)[:, np.isfinite(each.actual_min)].round(2))
    table = np.concatenate(tables, axis=1)
    if not table.size:
        raise InputError(
            "No hour after the cut was measured and has a like day before it.", field="train_until"
        )
    skipped = tuple(each.day.date for each in tested if not each.outlook)
    return Backtest(calibration, free_min, skipped, *table)


def _congested_km(field: SpeedField, tested: Sequence[Tested]) -> list[Series]:
    """What was driven below each station's critical speed, since Eq 3 was fitted to that."""
    branches = split_branches(field.readings)
    own_kmh, usual_kmh = (
        branches.critical_speed_kmh,
        _USUAL_CRITICAL_SHARE * branches.free_speed_kmh,
    )
    critical_min = 60 * field.lengths_km / np.where(own_kmh > 0, own_kmh, usual_kmh)[field.stations]
    return [
        each.mean((each.minutes > critical_min) * field.lengths_km).sum(axis=1)
        for each in field.vehicles([each.day for each in tested])
    ]
