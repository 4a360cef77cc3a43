"""Where queues have their head, and how fast they discharge."""

from dataclasses import dataclass

import numpy as np

from models.arrays import Mask, Series
from models.detectors.diagram import Branches
from models.detectors.readings import Direction, Readings
from models.detectors.robust import settled
from models.detectors.stretch import Stretch
from models.errors import InputError

LEAST_INTERVALS = 3
_DAY_MIN = 1440


@dataclass(frozen=True, eq=False)
class Discharge:
    """The station that counts what passes the bottleneck, and when a queue was feeding it."""

    station: int
    active: Mask


def no_congestion(field: str = "") -> InputError:
    return InputError(
        "Capacity cannot be estimated, because the data show no congestion before the "
        "bottleneck. Add days with a queue.",
        field=field,
    )


def find_bottleneck_km(readings: Readings, branches: Branches, direction: Direction) -> float:
    """Halfway between the two stations where most queueing ends, or else the last station."""
    way = 1 if direction == "increasing" else -1
    km, queued, free = readings.km[::way], branches.queued[:, ::way], branches.free[:, ::way]
    days = np.unique(readings.starts_min // _DAY_MIN, return_inverse=True)[1]
    behind: Series = np.zeros(len(queued))
    votes = []
    for station in range(len(km)):
        behind = np.where(free[:, station], 0, behind + queued[:, station])
        is_head = queued[:, station] & (free[:, station + 1] if station + 1 < len(km) else True)
        # The root lets a queue that recurs outvote one great incident.
        votes.append(np.sqrt(np.bincount(days, behind * is_head)).sum())
    head = int(np.argmax(votes))
    return round(float(km[head : head + 2].mean()), 3)


def find_discharge(readings: Readings, branches: Branches, stretch: Stretch) -> Discharge:
    queued = branches.queued[:, stretch.order]
    head = len(stretch.stations) - 1
    # A station at the bottleneck itself sees traffic that is already getting away.
    if head and queued[:, head].sum() < queued[:, head - 1].sum() / 2:
        head -= 1
    station = int(stretch.order[min(head + 1, len(stretch.order) - 1)])
    active = queued[:, head] & (readings.flow_vph[:, station] > 0)
    # A queue from further on holds the flow below what this bottleneck could pass.
    unblocked = active & ~branches.queued[:, station]
    if unblocked.sum() >= max(LEAST_INTERVALS, active.sum() / 10):
        active = unblocked
    if active.sum() < LEAST_INTERVALS:
        raise no_congestion("bottleneck_km")
    return Discharge(station, settled(active, LEAST_INTERVALS))
