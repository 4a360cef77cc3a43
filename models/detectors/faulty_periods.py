"""Readings that cannot be true, found by comparing each station with those beside it."""

from collections.abc import Iterator

import numpy as np

from models.arrays import Mask, Series, running_total
from models.detectors.readings import FASTEST_KMH, MOST_VPH, Readings
from models.detectors.robust import covered, lasting, median, quantile, ratio, runs
from models.errors import Message

# Where this many vehicles are due, chance all but never gives none.
_SURELY_SOME_VEHICLES = 10
_ENOUGH_VEHICLES_TO_COMPARE = 40
_STUCK_MIN, _SPEED_STUCK_MIN = 60, 180
_LOW_COUNT_SHARE, _LOW_COUNT_MIN = 0.5, 60

Finding = tuple[Message, Mask]


def false_readings(readings: Readings) -> Iterator[Finding]:
    flow, speed = readings.flow_vph, readings.speed_kmh
    impossible = (flow < 0) | (flow > MOST_VPH) | (speed < 0) | (speed > FASTEST_KMH)
    yield Message("The values are impossible."), impossible

    counted = np.where((flow > 0) & ~impossible, flow, np.nan)
    due = quantile(counted.T)[:, None] * readings.step_min / 60
    # Where no station counts anything, the outage is the whole system's.
    zeros = ((flow == 0) & ~(due < _SURELY_SOME_VEHICLES)) | ((speed < 0.5) & (flow != 0))
    yield Message("Zeros stand for missing values."), zeros

    both = _stuck(readings, _changes(counted) | _changes(speed), _STUCK_MIN)
    speed_alone = _stuck(readings, _changes(speed), _SPEED_STUCK_MIN)
    yield Message("The same value is repeated."), (both | speed_alone) & (flow > 0)


def low_counts(readings: Readings) -> Finding:
    """Spells in which a station falls far below its usual share of both neighbours' traffic."""
    flow = readings.flow_vph
    low = np.zeros(flow.shape, dtype=bool)
    for station in range(len(readings.km) if len(readings.km) > 2 else 0):
        own, below_both = flow[:, station], np.ones(len(flow), dtype=bool)
        for other in _neighbours(station, len(readings.km)):
            due_vph = flow[:, other] * median(ratio(own, flow[:, other]))
            is_busy = due_vph * readings.step_min / 60 >= _ENOUGH_VEHICLES_TO_COMPARE
            below_both &= is_busy & (own < _LOW_COUNT_SHARE * due_vph)
        low[:, station] = lasting(below_both, readings.steps_in(_LOW_COUNT_MIN, least=2))
    return Message("It counts under half of its usual share of the traffic."), low


def _changes(values: Series) -> Mask:
    return np.asarray(values[1:] != values[:-1])


def _stuck(readings: Readings, changes: Mask, minutes: float) -> Mask:
    """Steady traffic repeats itself too, so the neighbours must have been changing meanwhile."""
    stuck = np.zeros(readings.flow_vph.shape, dtype=bool)
    measured = np.isfinite(readings.speed_kmh[1:])
    for station in range(len(readings.km) if len(readings.km) > 1 else 0):
        starts, ends = runs(~changes[:, station])
        suspect = ends - starts + 1 >= readings.steps_in(minutes, least=6)
        for other in _neighbours(station, len(readings.km)):
            changed = running_total((changes[:, other] & measured[:, other]).astype(float))
            suspect &= changed[ends] - changed[starts] > 0.7 * (ends - starts)
        stuck[:, station] = covered(starts[suspect], ends[suspect] + 1, len(stuck))
    return stuck


def _neighbours(station: int, stations: int) -> list[int]:
    """One on each side, or the nearest two at an end of the road."""
    others = (other for other in range(stations) if other != station)
    return sorted(others, key=lambda other: abs(other - station))[:2]
