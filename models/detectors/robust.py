"""Statistics that pass over NaN in silence, and runs of true values."""

import numpy as np

from models.arrays import Indices, Mask, Series


def ratio(above: Series, below: Series) -> Series:
    """NaN where there is nothing to divide by."""
    shape = np.broadcast(above, below).shape
    return np.asarray(np.divide(above, below, out=np.full(shape, np.nan), where=below > 0))


def quantile(values: Series, share: float = 0.5) -> Series:
    """Of each column. NaN for one that has no values."""
    if not len(values):
        return np.full(values.shape[1:], np.nan)
    ordered = np.sort(values, axis=0)
    place = share * np.maximum(np.isfinite(values).sum(axis=0, keepdims=True) - 1, 0)
    below, above = (
        np.take_along_axis(ordered, nearest(place).astype(np.intp), axis=0)[0]
        for nearest in (np.floor, np.ceil)
    )
    return np.asarray(below + (above - below) * (place[0] % 1))


def median(values: Series) -> float:
    return float(quantile(values))


def runs(mask: Mask) -> tuple[Indices, Indices]:
    """Where each run of true values starts, and the index after its end."""
    padded = np.zeros(len(mask) + 2, dtype=bool)
    padded[1:-1] = mask
    edges = np.flatnonzero(padded[1:] != padded[:-1])
    return edges[::2], edges[1::2]


def covered(starts: Indices, ends: Indices, length: int) -> Mask:
    """The inverse of `runs`."""
    changes = np.bincount(starts, minlength=length + 1) - np.bincount(ends, minlength=length + 1)
    return np.asarray(np.cumsum(changes)[:-1] > 0)


def lasting(mask: Mask, steps: int) -> Mask:
    """Only the runs of at least so many steps."""
    starts, ends = runs(mask)
    long = ends - starts >= steps
    return covered(starts[long], ends[long], len(mask))


def inner(mask: Mask) -> Mask:
    """Without each run's first and last step."""
    return np.asarray(mask & np.roll(mask, 1) & np.roll(mask, -1))


def settled(mask: Mask, least: int) -> Mask:
    """The inner steps, which do not mix two states, unless fewer than `least` are left."""
    return inner(mask) if inner(mask).sum() >= least else mask


def neighbours(station: int, stations: int) -> list[int]:
    """One on each side, or the nearest two at an end of the road."""
    near = range(max(station - 2, 0), min(station + 3, stations))
    others = (other for other in near if other != station)
    return sorted(others, key=lambda other: abs(other - station))[:2]
