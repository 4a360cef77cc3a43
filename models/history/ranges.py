"""80 % ranges: shaped by the like days' spread, and sized by the errors of recent forecasts."""

from dataclasses import dataclass

import numpy as np

from models.arrays import Indices, Series
from models.history.typical import QUIET_SHARE, Typical
from models.history.weighing import effective_days, smoothed

_PAST_EACH_END = 0.1
# How fast, and how far, the aim moves when the ranges held more or less than they should.
_CORRECTION_EACH_DAY, _AIM_LIMITS = 0.2, (0.03, 0.2)
# A few like days may agree by chance, so part of the delay is added: below, then above.
DELAY_SHARES = np.array([[0.25], [0.5]])
_FEW_DAYS = 8
_MEMORY_DAYS, _LATEST_DAYS = 30, 120
_FEWEST_DAYS, _FEWEST_ERRORS = 2, 20
# Quiet, busy and jammed slots are sized apart, in steps of this many times the delay.
_LEVELS, _LEVEL_STEP = np.arange(3), 2.5
_OTHER_LEVEL = 0.02


@dataclass(frozen=True, eq=False)
class Spread:
    """A row of widths below a forecast and one above it, yet to be sized."""

    widths_min: Series
    levels: Series

    @classmethod
    def around(cls, minutes: Series, typical: Typical) -> "Spread":
        scale_min = typical.scale_min(np.maximum(minutes, typical.clear_min))
        seen_min = [
            smoothed(np.abs(end - typical.minutes), 30)
            for end in (typical.low_min, typical.high_min)
        ]
        doubt = np.sqrt(1 + _FEW_DAYS / effective_days(typical.weights))
        levels = np.log(scale_min / (QUIET_SHARE * typical.clear_min)) / np.log(_LEVEL_STEP)
        return cls(doubt * (seen_min + DELAY_SHARES * scale_min), levels.clip(0, _LEVELS[-1]))


class Misses:
    """Past errors in units of their spread, with a row for each day. Days are noted in order."""

    def __init__(self, days: int, slots: int) -> None:
        self._sizes, self._levels = np.full((days, 2, slots), np.nan), np.zeros((days, slots))
        # After each day that was noted.
        self._aims = np.full((days, 2), np.nan)
        self.tables = self._sizes, self._levels, self._aims

    def note(self, row: int, known: int, spread: Spread, errors_min: Series) -> None:
        """The errors of a forecast that was made from the `known` days."""
        misses_min = np.array([-errors_min, errors_min])
        beyond_min = misses_min - self.widths_min(spread, known)
        noted = self._noted(row)
        aim = self._aims[noted[-1]] if len(noted) else np.full(2, _PAST_EACH_END)
        if ranged := np.isfinite(beyond_min[0]).sum():
            excess = (beyond_min > 0).sum(axis=1) / ranged - _PAST_EACH_END
            # News that comes late would make the aim swing.
            aim = (aim - _CORRECTION_EACH_DAY * excess / (1 + row - known)).clip(*_AIM_LIMITS)
        self._sizes[row], self._levels[row] = misses_min / spread.widths_min, spread.levels
        if np.isfinite(errors_min).any():
            self._aims[row] = aim

    def widths_min(self, spread: Spread, known: int) -> Series:
        """Below and above, each to be passed one time in ten. NaN if errors are too few."""
        rows = self._noted(known)[-_LATEST_DAYS:]
        day, slot = np.nonzero(np.isfinite(self._sizes[rows, 0]))
        if len(rows) < _FEWEST_DAYS or len(day) < _FEWEST_ERRORS:
            return np.full_like(spread.widths_min, np.nan)
        nearness = np.maximum(1 - np.abs(self._levels[rows[day], slot] - _LEVELS[:, None]), 0)
        weights = np.exp((day - len(rows)) / _MEMORY_DAYS) * (nearness + _OTHER_LEVEL)
        by_side = self._sizes[rows[day], :, slot].T
        factors = [
            np.interp(spread.levels, _LEVELS, _upper_end(sizes, weights, aim))
            for sizes, aim in zip(by_side, self._aims[rows[-1]], strict=True)
        ]
        return np.asarray(spread.widths_min * np.maximum(factors, 0))

    def _noted(self, known: int) -> Indices:
        return np.flatnonzero(self._aims[:known, 0] > 0)


def _upper_end(sizes: Series, weights: Series, share: float) -> Series:
    """For each row of weights, the size that this share exceeds."""
    order = np.argsort(sizes)
    totals = np.cumsum(weights[:, order], axis=1)
    return np.asarray(sizes[order[(totals < (1 - share) * totals[:, -1:]).sum(axis=1)]])
