"""Running fits of the weights and the widths, a day at a time, starting from the defaults."""

import numpy as np

from models.arrays import Series
from models.live.coefficients import DEFAULT_COEFFICIENTS, Row
from models.live.estimates import Estimate

_KEPT_EACH_DAY = 0.995
# The pull towards the defaults in days of errors, and its part that is not for smoothness.
_PULL_DAYS, _PULL_OF_LEVEL = 0.1, 0.3
# A day's errors hang together, and the more so the farther ahead: days until half is believed.
_DOUBTED_DAYS = np.array([3, 5, 8, 12, 16])
# The first days' forecasts rest on little, and so err in ways that later ones do not.
_SETTLING_DAYS = 14
_RESTRAINT_DAYS = 3
_SMALL_ERROR_SHARE = 0.2
# Thirds of the road are fitted too, or the sum could be right with its parts in the wrong place.
_PARTS, _PART_WEIGHT = 3, 0.3
_PAST_EACH_END = 0.1
_FIRST_STEP, _LEAST_STEP, _FEW_TRIES = 4.0, 0.4, 10
_MOST_FACTOR = 10


class Weights:
    """For the least absolute error: squares, each weighted by one over its error."""

    def __init__(self) -> None:
        first = np.array([*DEFAULT_COEFFICIENTS.weights.values()])
        features, horizons = first.shape
        steps = np.diff(np.eye(horizons), axis=0)
        self._pull = np.kron(np.eye(features), _PULL_OF_LEVEL * np.eye(horizons) + steps.T @ steps)
        self._first = self._weights = first.ravel()
        self._squares, self._products = np.zeros_like(self._pull), np.zeros(first.size)
        self._surprises_min = self._days = self._full_days = 0.0
        self._seen = 0.0

    @property
    def numbers(self) -> Series:
        sums = self._surprises_min, self._days, self._full_days, self._seen
        return np.append(sums, np.vstack([self._squares, self._products, self._weights]))

    @numbers.setter
    def numbers(self, numbers: Series) -> None:
        self._surprises_min, self._days, self._full_days, self._seen = numbers[:4].tolist()
        rows = numbers[4:].reshape(-1, self._first.size)
        self._squares, self._products, self._weights = rows[:-2], rows[-2], rows[-1]

    def learn(self, estimate: Estimate, actual_min: Series, days_each: float) -> dict[str, Row]:
        """`actual_min` has a row for each vehicle, which counts as `days_each`."""
        features, names = estimate.features, list(DEFAULT_COEFFICIENTS.weights)
        table_min = np.stack([features.minutes[name] for name in names], axis=1)
        cuts = np.linspace(0, actual_min.shape[1], _PARTS + 1).round().astype(int)
        parts = list(map(slice, cuts, cuts[1:]))
        given = np.array([table_min[:, :, part] @ features.horizons[:, part] for part in parts])
        wanted = np.array([(actual_min - features.drives.minutes)[:, p].sum(axis=1) for p in parts])
        given_min = np.vstack([given.sum(axis=0), *given]).reshape(-1, self._first.size)
        wanted_min = np.hstack([wanted.sum(axis=0), *wanted])
        self._seen += 1
        worth = min(self._seen / _SETTLING_DAYS, 1) ** 2
        self._full_days += worth
        days = worth * days_each * np.repeat([1, *[_PART_WEIGHT] * _PARTS], len(actual_min))

        self._surprises_min = _KEPT_EACH_DAY * self._surprises_min + days @ np.abs(wanted_min)
        self._days = _KEPT_EACH_DAY * self._days + days.sum()
        usual_min = max(self._surprises_min / self._days, 0.001)
        pull = _PULL_DAYS * usual_min * self._pull
        for _ in range(2):
            errors_min = np.abs(wanted_min - given_min @ self._weights)
            weighted = given_min.T * (days / np.maximum(errors_min, _SMALL_ERROR_SHARE * usual_min))
            squares = _KEPT_EACH_DAY * self._squares + weighted @ given_min
            products = _KEPT_EACH_DAY * self._products + weighted @ wanted_min
            self._weights = np.linalg.solve(squares + pull, products + pull @ self._first)
        self._squares, self._products = squares, products
        trust = self._full_days / (self._full_days + _DOUBTED_DAYS)
        own, first = (each.reshape(len(names), -1) for each in (self._weights, self._first))
        weights = first + trust * (own - first)
        rows = (weights * self._restraint(weights)).round(4).tolist()
        return dict(zip(names, map(tuple, rows), strict=True))

    def _restraint(self, weights: Series) -> Series:
        """For each horizon. That a correction does harm is believed sooner than anything else."""
        by_horizon = np.vstack([np.diag(row) for row in weights])
        squares = by_horizon.T @ self._squares @ by_horizon
        pull = np.diag(squares) * _RESTRAINT_DAYS / self._full_days + 1e-9
        best = np.linalg.solve(squares + np.diag(pull), by_horizon.T @ self._products + pull)
        return np.asarray(best.clip(0, 1))


class Widths:
    """Each grows or shrinks by how often the ranges that it helped to make were passed."""

    def __init__(self) -> None:
        self._first = self._widths = np.array([*DEFAULT_COEFFICIENTS.widths.values()])
        self._days = 0

    @property
    def numbers(self) -> Series:
        return np.append(self._days, self._widths)

    @numbers.setter
    def numbers(self, numbers: Series) -> None:
        self._days, self._widths = int(numbers[0]), numbers[1:].reshape(self._first.shape)

    def learn(self, estimate: Estimate, actual_min: Series) -> dict[str, tuple[Row, ...]]:
        errors_min, widths_min = actual_min - estimate.minutes[0], estimate.widths_min[:, 0]
        excess = (np.array([-errors_min, errors_min]) > widths_min) - _PAST_EACH_END
        shares = estimate.width_terms_min[..., 0, :] / (widths_min[:, None] + 1e-9)
        own = (shares * excess[:, None]).sum(axis=-1) / (shares.sum(axis=-1) + _FEW_TRIES)
        self._days += 1
        self._widths = np.clip(
            self._widths * np.exp(max(_FIRST_STEP / (self._days + 1), _LEAST_STEP) * own),
            self._first / _MOST_FACTOR,
            self._first * _MOST_FACTOR,
        )
        tables = (tuple(map(tuple, rows)) for rows in self._widths.round(5).tolist())
        return dict(zip(DEFAULT_COEFFICIENTS.widths, tables, strict=True))
