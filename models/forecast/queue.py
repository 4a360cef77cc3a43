"""The point queue at the bottleneck, and how two streams share the merge above it."""

import numpy as np

from models.arrays import Series, running_total
from models.forecast.grid import Grid


def point_queue_min(grid: Grid, vehicles: Series, floor_min: Series) -> Series:
    """Delay at each time: it grows by the excess of demand, and never lies below `floor_min`."""
    excess_min = running_total(60 * vehicles / grid.approach.capacity_vph - grid.steps_min)
    return excess_min + np.maximum.accumulate(floor_min - excess_min)


def queue_from_min(grid: Grid, vehicles: Series, first_delay_min: float) -> Series:
    floor_min = np.zeros(len(grid.times_min))
    floor_min[0] = first_delay_min
    return point_queue_min(grid, vehicles, floor_min)


def mainline_backlog(
    grid: Grid, mainline_vehicles: Series, delay_min: Series, first_surplus: float
) -> Series:
    """Mainline vehicles held at the merge, once the road below it is full.

    The mainline is served at its own capacity, but takes what the side road leaves and leaves
    what it cannot use: its backlog stays between zero and that of both streams together.
    `first_surplus` is how far it starts above its proportional share.
    """
    approach = grid.approach
    overflow = (delay_min - approach.merge_delay_min) * approach.capacity_vph / 60
    both = np.maximum(overflow, 0)
    served = approach.mainline_share * approach.capacity_vph / 60 * grid.steps_min
    growth = mainline_vehicles - served
    filling = np.flatnonzero((overflow[:-1] < 0) & (overflow[1:] > 0))
    growth[filling] *= both[filling + 1] / (overflow[filling + 1] - overflow[filling])

    backlog = np.zeros_like(both)
    held = backlog[0] = min(max(approach.mainline_share * both[0] + first_surplus, 0), both[0])
    steps = np.flatnonzero((both[:-1] > 0) | (both[1:] > 0))
    course = []
    for change, most in zip(growth[steps].tolist(), both[steps + 1].tolist(), strict=True):
        held += change
        held = most if held > most else 0.0 if held < 0 else held
        course.append(held)
    backlog[steps + 1] = course
    return backlog


def mainline_delay_min(
    grid: Grid, mainline_vehicles: Series, backlog: Series, delay_min: Series
) -> Series:
    """First in, first out: the wait at the merge, then the time in the queue below it."""
    approach = grid.approach
    arrived = running_total(mainline_vehicles) + backlog[0]
    merged = np.maximum.accumulate(arrived - backlog)
    # One more point serves whatever is still held when the grid ends.
    left = backlog[-1] + 1
    left_min = 60 * left / (approach.mainline_share * approach.capacity_vph)
    merged = np.append(merged, merged[-1] + left)
    times_min = np.append(grid.times_min, grid.times_min[-1] + left_min)

    waiting = np.flatnonzero(backlog > 1e-6)
    place = arrived[waiting] - 1e-9
    after = np.maximum(merged.searchsorted(place), 1)
    share = (place - merged[after - 1]) / np.maximum(merged[after] - merged[after - 1], 1e-12)
    merges_min = grid.times_min.copy()
    merges_min[waiting] = times_min[after - 1] + share * (times_min[after] - times_min[after - 1])
    below_min = np.minimum(delay_min, approach.merge_delay_min)
    return np.asarray(
        merges_min - grid.times_min + np.interp(merges_min, grid.times_min, below_min)
    )
