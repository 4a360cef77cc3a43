"""How far a forecast was from what happened."""

from dataclasses import dataclass

import numpy as np

from models.arrays import Series
from models.errors import InputError

LARGE_ERROR_MIN = 30
"""The error from which NEXCO counts a forecast as a miss."""

_SAME_HEIGHT_MIN = 0.5


@dataclass(frozen=True)
class Score:
    """Over the slots that were measured. The peak's errors are forecast less actual.

    The peak has no time where either curve is flat.
    """

    slots: int
    mean_error_min: float
    largest_error_min: float
    slots_with_large_error: int
    peak_time_error_min: float | None
    peak_height_error_min: float


def score(times_min: Series, forecast_min: Series, actual_min: Series) -> Score:
    """NaN marks a slot that was not measured."""
    measured = np.isfinite(actual_min)
    if not measured.any():
        raise InputError("Give the travel time of at least one slot.", field="minutes")
    times, forecast, actual = times_min[measured], forecast_min[measured], actual_min[measured]
    errors = np.abs(forecast - actual).round(6)
    has_peaks = min(np.ptp(forecast), np.ptp(actual)) > _SAME_HEIGHT_MIN
    return Score(
        slots=len(errors),
        mean_error_min=round(float(errors.mean()), 2),
        largest_error_min=round(float(errors.max()), 2),
        slots_with_large_error=int((errors >= LARGE_ERROR_MIN).sum()),
        peak_time_error_min=_peak_time(times, forecast) - _peak_time(times, actual)
        if has_peaks
        else None,
        peak_height_error_min=round(float(forecast.max() - actual.max()), 2),
    )


def _peak_time(times_min: Series, minutes: Series) -> float:
    """The middle of the highest plateau, so that a tie does not favour the earlier slot."""
    lower = np.flatnonzero(minutes < minutes.max() - _SAME_HEIGHT_MIN)
    top = minutes.argmax()
    first = lower[lower < top].max(initial=-1) + 1
    last = lower[lower > top].min(initial=len(minutes)) - 1
    return float(times_min[first] + times_min[last]) / 2
