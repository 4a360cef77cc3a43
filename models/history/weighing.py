"""Weighted statistics of tables that have a row for each day, and NaN for gaps."""

from functools import cache

import numpy as np

from models.arrays import Indices, Series
from models.detectors.robust import ratio

Band = tuple[float, float]

MIDDLE: Band = (0.35, 0.65)
"""As hard for an incident to move as the median, and steadier when days are few."""
LOW: Band = (0.05, 0.25)
HIGH: Band = (0.75, 0.95)

_MOST_DAYS = 80
_OVERRULING_SHARE = 2 / 3


def heaviest(weights: Series) -> Indices:
    """The rows worth weighing, in their order."""
    rows = np.argsort(-weights, kind="stable")[:_MOST_DAYS]
    return np.sort(rows[weights[rows] > 0])


def band_means(values: Series, weights: Series, *bands: Band) -> Series:
    """For each band, the mean of the values that lie between its two shares of the weight.

    The largest value may be an incident's. It counts as the next, unless it outweighs the rest
    twice over.
    """
    means = np.full((len(bands), *values.shape[1:]), np.nan)
    some = np.isfinite(values).any(axis=0)
    columns = np.ascontiguousarray(values[:, some].T)
    order = np.argsort(columns, axis=1)
    ordered = np.take_along_axis(columns, order, axis=1)
    is_gap = np.isnan(ordered)
    ordered[is_gap] = 0
    totals = np.cumsum(np.where(is_gap, 0, weights[order]), axis=1)
    shares = totals / totals[:, -1:]
    column, top = np.arange(len(ordered)), (~is_gap).sum(axis=1) - 1
    is_lone = (top > 0) & (shares[column, top - 1] > 1 - _OVERRULING_SHARE)
    ordered[column[is_lone], top[is_lone]] = ordered[column[is_lone], top[is_lone] - 1]
    for mean, (start, end) in zip(means, bands, strict=True):
        within = np.diff(shares.clip(start, end), axis=1, prepend=start)
        mean[some] = (within * ordered).sum(axis=1) / (end - start)
    return means


def shrunk_mean(values: Series, weights: Series, doubt: float = 0) -> Series:
    """Of each column, as if days of weight `doubt` had shown zero. Zero where there is none."""
    rows = np.flatnonzero(weights > 1e-3)
    values, weights = values[rows], weights[rows]
    is_known = np.isfinite(values)
    total = weights @ np.where(is_known, values, 0)
    return np.asarray(total / np.maximum(weights @ is_known + doubt, 1e-9))


def effective_days(weights: Series) -> float:
    """The number of equal weights that would give as steady a mean (Kish)."""
    return float(weights.sum() ** 2 / (weights @ weights))


def smoothed(by_slot: Series, over_min: float) -> Series:
    """Along a day's slots, with a bell of this standard deviation. Nearby gaps are filled."""
    bell, is_known = _bell(len(by_slot), over_min), np.isfinite(by_slot)
    return ratio(bell @ np.where(is_known, by_slot, 0), bell @ is_known)


@cache
def _bell(slots: int, over_min: float) -> Series:
    apart = np.subtract.outer(np.arange(slots), np.arange(slots)) * 1440 / slots / over_min
    return np.where(np.abs(apart) <= 3, np.exp(-0.5 * apart**2), 0)
