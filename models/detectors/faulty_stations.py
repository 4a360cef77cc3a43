"""Stations that disagree with the road on both sides of them.

Ramps and speed limits change traffic in steps, which leaves a sound station like one side at
least. The station at an end has only one side, so it is given more room.
"""

import math
from collections.abc import Callable, Iterator

import numpy as np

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
_SLOWEST_SECTION, _STEADY = 0.3, 0.88
_ROOM_TO_GET_AWAY_KM = 6


def station_faults(readings: Readings, false: Mask) -> dict[int, Message]:
    """The first fault of each faulty station. `false` marks the readings already taken out."""
    faults = dict(_without_data(readings, false))
    clear_kmh, has_flow = quantile(readings.speed_kmh, 0.9), readings.has_flow

    def compare(among: Mask, find: Callable[[Mask], Iterator[tuple[int, Message]]]) -> None:
        sound = among & np.array([station not in faults for station in range(len(among))], bool)
        if sound.sum() >= 3:
            places = np.flatnonzero(sound).tolist()
            faults.update({places[at]: reason for at, reason in find(sound)})

    every = np.ones_like(has_flow)
    compare(every, lambda sound: _wrong_speeds(readings, sound, clear_kmh))
    compare(has_flow, lambda sound: _wrong_counts(readings.at(sound)))
    compare(has_flow, lambda sound: _erratic(readings.at(sound)))
    compare(every, lambda sound: _blind(readings, sound, clear_kmh))
    return faults


def _without_data(readings: Readings, false: Mask) -> Iterator[tuple[int, Message]]:
    usable = np.isfinite(readings.speed_kmh).sum(axis=0)
    for station, (good, bad) in enumerate(zip(usable, false.sum(axis=0), strict=True)):
        if bad > max(good, 0.1 * np.median(usable)):
            yield station, Message("Most of its readings are zeros, stuck or impossible.")
        elif good <= 0.1 * np.median(usable):
            yield station, Message("It has few or no usable readings.")


def _wrong_speeds(
    readings: Readings, sound: Mask, clear_kmh: Series
) -> Iterator[tuple[int, Message]]:
    places = np.flatnonzero(sound)
    for at, share in _out_of_line(clear_kmh[sound], _SPEED_LIMITS):
        station = int(places[at])
        beside = readings.speed_kmh[:, places[neighbours(at, len(places))]]
        own = readings.speed_kmh[:, station]
        if readings.has_flow[station] or not _is_slow_section(own, beside, share):
            reason = Message(
                "On a clear road its speed is %(percent).0f %% of its neighbours’.",
                percent=100 * share,
            )
            yield at, reason


def _is_slow_section(own_kmh: Series, beside_kmh: Series, share: float) -> bool:
    """A low limit gives a steady speed, and makes no difference in a queue. A wrong scale does."""
    clear_kmh, fastest_beside_kmh = float(quantile(own_kmh, 0.9)), beside_kmh.max(axis=1)
    in_queue = ratio(own_kmh, fastest_beside_kmh)[fastest_beside_kmh < 0.8 * clear_kmh]
    if np.isfinite(in_queue).sum() >= _LEAST_COMPARED / 2 and median(in_queue) < math.sqrt(share):
        return False
    is_clear = (beside_kmh > _STEADY * quantile(beside_kmh, 0.9)).all(axis=1)
    return _SLOWEST_SECTION < share < 1 and median(own_kmh[is_clear]) > _STEADY * clear_kmh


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
    left = np.flatnonzero(levels > 0).tolist()
    while len(left) >= 3:
        found = []
        for at, station in enumerate(left):
            sides = left[max(at - _STATIONS_A_SIDE, 0) : at], left[at + 1 :][:_STATIONS_A_SIDE]
            beside = [median(levels[side]) for side in sides if side]
            share = levels[station] / np.clip(levels[station], min(beside), max(beside))
            excess = abs(math.log(share)) + math.log(limits[len(beside) == 1])
            found.append((excess, station, float(share)))
        excess, station, share = max(found)
        if excess <= 0:
            return
        left.remove(station)
        yield station, share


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


def _blind(readings: Readings, sound: Mask, clear_kmh: Series) -> Iterator[tuple[int, Message]]:
    """Between two bottlenecks, traffic really does get away. That takes room, and may fail."""
    speed, km = np.asfortranarray(readings.speed_kmh[:, sound]), readings.km[sound]
    queued = speed < 0.6 * clear_kmh[sound]
    for at in range(1, len(km) - 1):
        if km[at + 1] - km[at - 1] > _ROOM_TO_GET_AWAY_KM or queued[:, at].sum() >= _LEAST_COMPARED:
            continue
        within = speed[queued[:, at - 1] & queued[:, at + 1] & np.isfinite(speed[:, at]), at]
        if len(within) >= _LEAST_COMPARED and (within < 0.8 * clear_kmh[sound][at]).mean() < 0.05:
            yield at, Message("It shows free flow while there is a queue on both sides.")
