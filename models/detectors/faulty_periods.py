"""Readings that cannot be true, found by comparing each station with those beside it."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from models.arrays import Mask
from models.detectors.readings import FASTEST_KMH, MOST_VPH, Readings
from models.detectors.robust import lasting, median, neighbours, quantile, ratio
from models.detectors.stuck import stuck_readings
from models.errors import Message

# Where this many vehicles are due, chance all but never gives none.
_SURELY_SOME_VEHICLES = 10
_ENOUGH_VEHICLES_TO_COMPARE = 40
_LOW_COUNT_SHARE, _LOW_COUNT_MIN = 0.5, 60

Finding = tuple[Message, Mask]


def screened(readings: Readings) -> tuple[Readings, Mask, list[Finding]]:
    """The readings less the false ones, which those are, and each one's first fault."""
    false, findings = np.zeros(readings.flow_vph.shape, dtype=bool), []
    for reason, cells in _false_readings(readings):
        findings.append((reason, cells & ~false))
        false |= cells
    cleaned = readings.without(false)
    # With no vehicle there is no speed, whatever the detector fills in.
    speed_kmh = np.where(cleaned.flow_vph == 0, np.nan, cleaned.speed_kmh)
    return replace(cleaned, speed_kmh=speed_kmh), false, findings


def _false_readings(readings: Readings) -> Iterator[Finding]:
    flow, speed = readings.flow_vph, readings.speed_kmh
    impossible = (flow < 0) | (flow > MOST_VPH) | (speed < 0) | (speed > FASTEST_KMH)
    yield Message("The values are impossible."), impossible

    counted = np.where((flow > 0) & ~impossible, flow, np.nan)
    due = quantile(counted[:, readings.has_flow].T)[:, None] * readings.step_min / 60
    # Where no station counts anything, the outage is the whole system's.
    zeros = ((flow == 0) & ~(due < _SURELY_SOME_VEHICLES)) | ((speed < 0.5) & (flow != 0))
    yield Message("Zeros stand for missing values."), zeros

    yield Message("The same value is repeated."), stuck_readings(readings, counted)


def low_counts(readings: Readings) -> Finding:
    """Spells in which a station falls far below its usual share of both neighbours' traffic."""
    flow = readings.flow_vph
    low = np.zeros(flow.shape, dtype=bool)
    for station in range(len(readings.km) if len(readings.km) > 2 else 0):
        own, below_both = flow[:, station], np.ones(len(flow), dtype=bool)
        for other in neighbours(station, len(readings.km)):
            due_vph = flow[:, other] * median(ratio(own, flow[:, other]))
            is_busy = due_vph * readings.step_min / 60 >= _ENOUGH_VEHICLES_TO_COMPARE
            below_both &= is_busy & (own < _LOW_COUNT_SHARE * due_vph)
        low[:, station] = lasting(below_both, readings.steps_in(_LOW_COUNT_MIN, least=2))
    return Message("It counts under half of its usual share of the traffic."), low
