"""Where queues have their head, day after day."""

from dataclasses import dataclass
from itertools import zip_longest

import numpy as np

from models.arrays import Indices, Mask, Series
from models.detectors.evidence import Evidence
from models.detectors.readings import Direction
from models.detectors.robust import lasting, median, ratio

# Shares of the free speed.
_QUEUED, _GETS_AWAY = 0.75, 0.15
# A head that moves on sooner is a wave, or a queue that is clearing from the front.
_STANDS_MIN = 15
_SAME_PLACE_KM = 1.9
_LEAST_SHARE_OF_DAYS, _SHARE_OF_WORST, _SHARE_OF_NEXT = 0.05, 0.05, 0.5
_STANDS_OUT, _ENOUGH_TO_COMPARE = 2.5, 6
_MOST = 20


@dataclass(frozen=True)
class Head:
    """`weight` ranks heads by the delay behind them."""

    km: float
    weight: float
    recurs: bool


def find_heads(evidence: Evidence, direction: Direction) -> list[Head]:
    """The worst first. Each is halfway between two stations, or else at the last one."""
    way = 1 if direction == "increasing" else -1
    km = evidence.readings.km[::way]
    posts_km = np.append((km[:-1] + km[1:]) / 2, km[-1])
    delays = _daily_delays(evidence, way)
    weights = _weight(delays)
    recorded = len(delays)
    least_days = max(1 + (recorded > 2) + (recorded > 14), _LEAST_SHARE_OF_DAYS * recorded)
    heads: list[Head] = []
    elsewhere = np.ones(len(km), dtype=bool)
    for peak, members in _places(posts_km, weights).items():
        if abs(posts_km[peak] - km[0]) < 0.05:
            continue
        others = np.delete(np.where(elsewhere, weights, np.nan), members)
        worst = next((head.weight for head in heads if head.recurs), 0)
        # Over the years incidents happen everywhere, and a bottleneck must stand out from them.
        usual = median(others) if worst and np.isfinite(others).sum() >= _ENOUGH_TO_COMPARE else 0
        beside = weights[max(peak - 1, 0) : peak + 2].max()
        least = max(_STANDS_OUT * usual, _SHARE_OF_WORST * worst, _SHARE_OF_NEXT * beside)
        recurs = np.count_nonzero(delays[:, peak]) >= least_days and weights[peak] >= least
        recurs = recurs and sum(head.recurs for head in heads) < _MOST
        elsewhere[members] = not recurs
        heads.append(Head(round(float(posts_km[peak]), 3), float(weights[peak]), bool(recurs)))
    return heads


def head_stands(evidence: Evidence, station: int, ahead: int | None) -> Mask:
    """When a queue stood at a station while traffic got away at the one `ahead`, if there is one.

    One share of the free speed serves all stations. Their critical speeds differ, and would put
    a head wherever the next station's is lower.
    """
    own = _relative_speed(evidence, station)
    beyond = np.ones(len(own)) if ahead is None else _relative_speed(evidence, ahead)
    is_head = (own < _QUEUED) & (beyond >= _QUEUED) & (beyond - own >= _GETS_AWAY)
    is_head &= np.isfinite(evidence.branches.critical_speed_kmh[station])
    return lasting(is_head, evidence.readings.steps_in(_STANDS_MIN))


def _relative_speed(evidence: Evidence, station: int) -> Series:
    free_kmh = evidence.branches.free_speed_kmh[station]
    return ratio(evidence.readings.speed_kmh[:, station], free_kmh)


def _daily_delays(evidence: Evidence, way: int) -> Series:
    """By day and station, the delay in the queues that stood with their head just past it."""
    readings = evidence.readings
    free_h = np.gradient(readings.km) / evidence.branches.free_speed_kmh
    days = np.unique(evidence.day_of_row, return_inverse=True)[1]
    behind_h: Series = np.zeros(len(days))
    delays, order = [], range(len(readings.km))[::way]
    for station, ahead in zip_longest(order, order[1:]):
        own = _relative_speed(evidence, station)
        own_h = free_h[station] * np.nan_to_num(ratio(1 - own, own))
        behind_h = np.where(own >= _QUEUED, 0, behind_h + own_h)
        stands = head_stands(evidence, station, ahead)
        delays.append(np.bincount(days, behind_h * stands * readings.step_min))
    return np.array(delays, dtype=float).T


def _weight(delays: Series) -> Series:
    """The root lets a queue that recurs outweigh one great incident."""
    return np.asarray(np.sqrt(delays).sum(axis=0))


def _places(posts_km: Series, weights: Series) -> dict[int, Indices]:
    """A head wanders, so each peak takes in those near it and those next to it."""
    places, left = {}, weights > 0
    while left.any():
        peak = int(np.where(left, weights, 0).argmax())
        beside = np.abs(np.arange(len(weights)) - peak) <= 1
        near = np.abs(posts_km - posts_km[peak]) <= _SAME_PLACE_KM
        members = left & (near | beside)
        places[peak] = np.flatnonzero(members)
        left &= ~members
    return places
