"""What dates of errors say of one parameter, when its right value may change.

This is the fixed-share forecaster of Herbster and Warmuth (Tracking the Best Expert, 1998): each
date rewards the values that erred least, and then a little belief goes back to the start.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from models.arrays import Series

# A day's errors hang together, so its slots count as only a few observations.
_OBSERVATIONS_A_DATE = 3
# Smaller errors than this tell no values apart.
_LEAST_ERROR_MIN = 0.5
# Without a limit, one date with wrong actuals could outweigh a season.
_MOST_LOG_RATIO = 0.7
_FORGOTTEN_A_DATE = 0.04
# A date on which the value hardly matters neither teaches nor makes us forget.
_TELLING_LOG_RATIO = 0.2
_STARTING_BELIEF = 0.6
# Believing too much harms a forecast more than believing too little, so this is below the median.
_ACTED_ON = 0.4
_LEFT_OPEN = (0.05, 0.95)
# As shares of the largest value.
_MOST_RISE, _MOST_FALL = 0.125, 0.25
_TRIED = np.array([0, 0.05, 0.15, 0.3, 0.5, 0.75, 1, 1.25])
_VALUES = np.linspace(0, _TRIED[-1], 251)


class ErrorCurve(NamedTuple):
    """A date's mean absolute error at each of some values."""

    values: list[float]
    errors_min: list[float]


@dataclass(frozen=True)
class Bounds:
    """`least` is above zero, so that every response always revises the forecast."""

    least: float
    start: float
    most: float

    @property
    def tried(self) -> list[float]:
        """One lies beyond the most, since belief cannot gather at an edge."""
        return list((self.most * _TRIED).round(6).tolist())

    @cached_property
    def values(self) -> Series:
        return self.most * _VALUES

    @cached_property
    def prior(self) -> Series:
        """Most likely near the start, but anything is possible."""
        near = np.exp(-self.values / self.start)
        return np.asarray(
            _STARTING_BELIEF * near / near.sum() + (1 - _STARTING_BELIEF) / len(self.values)
        )


@dataclass(frozen=True, eq=False)
class Belief:
    """`chances` are those of the bounds' values, and `value` is the one in use."""

    bounds: Bounds
    chances: Series
    value: float

    @classmethod
    def at_start(cls, bounds: Bounds) -> "Belief":
        return cls(bounds, bounds.prior, bounds.start)

    def after(self, curve: ErrorCurve) -> "Belief":
        bounds = self.bounds
        log_errors = np.log(np.interp(bounds.values, *curve) + _LEAST_ERROR_MIN)
        regrets = log_errors - log_errors.min()
        regrets *= _MOST_LOG_RATIO / max(regrets.max(), _MOST_LOG_RATIO)
        telling = min(float(regrets.max()) / _TELLING_LOG_RATIO, 1)
        chances = self.chances * np.exp(-_OBSERVATIONS_A_DATE * regrets)
        forgotten = telling * _FORGOTTEN_A_DATE
        chances = (1 - forgotten) * chances / chances.sum() + forgotten * bounds.prior
        reach = telling * bounds.most
        step = self._quantile(chances, _ACTED_ON) - self.value
        step = min(max(step, -_MOST_FALL * reach), _MOST_RISE * reach)
        return Belief(bounds, chances, round(self.value + step, 4))

    @property
    def rival(self) -> float:
        """Of the values that the evidence leaves open, the farthest from the one in use."""
        ends = (self._quantile(self.chances, share) for share in _LEFT_OPEN)
        return round(max(ends, key=lambda end: abs(end - self.value)), 2)

    def _quantile(self, chances: Series, share: float) -> float:
        value = float(self.bounds.values[chances.cumsum().searchsorted(share)])
        return min(max(value, self.bounds.least), self.bounds.most)
