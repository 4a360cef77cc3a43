"""Whether one vehicle's records, in the order of their times, are those of a real vehicle."""

from bisect import bisect_right

import numpy as np

from models.arrays import Mask, Series

MOST_JITTER_M = 20
_IMPOSSIBLE_MPS = 150


def usual_speed_mps(time_s: Series, position_m: Series) -> float:
    """The median over tenths of the way, which neither a stop nor a stray record moves much."""
    order = np.argsort(position_m, kind="stable")
    marks_m = np.linspace(position_m.min(), position_m.max(), 11)
    took_s = np.abs(np.diff(np.interp(marks_m, position_m[order], time_s[order])))
    return float((marks_m[1] - marks_m[0]) / max(np.median(took_s), 1e-12))


def leaps(time_s: Series, position_m: Series) -> Mask:
    """The records that lie far behind an earlier one, or further on than a vehicle could get."""
    is_behind = np.maximum.accumulate(position_m) - position_m > MOST_JITTER_M
    # Times may be rounded, so records of one instant can be a whole step apart.
    steps_s = np.diff(time_s)
    least_s = float(np.median(steps_s[steps_s > 0])) if steps_s.any() else 0
    is_beyond = np.diff(position_m) > MOST_JITTER_M + _IMPOSSIBLE_MPS * steps_s.clip(least_s)
    return np.asarray(is_behind | np.append(False, is_beyond))


def strays(time_s: Series, position_m: Series) -> Mask:
    """The fewest records that must go, for the rest to run one way."""
    is_stray = np.zeros(len(time_s), bool)
    if not leaps(time_s, position_m).any():
        return is_stray
    kept = _longest_rise(position_m.tolist())
    # A leap at either end runs the right way, but still belongs to no journey.
    for end, step in ((0, 1), (-1, -1)):
        if len(kept) > 3 and leaps(time_s[kept], position_m[kept])[step]:
            del kept[end]
    is_stray = (
        np.abs(position_m - np.interp(time_s, time_s[kept], position_m[kept])) > MOST_JITTER_M
    )
    is_stray[kept] = False
    return np.asarray(is_stray)


def _longest_rise(values: list[float]) -> list[int]:
    """The indices of a longest subsequence that never falls, by patience sorting."""
    tops: list[int] = []
    before = []
    for index, value in enumerate(values):
        pile = bisect_right(tops, value, key=values.__getitem__)
        before.append(tops[pile - 1] if pile else -1)
        tops[pile : pile + 1] = [index]
    chain = [tops[-1]]
    while before[chain[-1]] >= 0:
        chain.append(before[chain[-1]])
    return chain[::-1]
