"""Better slots for one driver, judged by what the move does for them and for everyone else."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from models.arrays import Series
from models.behaviour.choice import Behaviour
from models.behaviour.margins import delay_to_others_min
from models.behaviour.population import slot_vehicles
from models.forecast import ChainForecast, Forecast, Parameters, Slots, TripTimes

REACH_MIN = 6 * 60
_LEAST_SAVING_MIN = 5
_MOST_ALTERNATIVES = 3
_APART_MIN = 60
_MOST_OF_THE_SAVING = 0.75


class Alternative(NamedTuple):
    """`saves_others_min` is summed over all other vehicles. Either saving may be negative."""

    slot: int
    saves_min: float
    saves_others_min: float


@dataclass(frozen=True)
class Advice:
    """The alternatives are in order of their worth to everyone.

    `best` is the first of them, unless it does more harm than good. `nearest` gains most of the
    saving with the least shift. `latest` is the last open slot to meet a deadline, which may be
    the own one, and `in_time` says whether the own one does.
    """

    alternatives: tuple[Alternative, ...]
    in_time: bool
    best: int | None = None
    nearest: int | None = None
    latest: int | None = None


def advise(
    forecast: ChainForecast,
    behaviour: Behaviour,
    entry: str,
    exit: str | None,
    own: int,
    first_open: int = 0,
    spare_min: Series | None = None,
    unmeasured: Sequence[int] = (),
) -> Advice:
    """A move must save the driver time, and everyone together more than the trouble of it.

    The nearest good slot is offered whatever it costs others. `spare_min` is what each slot leaves
    before a deadline; for someone who would miss it, any slot that meets it will do. The
    `unmeasured` slots only look clear, so nobody is sent to them.
    """
    slots = forecast.day.slots
    travel_min, index = forecast.trip(entry, exit).revised_min, np.arange(len(slots))
    in_time = np.full(len(slots), True) if spare_min is None else spare_min >= 0
    usable = in_time & (index >= first_open) & ~np.isin(index, unmeasured)
    latest = int(index[usable][-1]) if spare_min is not None and usable.any() else None
    possible, must_move = usable & (index != own), not in_time[own]
    away_min = np.abs(slots.middles_min - slots.middles_min[own])
    if must_move:
        possible &= away_min <= away_min[possible].min(initial=np.inf) + REACH_MIN
    else:
        possible &= (away_min <= REACH_MIN) & (travel_min <= travel_min[own] - _LEAST_SAVING_MIN)
    candidates = np.flatnonzero(possible)
    if not candidates.size:
        return Advice((), not must_move, latest=latest)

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
    ]
    worthwhile = ranked if must_move else ranked[: (worth_min > 0).sum()]
    nearest = _nearest(ranked, away_min)
    promised = [each for each in ranked if each.slot in (nearest, latest if must_move else None)]
    picked = _varied(worthwhile, promised, own, slots.middles_min)
    best = worthwhile[0].slot if worthwhile else None
    return Advice(tuple(sorted(picked, key=ranked.index)), not must_move, best, nearest, latest)


def latest_passing_min(forecast: ChainForecast, entry: str, exit: str | None) -> Series:
    """When each slot has passed the trip's last bottleneck, or without one, has arrived."""
    passed = forecast.chain.passed(entry, exit)
    way = (
        forecast.between(entry, passed[-1].bottleneck_km) if passed else forecast.trip(entry, exit)
    )
    return latest_arrival_min(forecast.day.slots, way)


def latest_arrival_min(slots: Slots, way: TripTimes) -> Series:
    """For someone who joins at each slot's very end, by the top of the range where there is one."""
    travel_min = np.fmax(way.revised_min, way.high_min)
    ends_min = np.array(slots.edges_min[1:])
    at_end_min = np.interp(ends_min, slots.middles_min, travel_min)
    return np.asarray(ends_min + np.maximum(travel_min, at_end_min))


def _nearest(ranked: list[Alternative], away_min: Series) -> int | None:
    """Of two that are equally near, the one that is better for everyone."""
    enough_min = max(_MOST_OF_THE_SAVING * max(e.saves_min for e in ranked), _LEAST_SAVING_MIN)
    good = [each.slot for each in ranked if each.saves_min >= enough_min]
    return min(good, key=lambda slot: away_min[slot], default=None)


def _vehicles_an_answer(forecast: Forecast, parameters: Parameters) -> float:
    """Eq 5, also before the first answer: whoever takes advice stands for this many."""
    vehicles = slot_vehicles(forecast.joiners or forecast.baseline).sum()
    informed = parameters.gamma * parameters.informed_share * vehicles
    return max(float(informed) / max(forecast.respondents, parameters.expected_responses), 1.0)


def _varied(
    ranked: list[Alternative], promised: list[Alternative], own: int, middles_min: Series
) -> list[Alternative]:
    """The best and the promised, then the best the other way, then any not right beside them."""
    picked = list(dict.fromkeys(ranked[:1] + promised))
    other_way = [each for each in ranked if (each.slot < own) != (ranked[0].slot < own)]
    for each in other_way[:1] + ranked:
        gaps_min = (abs(middles_min[each.slot] - middles_min[other.slot]) for other in picked)
        if len(picked) < _MOST_ALTERNATIVES and min(gaps_min) >= _APART_MIN:
            picked.append(each)
    return picked
