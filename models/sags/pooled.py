"""Where a queue settles: one logistic regression over all events. Not in Muto's paper."""

from dataclasses import dataclass

import numpy as np

from models.arrays import Indices, Series
from models.sags.logistic import Logistic, fit_logistic, log_mean_logistic, logistic

_Z_90 = 1.644854


@dataclass(frozen=True, eq=False)
class Chances:
    """For sags that a queue's head has reached. Rank 1 is the likeliest, and ties share a rank."""

    probability: Series
    lower90: Series
    upper90: Series
    rank: Indices


@dataclass(frozen=True)
class LeftOut:
    """Each event predicted from the others. Ties earn their share of a point."""

    events: int
    settled_first: float
    pairs: int
    pairs_in_order: float
    brier: float
    base_rate_brier: float


def uphill_index(grade_out_pct: float) -> float:
    """The paper omits the divisor, which follows from its tables."""
    return grade_out_pct / 2


def settling_chances(model: Logistic, x: Series) -> Chances:
    mean, sd = model.score(x)
    probability = np.exp(log_mean_logistic(mean, sd))
    descending = -probability.round(12)
    rank = np.searchsorted(np.sort(descending), descending) + 1
    return Chances(probability, logistic(mean - _Z_90 * sd), logistic(mean + _Z_90 * sd), rank)


def leave_out_events(x: Series, settled: Series, event: Indices) -> LeftOut:
    """Needs two events or more."""
    events = np.unique(event)
    first = in_order = pairs = error = base_error = 0.0
    for held in (event == each for each in events):
        chances = settling_chances(fit_logistic(x[~held], settled[~held]), x[held])
        outcome = settled[held]
        first += outcome[chances.rank == 1].mean()
        lead = chances.rank[outcome == 0] - chances.rank[outcome == 1][:, None]
        in_order += (lead > 0).sum() + (lead == 0).sum() / 2
        pairs += lead.size
        error += ((chances.probability - outcome) ** 2).sum()
        base_error += ((settled[~held].mean() - outcome) ** 2).sum()
    return LeftOut(len(events), first, int(pairs), in_order, error / len(x), base_error / len(x))
