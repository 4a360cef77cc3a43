"""Values that repeat because a detector or its feed has stopped, not because traffic is steady."""

import math

import numpy as np

from models.arrays import Indices, Mask, Series, running_total
from models.detectors.readings import FASTEST_KMH, Readings
from models.detectors.robust import covered, neighbours, runs

_STUCK_MIN, _SPEED_STUCK_MIN, _FROZEN_MIN = 60, 180, 30
_NEIGHBOURS_CHANGING = 0.7
_BEYOND_CHANCE = -math.log(1e-9)


def stuck_readings(readings: Readings, counted_vph: Series) -> Mask:
    """`counted_vph` has only the flows that are possible and above zero."""
    speed = readings.speed_kmh
    measured = np.isfinite(speed[1:]) & readings.follows_on[:, None]
    same_speed = (speed[1:] == speed[:-1]) & measured
    same_flow = counted_vph[1:] == counted_vph[:-1]
    stuck = np.zeros(speed.shape, dtype=bool)
    for same, minutes in ((same_speed & same_flow, _STUCK_MIN), (same_speed, _SPEED_STUCK_MIN)):
        if same.any():
            stuck |= _while_neighbours_change(same, measured, readings.steps_in(minutes, least=6))
    # Counts that go on changing show that the feed is alive.
    repeats = same_speed & (same_flow | np.isnan(readings.flow_vph[1:]))
    surprise = np.zeros(repeats.shape, order="F")
    for station in np.flatnonzero(repeats.any(axis=0)).tolist():
        starts, ends = runs(repeats[:, station])
        each = _surprise(speed[:, station], starts, ends)
        surprise[repeats[:, station], station] = np.repeat(each, ends - starts)
        long = ends - starts + 1 >= readings.steps_in(_SPEED_STUCK_MIN, least=6)
        long &= each * (ends - starts) > _BEYOND_CHANCE
        stuck[:, station] |= covered(starts[long], ends[long] + 1, len(stuck))
    stuck[_frozen(readings, (repeats == measured).all(axis=1), surprise.sum(axis=1))] = True
    return np.asarray(stuck & np.isfinite(speed) & (readings.flow_vph != 0))


def _while_neighbours_change(same: Mask, measured: Mask, steps: int) -> Mask:
    stations = same.shape[1]
    stuck = np.zeros((len(same) + 1, stations), dtype=bool)
    for station in range(stations if stations > 1 else 0):
        starts, ends = runs(same[:, station])
        suspect = ends - starts + 1 >= steps
        if suspect.any():
            for other in neighbours(station, stations):
                changed = running_total((~same[:, other] & measured[:, other]).astype(float))
                suspect &= changed[ends] - changed[starts] > _NEIGHBOURS_CHANGING * (ends - starts)
            stuck[:, station] = covered(starts[suspect], ends[suspect] + 1, len(stuck))
    return stuck


def _surprise(speed_kmh: Series, starts: Indices, ends: Indices) -> Series:
    """For each run, minus the logarithm of the chance of one repeat, by the station's other rows.

    Under enforced limits, and where a source caps its speeds, one value repeats all the time.
    """
    seen = speed_kmh[np.isfinite(speed_kmh)]
    every, own = (
        (10 * each.clip(0, FASTEST_KMH)).round().astype(np.intp)
        for each in (seen, speed_kmh[starts])
    )
    lengths = ends - starts
    repeated = np.bincount(own, lengths)[own] - lengths
    of_value = (repeated + 1) / (np.bincount(every)[own] - lengths + 1)
    return np.asarray(-np.log(np.maximum(of_value, lengths.sum() / len(seen))))


def _frozen(readings: Readings, all_repeat: Mask, surprise: Series) -> Mask:
    """The rows in which a feed served its last reading of the whole road again."""
    starts, ends = runs(all_repeat & (surprise > 0))
    total = running_total(surprise)
    frozen = ends - starts >= readings.steps_in(_FROZEN_MIN, least=2)
    frozen &= total[ends] - total[starts] > 2 * _BEYOND_CHANCE
    return covered(starts[frozen] + 1, ends[frozen] + 1, len(readings.starts_min))
