"""Better slots for one driver, judged by what the move does for them and for everyone else."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from models.arrays import Series
from models.behaviour.choice import Behaviour
from models.behaviour.margins import delay_to_others_min
from models.behaviour.population import slot_vehicles
from models.forecast import ChainForecast, Forecast, Parameters

REACH_MIN = 6 * 60
_LEAST_SAVING_MIN = 5
_MOST_ALTERNATIVES = 3
_APART_MIN = 60


class Alternative(NamedTuple):
    """`saves_others_min` is summed over all other vehicles. Either saving may be negative."""

    slot: int
    saves_min: float
    saves_others_min: float


@dataclass(frozen=True)
class Advice:
    """The best alternative comes first. `in_time` says whether the own slot meets the deadline."""

    alternatives: tuple[Alternative, ...]
    in_time: bool


def advise(
    forecast: ChainForecast,
    behaviour: Behaviour,
    entry: str,
    exit: str | None,
    own: int,
    first_open: int = 0,
    deadline_min: float = np.inf,
    unmeasured: Sequence[int] = (),
) -> Advice:
    """A move must save the driver time, and everyone together more than the trouble of it.

    For someone who would miss the deadline, any slot that meets it will do. The `unmeasured`
    slots only look clear, so nobody is sent to them.
    """
    slots = forecast.day.slots
    travel_min, index = forecast.trip(entry, exit).revised_min, np.arange(len(slots))
    in_time = latest_passing_min(forecast, entry, exit) <= deadline_min
    possible = in_time & (index >= first_open) & (index != own) & ~np.isin(index, unmeasured)
    must_move = not in_time[own]
    away_min = np.abs(slots.middles_min - slots.middles_min[own])
    if must_move:
        possible &= away_min <= away_min[possible].min(initial=np.inf) + REACH_MIN
    else:
        possible &= (away_min <= REACH_MIN) & (travel_min <= travel_min[own] - _LEAST_SAVING_MIN)
    candidates = np.flatnonzero(possible)
    if not candidates.size:
        return Advice((), bool(in_time[own]))

    others_min = np.zeros(len(candidates) + 1)
    if passed := forecast.chain.passed(entry, exit):
        group = _vehicles_an_answer(forecast.bottlenecks[passed[0].id], forecast.day.parameters)
        others_min = delay_to_others_min(forecast, entry, np.append(candidates, own), group)
    saves_min = travel_min[own] - travel_min[candidates]
    saves_others_min = others_min[-1] - others_min[:-1]
    worth_min = saves_min + saves_others_min - behaviour.inconvenience_min(slots)[own, candidates]
    ranked = [
        Alternative(int(candidates[i]), float(saves_min[i]), float(saves_others_min[i]))
        for i in np.argsort(-worth_min, kind="stable")
        if must_move or worth_min[i] > 0
    ]
    return Advice(_varied(ranked, own, slots.middles_min), bool(in_time[own]))


def latest_passing_min(forecast: ChainForecast, entry: str, exit: str | None) -> Series:
    """When someone who joins at the very end of each slot passes their trip's last bottleneck.

    On a trip that passes none, it is when they arrive.
    """
    passed, slots = forecast.chain.passed(entry, exit), forecast.day.slots
    way = (
        forecast.between(entry, passed[-1].bottleneck_km) if passed else forecast.trip(entry, exit)
    )
    travel_min = way.revised_min
    ends_min = np.array(slots.edges_min[1:])
    at_end_min = np.interp(ends_min, slots.middles_min, travel_min)
    return np.asarray(ends_min + np.maximum(travel_min, at_end_min))


def _vehicles_an_answer(forecast: Forecast, parameters: Parameters) -> float:
    """Eq 5, also before the first answer: whoever takes advice stands for this many."""
    vehicles = slot_vehicles(forecast.joiners or forecast.baseline).sum()
    informed = parameters.gamma * parameters.informed_share * vehicles
    return max(float(informed) / max(forecast.respondents, parameters.expected_responses), 1.0)


def _varied(ranked: list[Alternative], own: int, middles_min: Series) -> tuple[Alternative, ...]:
    """The best, the best in the other direction, then the next that is not right beside them."""
    other_way = [each for each in ranked if (each.slot < own) != (ranked[0].slot < own)]
    picked = ranked[:1] + other_way[:1]
    for each in ranked:
        gaps_min = (abs(middles_min[each.slot] - middles_min[other.slot]) for other in picked)
        if len(picked) < _MOST_ALTERNATIVES and min(gaps_min) >= _APART_MIN:
            picked.append(each)
    return tuple(sorted(picked, key=ranked.index))
