"""What can be learnt from a table like Oguchi's Table 6, and how well it holds on unseen sags.

None of this is in the paper.
"""

from collections.abc import Sequence
from dataclasses import fields

import numpy as np

from models.arrays import Mask, Series
from models.sags.logistic import Logistic, fit_logistic, logistic
from models.sags.rule import Factors

_CAPS = np.array([3000, 140, 5000, 12])  # Of the last four factors.
_LEAST = 1e-6  # A rise can be zero or less, and has no logarithm then.


def fit_congestion(sags: Sequence[Factors], congested: Mask) -> Logistic:
    return fit_logistic(_logs(sags), congested.astype(float))


def congestion_probability(model: Logistic, sags: Sequence[Factors]) -> Series:
    """Indicative only: it can contradict the rule, and the radius's slope has the wrong sign."""
    return logistic(model.score(_logs(sags))[0])


def probabilities_left_out(sags: Sequence[Factors], congested: Mask) -> Series:
    """Each sag's probability, from a fit to all the others."""
    x = _logs(sags)
    scores = [
        fit_logistic(x[others], congested[others].astype(float)).score(x[~others])[0]
        for others in ~np.eye(len(sags), dtype=bool)
    ]
    return logistic(np.concatenate(scores))


def verdicts_left_out(sags: Sequence[Factors], congested: Mask) -> Mask:
    """Each sag's verdict, with thresholds read off the others.

    As in the paper, a factor protects where it is better than at every congested sag.
    """
    x = _table(sags)
    verdicts = []
    for index, sag in enumerate(x):
        jammed = x[congested & (np.arange(len(x)) != index)]
        angle, radius = jammed[:, 0], jammed[:, 1]
        is_visible = sag[0] > 0 and not ((angle >= sag[0]) & (radius <= sag[1])).any()
        verdicts.append(not is_visible and not (sag[2:] < np.fmin.reduce(jammed[:, 2:])).any())
    return np.array(verdicts)


def _table(sags: Sequence[Factors]) -> Series:
    names = [field.name for field in fields(Factors)]
    return np.array([[known.get(n) for n in names] for known in map(Factors.known, sags)], float)


def _logs(sags: Sequence[Factors]) -> Series:
    x = _table(sags)
    x[:, 3:] = np.fmin(x[:, 3:], _CAPS)
    return np.log(np.maximum(x, _LEAST))
