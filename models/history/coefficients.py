"""The coefficient of each feature, fitted to a road's own past errors."""

import numpy as np

from models.arrays import Series
from models.history.features import PRIOR_COEFFICIENTS, STEADY_COEFFICIENTS

_FIRST = np.array(list(PRIOR_COEFFICIENTS.values()))
_STEADY = np.array([STEADY_COEFFICIENTS.get(name, 0) for name in PRIOR_COEFFICIENTS])
_KEPT_EACH_DAY = 0.99
# The pull towards the prior coefficients, in days of errors.
_PRIOR_DAYS = 5
_SMALL_ERROR_SHARE = 0.5
# The odds on the fit, and what a day that it wins by the usual margin adds to their logarithm.
_FIRST_ODDS, _EVIDENCE_EACH_DAY = 4, 0.3

FIRST_NUMBERS = np.append(np.zeros(5 + (len(_FIRST) + 1) * len(_FIRST)), _FIRST)
"""Five sums, the fit's squares and products, and the fitted coefficients."""


class Coefficients:
    """A blend of fitted coefficients and the steady ones, by which have had the smaller errors.

    The fit has a number to learn for each feature, which takes months on a noisy road. The blend
    has one in all.
    """

    def __init__(self, numbers: Series = FIRST_NUMBERS) -> None:
        self._lead_min, self._margins_min, self._days = numbers[:3].tolist()
        self._fit = _Fit(numbers[3:])

    @property
    def numbers(self) -> Series:
        """All that it has learnt."""
        return np.hstack([self._lead_min, self._margins_min, self._days, self._fit.numbers])

    @property
    def blended(self) -> Series:
        wins = self._days * self._lead_min / max(self._margins_min, 0.001)
        share = 1 / (1 + np.exp(-_EVIDENCE_EACH_DAY * wins) / _FIRST_ODDS)
        return np.asarray(share * self._fit.coefficients + (1 - share) * _STEADY)

    def learn(self, features_min: Series, wanted_min: Series, *, refit: bool) -> None:
        """From one day: its features, and what they should have added up to."""
        is_known, slot_days = np.isfinite(wanted_min), 1 / len(wanted_min)
        features_min, wanted_min = features_min[is_known], wanted_min[is_known]
        steady_min, fitted_min = np.abs(
            wanted_min - [_STEADY, self._fit.coefficients] @ features_min.T
        )
        lead_min = slot_days * (steady_min - fitted_min).sum()
        self._lead_min = _KEPT_EACH_DAY * self._lead_min + lead_min
        self._margins_min = _KEPT_EACH_DAY * self._margins_min + abs(lead_min)
        self._days = _KEPT_EACH_DAY * self._days + is_known.any()
        if refit:
            self._fit.learn(features_min, wanted_min, fitted_min, slot_days)


class _Fit:
    """A running fit for the least absolute error: squares, each weighted by one over its error."""

    def __init__(self, numbers: Series) -> None:
        self._errors_min, self._days = numbers[:2].tolist()
        rows = numbers[2:].reshape(-1, len(_FIRST))
        self._squares, self._products, self.coefficients = rows[:-2], rows[-2], rows[-1]

    @property
    def numbers(self) -> Series:
        rows = np.vstack([self._squares, self._products, self.coefficients])
        return np.hstack([self._errors_min, self._days, rows.ravel()])

    def learn(
        self, features_min: Series, wanted_min: Series, sizes_min: Series, slot_days: float
    ) -> None:
        self._errors_min = _KEPT_EACH_DAY * self._errors_min + slot_days * sizes_min.sum()
        self._days = _KEPT_EACH_DAY * self._days + slot_days * len(sizes_min)
        usual_min = max(self._errors_min / max(self._days, slot_days), 0.001)
        weighted = (
            features_min.T * slot_days / np.maximum(sizes_min, _SMALL_ERROR_SHARE * usual_min)
        )
        self._squares = _KEPT_EACH_DAY * self._squares + weighted @ features_min
        self._products = _KEPT_EACH_DAY * self._products + weighted @ wanted_min
        pull = _PRIOR_DAYS * usual_min
        self.coefficients = np.linalg.solve(
            self._squares + pull * np.eye(len(_FIRST)), self._products + pull * _FIRST
        )
