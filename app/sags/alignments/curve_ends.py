"""A list of points that gives each vertical curve by its two ends, as a setting-out table does."""

from dataclasses import replace

import numpy as np

from app.base.files.table import Table
from models.errors import Message
from models.sags.profile import Pvi

_START, _END, _PVI = r"(pvc|vpc|bvc)\W*\d*", r"(pvt|vpt|evc)\W*\d*", r"(pvi|vpi|vip)\W*\d*"
_ROUNDING_M = 0.05


def with_curves_from_ends(table: Table, points: list[Pvi]) -> tuple[Table, list[Pvi]]:
    """The rows from each curve's start to its end become one PVI, and keep one row."""
    starts, ends, pvis = (np.flatnonzero(table.matches("label", p)) for p in (_START, _END, _PVI))
    if not len(starts) or len(starts) != len(ends) or starts[0] == 0 or ends[-1] == len(points) - 1:
        return table, points
    if (starts >= ends).any() or (starts[1:] <= ends[:-1]).any():
        return table, points
    # Among levels along the road, the marks add nothing to the fit.
    if len(points) > 4 * len(starts) + 2:
        return table, points
    kept = dict(enumerate(points))
    for start, end in zip(starts.tolist(), ends.tolist(), strict=True):
        first, last = points[start], points[end]
        before = next(kept[row] for row in range(start - 1, -1, -1) if row in kept)
        if not before.station_m < first.station_m < last.station_m:
            return table, points
        own = [points[row] for row in pvis[(start < pvis) & (pvis < end)].tolist()]
        for row in range(start + 1, end + 1):
            del kept[row]
        kept[start] = _with_length(own[0] if own else _meeting(before, first, last), first, last)
    table.upload.note(Message("Each vertical curve was taken from the rows of its start and end."))
    return table.where(np.array(list(kept))), list(kept.values())


def _meeting(before: Pvi, first: Pvi, last: Pvi) -> Pvi:
    """A symmetrical curve's grades meet halfway along it."""
    grade = (first.elevation_m - before.elevation_m) / (first.station_m - before.station_m)
    half_m = (last.station_m - first.station_m) / 2
    return Pvi(first.station_m + half_m, first.elevation_m + grade * half_m)


def _with_length(pvi: Pvi, first: Pvi, last: Pvi) -> Pvi:
    if pvi.curve_length_m or pvi.radius_m:
        return pvi
    length_m, in_m = last.station_m - first.station_m, pvi.station_m - first.station_m
    if abs(2 * in_m - length_m) <= _ROUNDING_M or not 0 < in_m < length_m:
        return replace(pvi, curve_length_m=length_m)
    return replace(pvi, curve_length_m=length_m, length_in_m=in_m)
