"""How far to trust each hint, by a road's own past errors."""

import numpy as np

from models.arrays import Series
from models.history.hints import FIRST_TRUST

_FIRST = np.array(list(FIRST_TRUST.values()))
_KEPT_EACH_DAY = 0.99
# The pull towards the first trust, in days of errors.
_FIRST_TRUST_DAYS = 5
_SMALL_ERROR_SHARE = 0.2


class Trust:
    """A running fit for the least absolute error: squares, each weighted by one over its error."""

    def __init__(self) -> None:
        self.in_hints = _FIRST
        self._squares, self._products = np.zeros((len(_FIRST), len(_FIRST))), np.zeros(len(_FIRST))
        self._errors_min = self._days = 0.0

    def learn(self, hints_min: Series, wanted_min: Series, errors_min: Series) -> None:
        """From one day: what its hints should have added up to, and the forecast's errors."""
        is_known, slot_days = np.isfinite(errors_min), 1 / len(errors_min)
        hints_min, sizes_min = hints_min[is_known], np.abs(errors_min[is_known])
        self._errors_min = _KEPT_EACH_DAY * self._errors_min + slot_days * sizes_min.sum()
        self._days = _KEPT_EACH_DAY * self._days + slot_days * len(sizes_min)
        usual_min = max(self._errors_min / max(self._days, slot_days), 0.001)
        weighted = hints_min.T * slot_days / np.maximum(sizes_min, _SMALL_ERROR_SHARE * usual_min)
        self._squares = _KEPT_EACH_DAY * self._squares + weighted @ hints_min
        self._products = _KEPT_EACH_DAY * self._products + weighted @ wanted_min[is_known]
        pull = _FIRST_TRUST_DAYS * usual_min
        self.in_hints = np.linalg.solve(
            self._squares + pull * np.eye(len(_FIRST)), self._products + pull * _FIRST
        )
