"""Adding parts up: vehicle classes into lanes, and lanes into stations."""

import numpy as np

from app.measuring.detectors.formats.rows import CLASSES_A_LANE, Columns
from models.arrays import Indices, Mask, Series
from models.detectors.readings import FASTEST_KMH, MOST_VPH, Readings, check_size, gridded
from models.detectors.robust import ratio

# Parts that come to less of their total than this are not all of its parts.
_LEAST_SHARE = 0.95


def all_lanes(columns: Columns, starts_min: Indices, step_min: int) -> Readings:
    """An interval in which one of a station's parts is missing has no flow."""
    if not columns.part.any():
        return gridded(starts_min, step_min, columns.km, columns.flow, columns.speed_kmh)
    posts = np.unique(columns.km)
    check_size(1, len(posts))
    lanes = int(columns.part.max()) // CLASSES_A_LANE + 1
    numbers = np.searchsorted(posts, columns.km) * lanes * CLASSES_A_LANE + columns.part
    grid = gridded(starts_min, step_min, numbers.astype(float), columns.flow, columns.speed_kmh)
    cells = np.searchsorted(grid.starts_min, starts_min), np.searchsorted(grid.km, numbers)
    flow, speed = _mean_flows(grid, cells, columns.flow), grid.speed_kmh
    numbers = grid.km.astype(np.intp)
    for size in (CLASSES_A_LANE, lanes):
        flow, speed = together(flow, speed, numbers // size, numbers % size == 0)
        numbers = np.unique(numbers // size)
    return Readings(grid.starts_min, step_min, posts, flow, speed)


def together(flow: Series, speed: Series, groups: Indices, is_total: Mask) -> tuple[Series, Series]:
    """One column for each run of equal `groups`: its total where that is given, or else its parts.

    The parts' speed is flow over density. If one with a speed has no flow, all weigh the same.
    """
    firsts = np.flatnonzero(np.diff(groups, prepend=-1))
    if len(firsts) == len(groups):
        return flow, speed

    flow = flow.clip(-1e9, 1e9)

    def summed(values: Series | Mask, among: Mask) -> Series:
        return np.add.reduceat(np.where(among, values, 0), firsts, axis=1, dtype=float)

    def of(values: Series, among: Mask) -> Series:
        return np.where(np.logical_or.reduceat(among, firsts), summed(values, among), np.nan)

    moving = ~is_total & (speed > 1e-6) & (speed <= FASTEST_KMH) & (flow != 0)
    counted, pace = np.where(flow < 0, np.nan, flow), 1 / np.where(moving, speed, 1)
    by_flow = ratio(summed(counted, moving), summed(counted * pace, moving))
    parts_speed = _first_known(by_flow, ratio(summed(moving, moving), summed(pace, moving)))
    parts_flow, total_flow = of(counted, ~is_total), of(flow, is_total)
    both = np.isfinite(parts_flow) & (total_flow >= 0)
    is_short = parts_flow.sum(axis=0, where=both) < _LEAST_SHARE * total_flow.sum(0, where=both)
    parts_flow[:, is_short] = np.nan
    return _first_known(total_flow, parts_flow), _first_known(of(speed, is_total), parts_speed)


def _mean_flows(grid: Readings, cells: tuple[Indices, Indices], flow_vph: Series) -> Series:
    """A part is often empty for a short interval, or has no speed. Such intervals count too."""
    sound = (flow_vph >= 0) & (flow_vph <= MOST_VPH)
    cell = np.ravel_multi_index(cells, grid.flow_vph.shape)[sound]
    sums, counts = (
        np.bincount(cell, weights, grid.flow_vph.size).astype(float)
        for weights in (flow_vph[sound], None)
    )
    return _first_known(ratio(sums, counts).reshape(grid.flow_vph.shape), grid.flow_vph)


def _first_known(first: Series, second: Series) -> Series:
    return np.where(np.isnan(first), second, first)
