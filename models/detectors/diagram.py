"""The two branches of a station's flow-density plot (Akahane and Katoh, section 2-2, Fig 5)."""

import math
from dataclasses import dataclass

import numpy as np

from models.arrays import Mask, Series
from models.detectors.readings import Readings
from models.detectors.robust import lasting, median, quantile

# Shares of the speed on a clear road: surely queued below the first, and never above the second.
_SURELY_QUEUED, _SURELY_FREE = 0.75, 0.85
_SHORTEST_QUEUE_MIN = 10
_LEAST_QUEUED_MIN = 30
_BIN_WIDTH = 0.04


@dataclass(frozen=True, eq=False)
class Branches:
    """Each station's critical and free speed, and for each reading the branch that it lies on.

    The critical speed is NaN at a station that has seen no queue. Without flows, the branches
    are the two humps of the speeds.
    """

    critical_speed_kmh: Series
    free_speed_kmh: Series
    queued: Mask
    free: Mask


def split_branches(readings: Readings) -> Branches:
    flow, speed = readings.flow_vph, readings.speed_kmh
    stations = range(len(readings.km))
    critical_kmh = np.array([_critical_speed(readings, station) for station in stations])
    queued = speed < critical_kmh
    free = (speed > 0) & ~queued
    free_kmh = [_slope(flow[free[:, at], at], speed[free[:, at], at]) for at in stations]
    return Branches(critical_kmh, np.array(free_kmh), queued, free)


def queue_speed_kmh(flow_vph: Series, speed_kmh: Series, at_vph: float) -> float:
    """Fit a line to the queued branch, and read it at a flow within those that were seen."""
    density = flow_vph / speed_kmh
    at_vph = float(np.clip(at_vph, *np.quantile(flow_vph, [0.1, 0.9])))
    offsets = flow_vph - at_vph
    # Tukey's line through the medians of the outer thirds, which an incident does not pull.
    low, high = offsets <= np.quantile(offsets, 1 / 3), offsets >= np.quantile(offsets, 2 / 3)
    run = median(offsets[high]) - median(offsets[low])
    slope = (median(density[high]) - median(density[low])) / run if run > 1 else 0.0
    fitted = median(density - slope * offsets)
    return at_vph / float(np.clip(fitted, density.min(), density.max()))


def _critical_speed(readings: Readings, station: int) -> float:
    """The slope of the line from the origin through the sparsest part between the branches."""
    flow, speed = readings.flow_vph[:, station], readings.speed_kmh[:, station]
    clear_kmh = float(quantile(speed, 0.9))
    # A few slow lorries at night are no queue, where a count shows that they are few.
    is_dense = (speed > 0) & ~(flow <= 0.5 * quantile(flow, 0.95) * speed / clear_kmh)
    slow = is_dense & (speed < _SURELY_QUEUED * clear_kmh)
    slow = lasting(slow, readings.steps_in(_SHORTEST_QUEUE_MIN))
    if slow.sum() < readings.steps_in(_LEAST_QUEUED_MIN, least=2):
        return math.nan
    width_kmh = _BIN_WIDTH * clear_kmh
    slopes = np.linspace(median(speed[slow]) + width_kmh, _SURELY_FREE * clear_kmh, 40)
    ordered = np.sort(speed[is_dense])
    near = np.searchsorted(ordered, slopes + width_kmh) - np.searchsorted(
        ordered, slopes - width_kmh
    )
    # Counts that differ only by chance are equally sparse.
    return median(slopes[near <= near.min() + math.sqrt(near.min())])


def _slope(flow_vph: Series, speed_kmh: Series) -> float:
    """Of the free branch's line through the origin: the speed of the median vehicle."""
    if not len(speed_kmh):
        return math.nan
    order = np.argsort(speed_kmh)
    usual_vph = median(flow_vph)
    vehicles = np.cumsum(np.nan_to_num(flow_vph[order], nan=usual_vph if usual_vph > 0 else 1))
    return float(speed_kmh[order[np.searchsorted(vehicles, vehicles[-1] / 2)]])
