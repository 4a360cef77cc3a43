"""Figures, with the amount of data behind each."""

from dataclasses import dataclass

import numpy as np

from models.arrays import Indices, Mask, Series
from models.detectors.diagram import Branches
from models.detectors.readings import Readings
from models.detectors.robust import median, settled

LEAST_INTERVALS = 3


@dataclass(frozen=True)
class Estimate:
    """A figure and the data behind it. With no intervals, it was assumed or given."""

    value: float
    intervals: int
    days: int


@dataclass(frozen=True, eq=False)
class Evidence:
    readings: Readings
    branches: Branches
    day_of_row: Indices
    hour_of_row: Indices

    def estimate(self, value: float, rows: Mask) -> Estimate:
        return Estimate(round(value, 1), int(rows.sum()), len(np.unique(self.day_of_row[rows])))

    def usual(self, values: Series, rows: Mask) -> Estimate:
        """The median of the days' medians, in which a long incident counts as one day."""
        starts = np.flatnonzero(np.diff(self.day_of_row[rows])) + 1
        daily = [median(day) for day in np.split(values[rows], starts)]
        return self.estimate(median(np.array(daily)), rows)

    def flow(self, station: int, rows: Mask) -> Estimate:
        flow_vph = self.readings.flow_vph[:, station]
        return self.estimate(median(flow_vph[rows]), rows & np.isfinite(flow_vph))

    def queued(self, station: int, active: Mask) -> Mask:
        """When a station stood in a queue: the bottleneck's own, if there is enough of that."""
        rows = settled(self.branches.queued[:, station], LEAST_INTERVALS)
        return (
            rows & active if (rows & active).sum() >= max(LEAST_INTERVALS, rows.sum() / 4) else rows
        )


@dataclass(frozen=True)
class Limit:
    """A capacity, and the station at which it was counted, if it was."""

    station: int | None
    vph: Estimate
