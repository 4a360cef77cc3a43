"""The choice model's costs, by maximum likelihood from what people saw and chose."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from models.arrays import Indices, Series
from models.behaviour.choice import Behaviour, log_sizes, logit, move_features
from models.errors import InputError
from models.forecast import Slots

LEAST_CHOICES = 100
LEAST_EACH_WAY = 10
_MOST_STEPS = 60


class Observation(NamedTuple):
    """One person's choice within a date. The slots before `first_open` had passed."""

    slots: Slots
    shown_min: Sequence[float]
    planned: int
    chosen: int
    first_open: int = 0


@dataclass(frozen=True)
class Fit:
    """`standard_errors` has the fitted fields of `Behaviour`. Nobody saw a toll, so that is not."""

    behaviour: Behaviour
    standard_errors: dict[str, float]
    log_likelihood: float


class _Group(NamedTuple):
    """Choices among equally many slots. `costs` is by person, slot and coefficient."""

    costs: Series
    offsets: Series
    chosen: Indices


def fit_behaviour(observations: Sequence[Observation]) -> Fit:
    """Raises `InputError`, with the reason, where the choices cannot support a fit."""
    earlier = sum(each.chosen < each.planned for each in observations)
    later = sum(each.chosen > each.planned for each in observations)
    kept = len(observations) - earlier - later
    if len(observations) < LEAST_CHOICES or min(earlier, later, kept) < LEAST_EACH_WAY:
        raise InputError(
            "Too few choices to fit. It takes %(least)s, with %(each)s each of kept, earlier and "
            "later. There are %(kept)s, %(earlier)s and %(later)s.",
            least=LEAST_CHOICES,
            each=LEAST_EACH_WAY,
            kept=kept,
            earlier=earlier,
            later=later,
        )
    weights, covariance, log_likelihood = _maximise(_groups(observations))
    scale, costs = float(weights[0]), weights[1:]
    if not scale > 2 * np.sqrt(covariance[0, 0]) or costs[:2].min() <= 0:
        raise InputError(
            "These choices show no clear liking for shorter trips near the planned time, "
            "so they give no costs."
        )
    # The delta method: each cost in minutes is its weight over that of a minute.
    slopes = np.vstack([np.column_stack([-costs / scale**2, np.eye(3) / scale]), [1, 0, 0, 0]])
    errors = np.sqrt(np.diag(slopes @ covariance @ slopes.T)).tolist()
    names = ("earlier_min_per_h", "later_min_per_h", "change_min", "scale_per_min")
    values = dict(zip(names, [*(costs / scale).tolist(), scale], strict=True))
    return Fit(Behaviour(**values), dict(zip(names, errors, strict=True)), log_likelihood)


def _groups(observations: Sequence[Observation]) -> list[_Group]:
    by_slots = defaultdict(list)
    for each in observations:
        by_slots[each.slots].append(each[1:])
    groups = []
    for slots, rows in by_slots.items():
        shown_min, planned, chosen, first_open = (np.array(c) for c in zip(*rows, strict=True))
        costs = np.dstack([shown_min, move_features(slots)[planned]])
        is_open = np.arange(len(slots)) >= np.minimum(first_open, chosen)[:, None]
        groups.append(_Group(costs, np.where(is_open, log_sizes(slots)[planned], -np.inf), chosen))
    return groups


def _maximise(groups: list[_Group]) -> tuple[Series, Series, float]:
    """The log-likelihood is concave in the weights, so Newton's steps find its one maximum."""
    weights = np.zeros(4)
    value, gradient, information = _likelihood(groups, weights)
    length = 1.0
    for _ in range(_MOST_STEPS):
        if np.linalg.matrix_rank(information, rtol=1e-11) < len(weights):
            break
        step = np.linalg.solve(information, gradient)
        if gradient @ step < 1e-8:
            return weights, np.asarray(np.linalg.inv(information), dtype=float), value
        tried = _likelihood(groups, weights + length * step)
        if tried[0] > value:
            weights, length = weights + length * step, 1.0
            value, gradient, information = tried
        else:
            length /= 4
    raise InputError("The times shown and chosen vary too little to tell the costs apart.")


def _likelihood(groups: list[_Group], weights: Series) -> tuple[float, Series, Series]:
    """The log-likelihood, its gradient, and the information matrix."""
    value, gradient, information = 0.0, np.zeros(4), np.zeros((4, 4))
    for costs, offsets, chosen in groups:
        people, shares = np.arange(len(chosen)), logit(offsets - costs @ weights)
        centred = costs - shares[:, None, :] @ costs
        value += float(np.log(np.maximum(shares[people, chosen], 1e-300)).sum())
        gradient -= centred[people, chosen].sum(axis=0)
        information += (centred * shares[:, :, None]).reshape(-1, 4).T @ centred.reshape(-1, 4)
    return value, gradient, information
