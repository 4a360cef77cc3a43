"""Speed, and flow where it was counted, by time and station."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal, Protocol

import numpy as np

from models.arrays import Indices, Mask, Series
from models.detectors.robust import ratio
from models.errors import InputError

Direction = Literal["increasing", "decreasing"]

FASTEST_KMH = 200
MOST_VPH = 25_000
MOST_CELLS = 30_000_000
"""In memory at once. A stored set may have any number."""


@dataclass(frozen=True, eq=False)
class Readings:
    """A row for each interval that has any reading, and a column for each station.

    `starts_min` rise, and count from 1970 in UTC. `km` rise too. Flow is over all lanes, and NaN
    marks a gap. `stated_direction` is what the source says of the traffic, if anything.
    """

    starts_min: Indices
    step_min: int
    km: Series
    flow_vph: Series
    speed_kmh: Series
    stated_direction: Direction | None = None

    def during(self, keep: Mask | slice) -> "Readings":
        flow, speed = self.flow_vph[keep], self.speed_kmh[keep]
        return replace(self, starts_min=self.starts_min[keep], flow_vph=flow, speed_kmh=speed)

    def at(self, keep: Mask) -> "Readings":
        flow, speed = self.flow_vph[:, keep], self.speed_kmh[:, keep]
        return replace(self, km=self.km[keep], flow_vph=flow, speed_kmh=speed)

    def between(self, first_min: float, end_min: float) -> "Readings":
        """The intervals that start at the first time or later, and before the second."""
        return self.during(slice(*np.searchsorted(self.starts_min, [first_min, end_min])))

    def on(self, km: Series) -> "Readings":
        """With a column for each of these posts, and no other."""
        if np.array_equal(km, self.km):
            return self
        _, new, old = np.intersect1d(km, self.km, return_indices=True)
        flow, speed = np.full((2, len(self.starts_min), len(km)), np.nan)
        flow[:, new], speed[:, new] = self.flow_vph[:, old], self.speed_kmh[:, old]
        return replace(self, km=km, flow_vph=flow, speed_kmh=speed)

    def without_counts(self, cells: Mask) -> "Readings":
        return replace(self, flow_vph=np.where(cells, np.nan, self.flow_vph))

    def without(self, cells: Mask) -> "Readings":
        flow, speed = (np.where(cells, np.nan, each) for each in (self.flow_vph, self.speed_kmh))
        return replace(self, flow_vph=flow, speed_kmh=speed)

    @property
    def present(self) -> Mask:
        return np.isfinite(self.flow_vph) | np.isfinite(self.speed_kmh)

    @property
    def has_flow(self) -> Mask:
        """For each station, whether it counts vehicles at all."""
        return np.asarray(np.isfinite(self.flow_vph).any(axis=0))

    @property
    def has_speed(self) -> Mask:
        return np.asarray(np.isfinite(self.speed_kmh).any(axis=0))

    @property
    def follows_on(self) -> Mask:
        """For each row but the first, whether it comes straight after the one before."""
        return np.asarray(np.diff(self.starts_min) == self.step_min)

    def steps_in(self, minutes: float, least: int = 1) -> int:
        return max(math.ceil(minutes / self.step_min), least)


class Source(Protocol):
    """Readings that need not all be in memory."""

    def between(self, first_min: float, end_min: float) -> Readings: ...


def stacked(parts: Sequence[Readings], km: Series) -> Readings:
    """Spells that follow one another, at these posts."""
    parts = [part.on(km) for part in parts]
    return replace(
        parts[-1],
        starts_min=np.concatenate([part.starts_min for part in parts]),
        flow_vph=np.concatenate([part.flow_vph for part in parts]),
        speed_kmh=np.concatenate([part.speed_kmh for part in parts]),
    )


def gridded(
    starts_min: Indices, step_min: int, km: Series, flow_vph: Series, speed_kmh: Series
) -> Readings:
    """From single readings in any order. Those that share a cell are pooled.

    The pooled speed is flow over density, which is the one that gives travel times. Without
    flows, that is the harmonic mean.
    """
    times, row = np.unique(starts_min, return_inverse=True)
    posts = np.unique(km)
    shape = check_size(len(times), len(posts))
    cell = row * len(posts) + np.searchsorted(posts, km)
    # A speed that only float noise keeps from zero would make an endless density.
    speed_kmh = np.where(np.abs(speed_kmh) < 1e-6, 0, speed_kmh)
    moving = (speed_kmh > 0) & (speed_kmh <= FASTEST_KMH)
    good = moving & (flow_vph > 0) & (flow_vph <= MOST_VPH)
    counts, flows, densities = (
        np.bincount(cell[good], weights, math.prod(shape)).astype(float)
        for weights in (None, flow_vph[good], flow_vph[good] / speed_kmh[good])
    )
    flow, speed = ratio(flows, counts), ratio(flows, densities)
    if (uncounted := moving & np.isnan(flow_vph) & (counts[cell] == 0)).any():
        samples, paces = (
            np.bincount(cell[uncounted], weights, len(speed)).astype(float)
            for weights in (None, 1 / speed_kmh[uncounted])
        )
        np.divide(samples, paces, out=speed, where=samples > 0)
    # A cell with nothing better keeps its bad reading, so that the check can name the fault.
    bad = np.flatnonzero(np.isnan(speed)[cell])
    np.fmax.at(flow, cell[bad], flow_vph[bad])
    np.fmax.at(speed, cell[bad], speed_kmh[bad])
    return Readings(times, step_min, posts, flow.reshape(shape), speed.reshape(shape))


def combined(parts: Sequence[Readings]) -> Readings:
    """On the coarsest of their steps. Where two have a reading, the later part's holds.

    A station of speeds alone leaves the vehicles that an earlier part counted there.
    """
    if len(parts) == 1:
        return parts[0]
    step_min = max(part.step_min for part in parts)
    parts = [_coarsened(part, step_min) for part in parts]
    times = np.unique(np.concatenate([part.starts_min for part in parts]))
    posts = np.unique(np.concatenate([part.km for part in parts]))
    flow, speed = np.full((2, *check_size(len(times), len(posts))), np.nan)
    for part in parts:
        place = np.ix_(np.searchsorted(times, part.starts_min), np.searchsorted(posts, part.km))
        replaces = part.present & (part.has_flow | ~(flow[place] > 0))
        flow[place] = np.where(replaces, part.flow_vph, flow[place])
        speed[place] = np.where(part.present, part.speed_kmh, speed[place])
    stated = next((part.stated_direction for part in parts if part.stated_direction), None)
    return Readings(times, step_min, posts, flow, speed, stated)


def check_size(intervals: int, stations: int) -> tuple[int, int]:
    if intervals * stations > MOST_CELLS or stations > 500:
        raise InputError(
            "%(stations)s stations over %(intervals)s intervals are too many at once. "
            "Keep to one stretch of one road.",
            field="file",
            stations=stations,
            intervals=intervals,
        )
    return intervals, stations


def _coarsened(part: Readings, step_min: int) -> Readings:
    if part.step_min == step_min:
        return part
    row, column = np.nonzero(part.present)
    starts_min = part.starts_min[row] // step_min * step_min
    flow, speed = part.flow_vph[row, column], part.speed_kmh[row, column]
    coarse = gridded(starts_min, step_min, part.km[column], flow, speed)
    return replace(coarse, stated_direction=part.stated_direction)
