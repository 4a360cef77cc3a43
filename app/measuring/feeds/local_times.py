"""A batch's local times in UTC, including those of the hour that comes twice."""

from collections.abc import Callable
from zoneinfo import ZoneInfo

import numpy as np

from app.measuring.detectors.formats.placing import distinct, keys_of, utc_offsets_s
from app.measuring.detectors.formats.rows import Columns
from app.measuring.detectors.recent import Freshness
from app.measuring.feeds.limits import CLOCK_SKEW
from app.measuring.feeds.target import Target
from models.arrays import Indices, Mask

_JUST_NOW_S, _USUAL_JITTER_S = 1800, 900
# A station lags behind its feed more often than it runs ahead.
_AHEAD_WEIGHT = 3


def utc_seconds(
    given: Columns, interval_s: int, target: Target, freshness: Callable[[], Freshness]
) -> tuple[Indices, Mask]:
    """Each row's time, and whether a clock change skips it."""
    first, second = (given.clock_s - s for s in utc_offsets_s(given, ZoneInfo(target.timezone)))
    if not (is_open := first < second).any():
        return first, first > second
    now_s, own = target.now.timestamp(), given.where(is_open)
    is_possible = second <= now_s + CLOCK_SKEW.total_seconds()
    candidates = np.concatenate([first[is_open], second[is_open & is_possible]])
    most_rows = int(np.unique(_stations(own), return_counts=True)[1].max())
    head_s = _head_s(candidates, most_rows, interval_s, now_s, freshness())
    is_later, stations = np.zeros(len(first), bool), _stations(given)
    for station in np.unique(stations[is_open]):
        rows = np.flatnonzero(is_open & (stations == station))
        sure = first[~is_open & (stations == station)]
        sure = sure[np.abs(sure - first[rows[0]]) < 3 * 3600]
        times = np.concatenate([first[rows], second[rows][is_possible[rows]]])
        if len(sure):
            # Its other rows lead into the hour, or on from it.
            newest_s = times.max() if sure.min() > times.min() else 0
        else:
            newest_s = times[np.maximum(head_s - times, _AHEAD_WEIGHT * (times - head_s)).argmin()]
        is_later[rows] = second[rows] <= newest_s
        # A time that is given twice is of each hour in turn, unless the row is a mere repeat.
        twice = given.where(rows)
        _, firsts, time, counts = np.unique(
            keys_of(twice), return_index=True, return_inverse=True, return_counts=True
        )
        differs = np.bincount(time, distinct(twice)[1])[time] > 0
        is_pair = (counts[time] > 1) & (differs | ((counts > 1).sum() > 1))
        is_pair &= is_possible[rows]
        is_later[rows[is_pair]] = (firsts[time] != np.arange(len(rows)))[is_pair]
    return np.where(is_later, second, first), first > second


def _head_s(
    candidates: Indices, rows: int, interval_s: int, now_s: float, fresh: Freshness
) -> float:
    """The likely time of the batch's newest reading. `rows` is the most that a station has."""
    if not (fresh.measured_until and fresh.arrived_at):
        return now_s if (now_s - candidates < _JUST_NOW_S).any() else 0
    last_s = fresh.measured_until.timestamp() - interval_s
    as_late_as_before_s = last_s + now_s - fresh.arrived_at.timestamp()
    if (np.abs(candidates - as_late_as_before_s) <= _USUAL_JITTER_S).any():
        return as_late_as_before_s
    # It is catching up, from where it stopped.
    return last_s + rows * interval_s


def _stations(columns: Columns) -> Indices:
    return keys_of(columns._replace(clock_s=np.zeros_like(columns.clock_s)))
