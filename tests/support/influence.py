"""The example's Sunday under simulated answers, weighed and screened without a database."""

from collections import Counter

import numpy as np

from app.forecasting.corridors.schemas import EXAMPLE_CORRIDOR, CorridorSpec
from app.forecasting.forecasts.baselines import FIG_3
from models.forecast import ChainDay, ResponseCount, Slots, TravelTimes, forecast_chain_day
from models.influence.screening import implausible_groups
from models.influence.traits import Answers
from models.influence.weights import shared_weight

MOST_WEIGHT = 2
CHAIN = CorridorSpec(**EXAMPLE_CORRIDOR).model


def minutes(answers, most_weight=MOST_WEIGHT):
    load = Counter(answer.network for answer in answers)
    counts = tuple(
        ResponseCount("gotemba", planned, chosen, shared_weight(load[network], most_weight))
        for network, planned, chosen, *_ in answers
    )
    stated = TravelTimes("gotemba", tuple(FIG_3["travel_times"]["minutes"]))
    day = ChainDay(Slots.regular(60), {CHAIN.last.id: stated}, counts=counts)
    return forecast_chain_day(CHAIN, day).trip("gotemba", "tokyo").revised_min


def screened(answers, every=1, start=0, leaves_soon=False):
    """After each few answers, how many there are so far and which of them are held."""
    _, network = np.unique([a.network for a in answers], return_inverse=True)
    planned, chosen = np.array([a[1:3] for a in answers]).T
    held, soon = np.zeros(len(answers), dtype=bool), np.full(len(answers), leaves_soon)
    columns = (planned, chosen, planned != chosen, soon)
    for so_far in [*range(start + every, len(answers), every), len(answers)]:
        seen = Answers(network[:so_far], ~held[:so_far], *(each[:so_far] for each in columns))
        for group in implausible_groups(seen, MOST_WEIGHT):
            held[:so_far] |= group.members
        yield so_far, held[:so_far].copy()


def finally_held(answers, **options):
    *_, (_, held) = screened(answers, **options)
    return held


def bent_min(answers, held):
    """The most that a slot differs from the forecast that the honest drivers alone would give."""
    counted = [answer for answer, is_held in zip(answers, held, strict=False) if not is_held]
    honest = [answer for answer in answers[: len(held)] if not answer.network.startswith("script")]
    return float(abs(minutes(counted) - minutes(honest)).max())


def sharing_and_sampling_min(crowds):
    """Root mean squares of the worst slot's difference: from sharing the networks' weight, and
    between two crowds that both count equally."""
    equal = np.array([minutes(crowd, most_weight=len(crowd)) for crowd in crowds])
    shared = np.array([minutes(crowd) for crowd in crowds])
    differences = shared - equal, equal - np.roll(equal, 1, axis=0)
    return [float(np.sqrt((abs(each).max(axis=1) ** 2).mean())) for each in differences]
