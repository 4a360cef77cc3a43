"""Stations that disagree with the road on both sides of them.

Ramps and speed limits change traffic in steps, which leaves a sound station like one side at
least. The station at an end has only one side, so it is given more room.
"""

import math
from collections.abc import Iterator

import numpy as np

from models.arrays import Mask, Series
from models.detectors.readings import Readings
from models.detectors.robust import median, quantile, ratio
from models.errors import Message

_STATIONS_A_SIDE = 3
# The least ratio to the neighbours that passes: between two sides, and at an end.
_FLOW_LIMITS = (0.7, 0.55)
_SPEED_LIMITS = (0.75, 0.65)
_LEAST_COMPARED = 24
_QUIET_SHARE = 1 / 3


def station_faults(readings: Readings, false: Mask) -> dict[int, Message]:
    """The first fault of each faulty station. `false` marks the readings already taken out."""
    faults = dict(_without_data(readings, false))
    for find in (_wrong_speeds, _wrong_counts, _erratic, _blind):
        sound = np.array([station not in faults for station in range(len(readings.km))])
        if sound.sum() >= 3:
            places = np.flatnonzero(sound).tolist()
            faults |= {places[at]: reason for at, reason in find(readings.at(sound))}
    return faults


def _without_data(readings: Readings, false: Mask) -> Iterator[tuple[int, Message]]:
    usable = (np.isfinite(readings.flow_vph) & np.isfinite(readings.speed_kmh)).sum(axis=0)
    for station, (good, bad) in enumerate(zip(usable, false.sum(axis=0), strict=True)):
        if bad > good:
            yield station, Message("Most of its readings are zeros, stuck or impossible.")
        elif good <= 0.1 * np.median(usable):
            yield station, Message("It has few or no usable readings.")


def _wrong_speeds(readings: Readings) -> Iterator[tuple[int, Message]]:
    for station, share in _out_of_line(quantile(readings.speed_kmh, 0.9), _SPEED_LIMITS):
        reason = Message(
            "On a clear road its speed is %(percent).0f %% of its neighbours’.", percent=100 * share
        )
        yield station, reason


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


def _blind(readings: Readings) -> Iterator[tuple[int, Message]]:
    relative = ratio(readings.speed_kmh, quantile(readings.speed_kmh, 0.9))
    for station in range(1, len(readings.km) - 1):
        before, own, after = relative[:, station - 1 : station + 2].T
        within_queue = own[(before < 0.6) & (after < 0.6) & np.isfinite(own)]
        if len(within_queue) >= _LEAST_COMPARED and (within_queue < 0.8).mean() < 0.05:
            yield station, Message("It shows free flow while there is a queue on both sides.")
