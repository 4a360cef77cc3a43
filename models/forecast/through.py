"""What one bottleneck sends on to the next."""

from typing import NamedTuple

import numpy as np

from models.arrays import Series, running_total
from models.forecast.grid import Grid


class Outflow(NamedTuple):
    """The vehicles that have left a bottleneck by each time of its grid."""

    grid: Grid
    left: Series

    @classmethod
    def of(cls, grid: Grid, vehicles: Series, backlog_min: Series) -> "Outflow":
        """`d = Q - mu dT/ds`. It is linear, so changes of both give the change of `d`."""
        return cls(grid, running_total(vehicles) - backlog_min * grid.approach.capacity_vph / 60)

    def between(self, times_min: Series) -> Series:
        return np.diff(np.interp(times_min, self.grid.times_min, self.left))


def usual_through(outflow: Outflow, left_at_min: Series) -> Series:
    """Before midnight, traffic is taken to have left as it does at midnight."""
    first_rate = (outflow.left[1] - outflow.left[0]) / outflow.grid.steps_min[0]
    early_min = np.diff(np.minimum(left_at_min, 0))
    return np.asarray(outflow.between(left_at_min) + first_rate * early_min)


def changed_through(today: Outflow, yesterday: Outflow | None, left_at_min: Series) -> Series:
    change = today.between(left_at_min)
    if yesterday:
        change += yesterday.between(yesterday.grid.slots.day_min + np.minimum(left_at_min, 0))
    return change
