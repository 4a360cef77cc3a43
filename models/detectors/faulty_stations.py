"""Stations that disagree with the road on both sides of them.

Ramps and speed limits change traffic in steps, which leaves a sound station like one side at
least. The station at an end has only one side, so it is given more room.
"""

import math
from collections.abc import Callable, Container, Iterator

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from models.arrays import Mask, Series
from models.detectors.readings import Readings
from models.detectors.robust import median, neighbours, quantile, ratio
from models.errors import Message

_STATIONS_A_SIDE = 3
# The least ratio to the neighbours that passes: between two sides, and at an end.
_FLOW_LIMITS = (0.7, 0.55)
_SPEED_LIMITS = (0.75, 0.65)
_LEAST_COMPARED = 24
_QUIET_SHARE = 1 / 3
SLOWEST_SECTION, _STEADY = 0.3, 0.88
_ROOM_TO_GET_AWAY_KM = 6
FEW_SHARE, _ENOUGH_MIN = 0.1, 720

Faults = dict[int, Message]
Test = Callable[[Readings], Iterator[tuple[int, Message]]]


def without_data(readings: Readings, false: Mask) -> Faults:
    """`false` marks the readings already taken out. A station may be new, or have been removed."""
    usable, faults = np.isfinite(readings.speed_kmh).sum(axis=0), {}
    few = (
        min(FEW_SHARE * float(np.median(usable)), readings.steps_in(_ENOUGH_MIN))
        if len(usable)
        else 0
    )
    for station, (good, bad) in enumerate(zip(usable, false.sum(axis=0), strict=True)):
        if bad > max(good, few):
            faults[station] = Message("Most of its readings are zeros, stuck or impossible.")
        elif good <= few:
            faults[station] = Message("It has few or no usable readings.")
    return faults


def compared(readings: Readings, test: Test, faults: Container[int]) -> Faults:
    """Those that fail the test, among the stations that have none of these faults."""
    sound = is_clear_of(faults, readings) & readings.has_speed
    if sound.sum() < 3:
        return {}
    places = np.flatnonzero(sound).tolist()
    return {places[at]: reason for at, reason in test(readings.at(sound))}


def count_faults(readings: Readings, faults: Faults) -> Faults:
    """These say nothing against a station's speeds: it may stand between a junction's ramps."""
    others = {*faults, *np.flatnonzero(~readings.has_flow).tolist()}
    wrong = compared(readings, _wrong_counts, others)
    return wrong | compared(readings, _erratic, {*others, *wrong})


def is_clear_of(faults: Container[int], readings: Readings) -> Mask:
    return np.array([station not in faults for station in range(len(readings.km))], dtype=bool)


def wrong_speeds(readings: Readings) -> Iterator[tuple[int, Message]]:
    speed = readings.speed_kmh
    for station, share in _out_of_line(quantile(speed, 0.9), _SPEED_LIMITS):
        beside = speed[:, neighbours(station, len(readings.km))]
        if readings.has_flow[station] or not _is_slow_section(speed[:, station], beside, share):
            reason = Message(
                "On a clear road its speed is %(percent).0f %% of its neighbours’.",
                percent=100 * share,
            )
            yield station, reason


def _is_slow_section(own_kmh: Series, beside_kmh: Series, share: float) -> bool:
    """A low limit gives a steady speed, and makes no difference in a queue. A wrong scale does."""
    clear_kmh, fastest_beside_kmh = float(quantile(own_kmh, 0.9)), beside_kmh.max(axis=1)
    in_queue = ratio(own_kmh, fastest_beside_kmh)[fastest_beside_kmh < 0.8 * clear_kmh]
    if np.isfinite(in_queue).sum() >= _LEAST_COMPARED / 2 and median(in_queue) < math.sqrt(share):
        return False
    is_clear = (beside_kmh > _STEADY * quantile(beside_kmh, 0.9)).all(axis=1)
    return SLOWEST_SECTION < share < 1 and median(own_kmh[is_clear]) > _STEADY * clear_kmh


def _wrong_counts(readings: Readings) -> Iterator[tuple[int, Message]]:
    flow = readings.flow_vph
    road_vph = np.where(np.isfinite(flow), quantile(flow.T)[:, None], 0)
    levels = ratio(np.nansum(flow, axis=0), road_vph.sum(axis=0))
    for station, share in _out_of_line(levels, _FLOW_LIMITS):
        reason = Message(
            "It counts %(percent).0f %% of its neighbours’ traffic.", percent=100 * share
        )
        yield station, reason


def _out_of_line(levels: Series, limits: tuple[float, float]) -> Iterator[tuple[int, float]]:
    """The worst goes first, so that it does not make its neighbours look wrong."""
    left = np.flatnonzero(levels > 0)
    while len(left) >= 3:
        own, beyond = levels[left], np.full(_STATIONS_A_SIDE, np.nan)
        sides = quantile(sliding_window_view(np.hstack([beyond, own, beyond]), len(beyond)).T)
        before, after = sides[: len(own)], sides[-len(own) :]
        shares = own / np.clip(own, np.fmin(before, after), np.fmax(before, after))
        excess = np.abs(np.log(shares)) + np.log(np.where(before + after > 0, *limits))
        if excess[worst := excess.argmax()] <= 0:
            return
        yield int(left[worst]), float(shares[worst])
        left = np.delete(left, worst)


def _erratic(readings: Readings) -> Iterator[tuple[int, Message]]:
    road_vph = quantile(readings.flow_vph.T)
    quiet_vph, busy_vph = np.quantile(np.append(road_vph[np.isfinite(road_vph)], 0), [0.1, 0.9])
    # Without quiet hours in the data, a ramp's own rush can outweigh all that the road does.
    if quiet_vph > _QUIET_SHARE * busy_vph:
        return
    agreement = np.array([_correlation(own, road_vph) for own in readings.flow_vph.T])
    if median(agreement) > 0.9:
        for station in np.flatnonzero(agreement < 0.5).tolist():
            yield station, Message("Its counts do not rise and fall with the other stations’.")


def _correlation(own: Series, road: Series) -> float:
    both = np.isfinite(own + road)
    if both.sum() < _LEAST_COMPARED or not np.ptp(road[both]):
        return math.nan
    return float(np.corrcoef(own[both], road[both])[0, 1]) if np.ptp(own[both]) else 0.0


def blind(readings: Readings) -> Iterator[tuple[int, Message]]:
    """Between two bottlenecks, traffic really does get away. That takes room, and may fail."""
    speed, km = np.asfortranarray(readings.speed_kmh), readings.km
    clear_kmh = quantile(speed, 0.9)
    queued = speed < 0.6 * clear_kmh
    for at in range(1, len(km) - 1):
        if km[at + 1] - km[at - 1] > _ROOM_TO_GET_AWAY_KM or queued[:, at].sum() >= _LEAST_COMPARED:
            continue
        within = speed[queued[:, at - 1] & queued[:, at + 1] & np.isfinite(speed[:, at]), at]
        if len(within) >= _LEAST_COMPARED and (within < 0.8 * clear_kmh[at]).mean() < 0.05:
            yield at, Message("It shows free flow while there is a queue on both sides.")
