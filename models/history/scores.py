"""How good the forecasts of past dates were."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from models.forecast import LARGE_ERROR_MIN
from models.history.hindcast import Tested


@dataclass(frozen=True)
class HindcastScore:
    """Over the measured slots that have both a forecast and a plain median.

    Errors are mean absolute errors. The share within range is of the slots that have one. A day
    is far off if any of its slots has an error of 30 minutes or more.
    """

    days: int
    slots: int
    forecast_error_min: float
    median_error_min: float
    error_ratio: float | None
    slots_with_range: int
    share_within_range: float | None
    share_of_days_far_off: float
    median_share_of_days_far_off: float


def score(tested: Sequence[Tested]) -> HindcastScore | None:
    tables = [np.array([each.actual_min, each.median_min, *each.forecast_min]) for each in tested]
    tables = [table[:, np.isfinite(table[:3]).all(axis=0)] for table in tables]
    if not (tables := [table for table in tables if table.size]):
        return None
    actual, median, forecast, low, high = np.concatenate(tables, axis=1)
    error_min, median_error_min = (
        float(np.abs(each - actual).mean()) for each in (forecast, median)
    )
    worst_min = np.array([np.abs(table[1:3] - table[0]).max(axis=1) for table in tables])
    median_far_off, far_off = (worst_min >= LARGE_ERROR_MIN).mean(axis=0).round(3).tolist()
    ranged, within = int(np.isfinite(low).sum()), int(((low <= actual) & (actual <= high)).sum())
    return HindcastScore(
        days=len(tables),
        slots=len(actual),
        forecast_error_min=round(error_min, 3),
        median_error_min=round(median_error_min, 3),
        error_ratio=round(error_min / median_error_min, 3) if median_error_min else None,
        slots_with_range=ranged,
        share_within_range=round(within / ranged, 3) if ranged else None,
        share_of_days_far_off=far_off,
        median_share_of_days_far_off=median_far_off,
    )
