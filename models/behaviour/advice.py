"""Better slots for one driver, judged by what the move does for them and for everyone else."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from models.arrays import Indices, Mask, Series
from models.behaviour.choice import Behaviour
from models.behaviour.margins import delay_to_others_min
from models.behaviour.population import slot_vehicles
from models.forecast import ChainForecast, Forecast, Parameters

REACH_MIN = 6 * 60
NEARBY_MIN = 2 * 60
_LEAST_SAVING_MIN = 5
_LEAST_SAVING_MIN_PER_H = 5
_MOST_ALTERNATIVES = 3
_APART_MIN = 60

Effect = Literal["helps", "none", "delays"]


class Alternative(NamedTuple):
    """`saves_others_min` is summed over all other vehicles. Either saving may be negative."""

    slot: int
    saves_min: float
    saves_others_min: float

    @property
    def effect_on_others(self) -> Effect:
        """The sum rests on the whole day's forecast, so little more than its sign is known."""
        if abs(self.saves_others_min) < _LEAST_SAVING_MIN:
            return "none"
        return "helps" if self.saves_others_min > 0 else "delays"


@dataclass(frozen=True)
class Advice:
    """The alternatives are in order of their worth to everyone.

    `best` is the first of them, unless it delays others. `nearest` is the quickest
    within two hours or, where none there is worth a move, the nearest that is. `latest` is the last
    open slot to meet a deadline, which may be the own one, and `in_time` says whether the own one
    does.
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
    exit: str,
    own: int,
    first_open: int = 0,
    leave_by_min: float | None = None,
    unmeasured: Sequence[int] = (),
    cut: Sequence[int] = (),
) -> Advice:
    """A move must save the driver five minutes, and five for each hour moved.

    The best nearby is offered whatever it costs others. The rest must also save everyone together
    more than the trouble of them. Someone whose slot ends after `leave_by_min` must go to the
    nearest that does not, and any further move is judged from there. The `unmeasured` slots only
    look clear, so nobody is sent to them, and those `cut` by a closure are quick only for a part.

    While trust is unsettled, a move is worth the less of the forecast and its rival. Otherwise a
    forecast that responses barely stir would send everyone to one slot.
    """
    slots = forecast.day.slots
    travel_min, index = forecast.trip(entry, exit).revised_min, np.arange(len(slots))
    in_time = np.array(slots.edges_min[1:]) <= (np.inf if leave_by_min is None else leave_by_min)
    usable = in_time & (index >= first_open) & ~np.isin(index, unmeasured)
    latest = int(index[usable][-1]) if leave_by_min is not None and usable.any() else None
    must_move = not in_time[own]
    if not usable.any():
        return Advice((), not must_move)
    start = latest if must_move and latest is not None else own
    away_min = np.abs(slots.middles_min - slots.middles_min[start])
    gains = usable & _is_worth_moving(travel_min, start, away_min) & ~np.isin(index, cut)
    candidates = np.flatnonzero((gains | (index == start)) & (index != own))
    if not candidates.size:
        return Advice((), not must_move, latest=latest)

    both = (each for each in (forecast, forecast.rival) if each)
    savings_min = np.array([_savings_min(each, entry, exit, own, candidates) for each in both])
    sure_min = dict(zip(candidates.tolist(), savings_min[:, 0].min(axis=0).tolist(), strict=True))
    trouble_min = behaviour.inconvenience_min(slots)[own, candidates]
    worth_min = savings_min.sum(axis=1).min(axis=0) - trouble_min
    ranked = [
        Alternative(int(candidates[i]), *savings_min[0, :, i].tolist())
        for i in np.argsort(-worth_min, kind="stable")
    ]
    worthwhile = ranked if must_move else ranked[: (worth_min > 0).sum()]
    # Of two that are equally quick and near, the one that is better for everyone.
    nearest = min(
        (each.slot for each in ranked if gains[each.slot]),
        key=lambda slot: (max(away_min[slot], NEARBY_MIN), -round(sure_min[slot]), away_min[slot]),
        default=None,
    )
    promised = [each for each in ranked if each.slot in (nearest, latest if must_move else None)]
    picked = _varied(worthwhile, promised, own, slots.middles_min)
    best = next((each.slot for each in worthwhile[:1] if each.effect_on_others != "delays"), None)
    return Advice(tuple(sorted(picked, key=ranked.index)), not must_move, best, nearest, latest)


def move_to_other_date(
    forecast: ChainForecast, own: int, other: ChainForecast, slot: int, entry: str, exit: str
) -> Alternative:
    """What it saves to take a slot of the `other` forecast instead."""
    left_min = _costs_min(forecast, entry, exit, np.array([own]))
    saves_min = (left_min - _costs_min(other, entry, exit, np.array([slot])))[:, 0]
    return Alternative(int(slot), *saves_min.tolist())


def _savings_min(
    forecast: ChainForecast, entry: str, exit: str, own: int, slots: Indices
) -> Series:
    costs_min = _costs_min(forecast, entry, exit, np.append(slots, own))
    return np.asarray(costs_min[:, -1:] - costs_min[:, :-1])


def _costs_min(forecast: ChainForecast, entry: str, exit: str, slots: Indices) -> Series:
    """Of joining in each slot: a row for the driver, and a row for all others together."""
    others_min = np.zeros(len(slots))
    if passed := forecast.chain.passed(entry, exit):
        group = _vehicles_an_answer(forecast.bottlenecks[passed[0].id], forecast.day.parameters)
        others_min = delay_to_others_min(forecast, entry, slots, group)
    return np.array([forecast.trip(entry, exit).revised_min[slots], others_min])


def _is_worth_moving(travel_min: Series, start: int, away_min: Series) -> Mask:
    """Also by the two times as they are printed."""
    printed_min = travel_min.round()
    saves_min = np.minimum(travel_min[start] - travel_min, printed_min[start] - printed_min)
    least_min = np.maximum(_LEAST_SAVING_MIN_PER_H * away_min / 60, _LEAST_SAVING_MIN)
    return np.asarray((away_min <= REACH_MIN) & (saves_min >= least_min))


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
