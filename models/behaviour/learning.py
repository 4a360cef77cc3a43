"""How far to trust respondents: `alpha_max` and `gamma`, from dates that were measured."""

import datetime as dt
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import product
from typing import NamedTuple

import numpy as np
import scipy

from models.arrays import Series
from models.errors import InputError
from models.forecast import Chain, ChainDay, forecast_chain_date

LEAST_DATES = 5
_LEAST_GAIN_MIN = 0.1


class Trust(NamedTuple):
    alpha_max: float
    gamma: float


# The first is the baseline: it ignores every answer.
_CANDIDATES = [
    Trust(*pair)
    for pair in product(
        (0, 0.02, 0.05, 0.1, 0.15, 0.2, 0.3, 0.45, 0.7, 1), (0, 0.15, 0.3, 0.5, 0.75, 1, 1.5, 2.5)
    )
]


class PastDate(NamedTuple):
    """`days` holds the date and those that bear on it.

    `actual_min` is by entry and exit, with NaN in a slot that was not measured.
    """

    date: dt.date
    days: Mapping[dt.date, ChainDay]
    actual_min: Mapping[tuple[str, str | None], Series]


@dataclass(frozen=True)
class Lesson:
    """Mean absolute errors. That of `learnt` is on dates left out of the learning."""

    learnt: Trust
    baseline_error_min: float
    current_error_min: float
    learnt_error_min: float
    is_better: bool


def learn(chain: Chain, season: Sequence[PastDate], current: Trust) -> Lesson:
    """Each date in turn is forecast with the values that the other dates teach."""
    if len(season) < LEAST_DATES:
        raise InputError(
            "Learning takes %(least)s past dates with both actuals and real responses. "
            "There are %(count)s.",
            least=LEAST_DATES,
            count=len(season),
        )
    trusts = [*_CANDIDATES, current]
    table = np.array([[error_min(chain, past, trust) for trust in trusts] for past in season])
    errors, current_errors = table[:, :-1], table[:, -1]
    left_out = np.array([row[_best(np.delete(errors, i, axis=0))] for i, row in enumerate(errors)])
    learnt = _CANDIDATES[_best(errors)]
    return Lesson(
        learnt=learnt,
        baseline_error_min=float(errors[:, 0].mean()),
        current_error_min=float(current_errors.mean()),
        learnt_error_min=float(left_out.mean()),
        is_better=learnt != current and _is_gain(current_errors - left_out, confidence=0.8),
    )


def error_min(chain: Chain, past: PastDate, trust: Trust) -> float:
    days = {
        when: replace(
            day, parameters=replace(day.parameters, alpha_max=trust.alpha_max, gamma=trust.gamma)
        )
        for when, day in past.days.items()
    }
    forecast = forecast_chain_date(chain, days, past.date)
    misses = [forecast.trip(*way).revised_min - actual for way, actual in past.actual_min.items()]
    return float(np.nanmean(np.abs(misses)))


def _best(errors: Series) -> int:
    """The best of many wins a little by chance, so it must beat the baseline clearly."""
    best = int(errors.mean(axis=0).round(6).argmin())
    return best if _is_gain(errors[:, 0] - errors[:, best], confidence=0.975) else 0


def _is_gain(gains_min: Series, confidence: float) -> bool:
    """A one-sided paired t-test."""
    dates = len(gains_min)
    doubt_min = (
        scipy.special.stdtrit(dates - 1, confidence) * gains_min.std(ddof=1) / np.sqrt(dates)
    )
    return bool(gains_min.mean() > max(doubt_min, _LEAST_GAIN_MIN))
