"""80 % ranges, from the errors of forecasts for days that were left out of them.

An error is the logarithm of actual over forecast, so that it grows with the queue.
"""

import numpy as np

from models.arrays import Series

_SHARES = (0.1, 0.9)
# The extremes of seven errors hold the next with a chance of 75 %; fewer fall well short.
_FEWEST_ERRORS = 7
_FARTHEST_MIN = 60
_BORROWED_ERRORS = 60


def range_by_time(errors: Series, slot_minutes: int) -> Series:
    """A row of low factors and one of high, from a table of errors by day and slot.

    With few days, the slots around lend theirs, since a queue may come early or late. They
    may only widen the range, or a quiet neighbour would hide the errors of a rush hour.
    """
    slots = errors.shape[1]
    factors = np.full((2, slots), np.nan)
    for slot in np.flatnonzero(np.isfinite(errors).any(axis=0)).tolist():
        for reach in range(_FARTHEST_MIN // slot_minutes + 1):
            near = errors.take(range(slot - reach, slot + reach + 1), axis=1, mode="wrap")
            if np.isfinite(near).sum() >= _FEWEST_ERRORS:
                break
        own, pooled = _factors(errors[:, slot], least=1), _factors(near)
        factors[:, slot] = np.minimum(own[0], pooled[0]), np.maximum(own[1], pooled[1])
    return factors


def range_by_level(forecast_min: Series, other_forecasts_min: Series, errors: Series) -> Series:
    """The same, from the errors of the other forecasts that were nearest in minutes."""
    known = np.isfinite(errors)
    levels_min, errors = other_forecasts_min[known], errors[known]
    factors = np.full((2, len(forecast_min)), np.nan)
    for slot in np.flatnonzero(np.isfinite(forecast_min)).tolist() if len(errors) else ():
        distances = np.abs(levels_min - forecast_min[slot])
        factors[:, slot] = _factors(errors[distances <= np.sort(distances)[:_BORROWED_ERRORS][-1]])
    return factors


def _factors(errors: Series, least: int = _FEWEST_ERRORS) -> Series:
    errors = errors[np.isfinite(errors)]
    if len(errors) < least:
        return np.full(2, np.nan)
    # Weibull's ranks are those between which the next error falls with the stated chance.
    low, high = np.quantile(errors, _SHARES, method="weibull")
    return np.exp([min(low, 0), max(high, 0)])
