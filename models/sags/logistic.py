"""Logistic regression with weak normal priors, for tables of a few dozen rows."""

import math
from dataclasses import dataclass

import numpy as np
import scipy  # Loads each submodule on first use, which keeps start-up quick.

from models.arrays import Series

_INTERCEPT_SD, _SLOPE_SD = 2.5, 1.0
_WIDEST_FOR_HERMITE = 3.0


@dataclass(frozen=True, eq=False)
class Logistic:
    """Laplace's approximation. The intercept comes first; slopes are per standard deviation."""

    centre: Series
    scale: Series
    coefficients: Series
    covariance: Series
    abic: float

    @property
    def standard_errors(self) -> Series:
        return np.sqrt(np.diag(self.covariance))

    def score(self, x: Series) -> tuple[Series, Series]:
        """The mean and standard deviation of each row's log odds."""
        z = _design(x, self.centre, self.scale)
        return z @ self.coefficients, np.sqrt(((z @ self.covariance) * z).sum(axis=1))


def fit_logistic(x: Series, outcome: Series) -> Logistic:
    """The posterior mode by Newton's method. NaN stands for a column's mean."""
    centre, spread = np.nanmean(x, axis=0), np.nanstd(x, axis=0)
    scale = np.where(spread > 1e-12 * np.maximum(np.abs(centre), 1), spread, 1)
    z = _design(x, centre, scale)
    prior = np.array([_INTERCEPT_SD] + [_SLOPE_SD] * x.shape[1]) ** -2

    def deviance(b: Series) -> float:
        return float(2 * np.logaddexp(0, (1 - 2 * outcome) * (z @ b)).sum() + prior @ b**2)

    b = np.zeros(len(prior))
    for _ in range(100):
        p = logistic(z @ b)
        hessian = (z.T * p * (1 - p)) @ z + np.diag(prior)
        step = np.linalg.solve(hessian, z.T @ (outcome - p) - prior * b)
        if np.abs(step).max() < 1e-10:
            break
        while deviance(b + step) > deviance(b) + 1e-9:
            step /= 2
        b += step
    abic = deviance(b) + np.linalg.slogdet(hessian).logabsdet - np.log(prior).sum()
    return Logistic(centre, scale, b, np.asarray(np.linalg.inv(hessian), float), float(abic))


def logistic(score: Series) -> Series:
    return np.exp(-np.logaddexp(0, -score))


def log_mean_logistic(mean: Series, sd: Series) -> Series:
    """log E logistic(N(mean, sd²)), accurate in the far tail and for any width."""
    # logistic(q) = exp(q) logistic(-q) turns the far tail into the near one.
    is_far = mean < -(sd**2) / 2
    factor = np.where(is_far, mean + sd**2 / 2, 0)
    mean = np.where(is_far, -mean - sd**2, mean)

    nodes, weights = np.polynomial.hermite_e.hermegauss(60)
    terms = -np.logaddexp(0, -mean[:, None] - sd[:, None] * nodes)
    total = np.logaddexp.reduce(terms + np.log(weights / math.sqrt(2 * math.pi)), axis=1)

    # Gauss-Hermite steps over a logistic much narrower than the normal, so swap their roles.
    if (wide := sd > _WIDEST_FOR_HERMITE).any():
        at, step = np.linspace(-60, 60, 241, retstep=True)
        density = -np.logaddexp(0, at) - np.logaddexp(0, -at) + math.log(step)
        terms = scipy.special.log_ndtr((mean[wide, None] - at) / sd[wide, None])
        total[wide] = np.logaddexp.reduce(terms + density, axis=1)
    return np.asarray(np.minimum(factor + total, 0))


def _design(x: Series, centre: Series, scale: Series) -> Series:
    return np.column_stack([np.ones(len(x)), np.nan_to_num((x - centre) / scale)])
