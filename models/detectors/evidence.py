"""Figures, with the amount of data behind each."""

from dataclasses import dataclass

import numpy as np

from models.arrays import Indices, Mask
from models.detectors.bottleneck import LEAST_INTERVALS
from models.detectors.diagram import Branches
from models.detectors.readings import Readings
from models.detectors.robust import median, settled


@dataclass(frozen=True)
class Estimate:
    """A figure and the data behind it. With no intervals, it is assumed from those beside it."""

    value: float
    intervals: int
    days: int


@dataclass(frozen=True, eq=False)
class Evidence:
    readings: Readings
    branches: Branches
    day_of_row: Indices

    def estimate(self, value: float, rows: Mask) -> Estimate:
        return Estimate(round(value, 1), int(rows.sum()), len(np.unique(self.day_of_row[rows])))

    def flow(self, station: int, rows: Mask) -> Estimate:
        flow_vph = self.readings.flow_vph[:, station]
        return self.estimate(median(flow_vph[rows]), rows & np.isfinite(flow_vph))

    def queued(self, station: int, active: Mask) -> Mask:
        """When a station stood in a queue: the bottleneck's own, if there is enough of that."""
        rows = self.branches.queued[:, station] & (self.readings.flow_vph[:, station] > 0)
        rows = settled(rows, LEAST_INTERVALS)
        return (
            rows & active if (rows & active).sum() >= max(LEAST_INTERVALS, rows.sum() / 4) else rows
        )


@dataclass(frozen=True)
class Limit:
    """A capacity, and the station at which it was counted."""

    station: int
    vph: Estimate
