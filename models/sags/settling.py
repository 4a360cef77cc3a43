"""Where the head of a queue stays, as published by Muto, Kasai and Terabe.

For reproduction only: Table 5 gives 0.73 at every sag, and a single event has no best fit.
"""

from dataclasses import dataclass

import numpy as np

from models.arrays import Series
from models.sags.logistic import log_mean_logistic, logistic


@dataclass(frozen=True)
class Coefficients:
    s_uphill: float
    l_change_rate: float
    cl_left_curvature: float
    cr_right_curvature: float
    n_night: float
    d_down_to_down: float
    f_diverge_per_km: float


@dataclass(frozen=True)
class PassedSag:
    """A sag that a queue's head reached. Left curvature is negative."""

    uphill_index: float
    grade_change_rate_pct_per_100m: float
    left_curvature_per_m: float
    right_curvature_per_m: float
    night: float
    down_to_down: float
    diverge_distance_km: float


def published_score(by: Coefficients, sag: PassedSag) -> float:
    """The log odds that the queue settles at this sag."""
    return (
        by.s_uphill * sag.uphill_index
        + by.l_change_rate * (1 - sag.grade_change_rate_pct_per_100m)
        + by.cl_left_curvature * (1 + sag.left_curvature_per_m)
        + by.cr_right_curvature * (1 - sag.right_curvature_per_m)
        + by.n_night * sag.night
        - by.d_down_to_down * sag.down_to_down
        + by.f_diverge_per_km * sag.diverge_distance_km
    )


def event_abic(score: Series, w: float, settled: Series) -> float:
    """-2 log ∫ Bernoulli(logistic(q)) N(q; score, w²) dq, with Eq 10's square and constant."""
    return float(-2 * log_mean_logistic((2 * settled - 1) * score, np.full(len(score), w)).sum())


def posterior_mode(score: Series, w: float, settled: Series) -> Series:
    """The q that solves settled - logistic(q) = (q - score) / w², by bisection."""
    low, high = score - w**2, score + w**2
    for _ in range(100):
        q = (low + high) / 2
        is_low = q - score < w**2 * (settled - logistic(q))
        low, high = np.where(is_low, q, low), np.where(is_low, high, q)
    return (low + high) / 2
