"""Headways as trend + position part + irregular part (Kasai, Otsuki and Terabe 2015).

Rows are runs and columns equally spaced positions. The trend is smooth along the road (w1), and
the position part, which the paper calls seasonal, changes little from run to run (w2). The
paper's w3 has no effect and is dropped. A line common to all runs is given to the trend.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from itertools import product

import numpy as np
import scipy

from models.arrays import Series
from models.errors import InputError
from models.sags.contrasts import Contrasts

LEAST_RUNS, LEAST_POSITIONS = 3, 5
_BOUND = math.log(1e4)


@dataclass(frozen=True, eq=False)
class Decomposition:
    """The hyperparameters and ABIC are None if the runs differ by straight lines at most.

    They cannot see an effect that every run repeats. That is in `position_profile_s`, whose
    standard error takes the runs to be independent.
    """

    trend: Series
    seasonal: Series
    irregular: Series
    position_profile_s: Series
    position_profile_se_s: Series
    residual_sum_squares: float
    sigma_d: float | None = None
    w1: float | None = None
    w2: float | None = None
    abic: float | None = None
    at_bound: bool = False


def decompose(headways_s: Series, sigma_d: float, w1: float, w2: float) -> Decomposition:
    """The posterior mode and ABIC at given hyperparameters."""
    _check_size(headways_s)
    return _decomposed(headways_s, Contrasts(headways_s), sigma_d, w1, w2, at_bound=False)


def fit_decomposition(headways_s: Series) -> Decomposition:
    """With the hyperparameters that minimise ABIC. They depend on the spacing of the positions."""
    _check_size(headways_s)
    negligible_s = 1e-11 * max(np.abs(headways_s).max(), 1)
    if np.ptp(headways_s) <= negligible_s:
        raise InputError(
            "The headways are constant, so there is nothing to decompose.", field="headways_s"
        )
    contrasts = Contrasts(headways_s)
    if contrasts.largest_s <= negligible_s:
        nothing = np.zeros_like(headways_s)
        return Decomposition(*_parts(headways_s, nothing, nothing))

    def profiled_abic(log_ratios: Series) -> float:
        misfit, log_det = contrasts.misfit_and_log_det(*np.exp(2 * log_ratios))
        return contrasts.count * math.log(misfit) + log_det

    log_ratios = search_log_ratios(profiled_abic)
    misfit, _ = contrasts.misfit_and_log_det(*np.exp(2 * log_ratios))
    sigma_d = math.sqrt(misfit / contrasts.count)
    w1, w2 = (sigma_d * np.exp(log_ratios)).tolist()
    return _decomposed(headways_s, contrasts, sigma_d, w1, w2, _is_on_bound(log_ratios))


def search_log_ratios(abic: Callable[[Series], float]) -> Series:
    """log(w1/sigma_d) and log(w2/sigma_d): a 7 × 7 grid, then Nelder-Mead."""

    def descend(start: Series) -> Series:
        # Only the simplex's size ends the search: a tolerance on ABIC would tighten with the data.
        simplex = np.vstack([start, start + np.diag(np.where(start > 0, -1, 1))])
        return scipy.optimize.minimize(
            abic,
            start,
            method="Nelder-Mead",
            bounds=[(-_BOUND, _BOUND)] * 2,
            options={"initial_simplex": simplex, "xatol": 1e-5, "fatol": np.inf, "maxfev": 400},
        ).x

    grid = np.array(list(product(np.linspace(-_BOUND, _BOUND, 7), repeat=2)))
    best = descend(min(grid, key=abic))
    # A simplex that touches a bound can flatten against it and stop short.
    return descend(best) if _is_on_bound(best) else best


def _is_on_bound(log_ratios: Series) -> bool:
    return bool(np.abs(log_ratios).max() > _BOUND - 0.05)


def _decomposed(
    headways_s: Series, contrasts: Contrasts, sigma_d: float, w1: float, w2: float, at_bound: bool
) -> Decomposition:
    a, b = (w1 / sigma_d) ** 2, (w2 / sigma_d) ** 2
    misfit, log_det = contrasts.misfit_and_log_det(a, b)
    abic = contrasts.count * math.log(2 * math.pi * sigma_d**2) + log_det + misfit / sigma_d**2
    parts = _parts(headways_s, *contrasts.irregular_and_varying(a, b))
    return Decomposition(*parts, sigma_d, w1, w2, abic, at_bound)


def _parts(
    headways_s: Series, irregular: Series, varying: Series
) -> tuple[Series, Series, Series, Series, Series, float]:
    along = np.linspace(-1, 1, headways_s.shape[1])
    lines = headways_s.mean(axis=1)[:, None] + np.outer(headways_s @ along / (along @ along), along)
    detrended = headways_s - lines
    profile = detrended.mean(axis=0)
    error = detrended.std(axis=0, ddof=1) / math.sqrt(len(detrended))
    seasonal = profile + varying
    trend = headways_s - seasonal - irregular
    return trend, seasonal, irregular, profile, error, float((irregular**2).sum())


def _check_size(headways_s: Series) -> None:
    runs, positions = headways_s.shape
    if runs < LEAST_RUNS or positions < LEAST_POSITIONS:
        raise InputError(
            "There are too few headways: %(runs)s runs by %(positions)s positions. "
            "The decomposition needs at least 3 by 5.",
            field="headways_s",
            runs=runs,
            positions=positions,
        )
