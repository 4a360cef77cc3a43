"""Making measured records fit the headway models: jitter, order and gaps."""

from collections.abc import Iterable
from functools import cmp_to_key

import numpy as np
import scipy

from models.arrays import Series
from models.sags.decomposition import LEAST_POSITIONS, LEAST_RUNS
from models.sags.trajectories import Trajectory

_GAP_IN_STEPS, _SHORTEST_GAP_S = 5, 2.0


def steadied(name: str, time_s: Series, position_m: Series) -> tuple[Trajectory, int]:
    """The nearest trajectory that never reverses, and how many backward steps that removed.

    Records may come in any order. Those of one instant are averaged.
    """
    times_s, instant = np.unique(time_s, return_inverse=True)
    places_m = np.bincount(instant, position_m) / np.bincount(instant)
    if backward := int((np.diff(places_m) < 0).sum()):
        places_m = np.maximum.accumulate(scipy.optimize.isotonic_regression(places_m).x)
    gap_s = max(_GAP_IN_STEPS * float(np.median(np.diff(times_s))), _SHORTEST_GAP_S)
    return Trajectory(name, times_s, np.asarray(places_m, float), gap_s), backward


def lead_s(one: Trajectory, other: Trajectory) -> float:
    """How long before the other it passes the middle of the road that both records cover."""
    start_m = max(one.position_m[0], other.position_m[0])
    end_m = min(one.position_m[-1], other.position_m[-1])
    if start_m > end_m:  # They share no road, so the one further along is ahead.
        return -np.inf if one.position_m[0] < other.position_m[0] else np.inf
    mine, theirs = (
        np.interp((start_m + end_m) / 2, each.position_m, each.time_s) for each in (one, other)
    )
    return float(theirs - mine)


def leader_first(platoon: Iterable[Trajectory]) -> list[Trajectory]:
    def lag(one: Trajectory, other: Trajectory) -> int:
        return -int(np.sign(lead_s(one, other)))

    return sorted(platoon, key=cmp_to_key(lag))


def complete_block(headways_s: Series) -> tuple[slice, slice]:
    """The rows to decompose, and the columns that all of them span.

    That is every row, unless some successive rows hold more than twice as many cells.
    """
    rows, columns = headways_s.shape
    known = ~np.isnan(headways_s)
    starts = np.where(known.any(axis=1), known.argmax(axis=1), columns)
    ends = columns - known[:, ::-1].argmax(axis=1)
    most, best = 0, (slice(0, rows), slice(0, 0))
    for top in range(rows):
        start, end = np.maximum.accumulate(starts[top:]), np.minimum.accumulate(ends[top:])
        heights = np.arange(1, rows - top + 1)
        cells = heights * (end - start) * (heights >= LEAST_RUNS) * (end - start >= LEAST_POSITIONS)
        cells[-1] *= 2 if top == 0 else 1
        if cells[last := int(cells.argmax())] > most:
            most = cells[last]
            best = slice(top, top + last + 1), slice(int(start[last]), int(end[last]))
    return best


def bridged(headways_s: Series) -> Series:
    """Gaps filled in by straight lines along each row."""
    along = np.arange(headways_s.shape[1])
    known = ~np.isnan(headways_s)
    rows = zip(headways_s, known, strict=True)
    return np.array([np.interp(along, along[has], row[has]) for row, has in rows])


def resampled(at: Series, headways_s: Series, along: Series) -> Series:
    """One run's records on a grid: NaN outside them, and where a record is missing."""
    order = np.argsort(at)
    at, headways_s = at[order], headways_s[order]
    widest = 1.5 * float(np.median(np.diff(at))) if len(at) > 1 else 0
    after = np.searchsorted(at, along).clip(0, len(at) - 1)
    is_known = (at[after] == along) | (at[after] - at[(after - 1).clip(0)] <= widest)
    values = np.interp(along, at, headways_s, left=np.nan, right=np.nan)
    return np.where(is_known, values, np.nan)
