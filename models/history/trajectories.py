"""Actual travel times: vehicles traced through the measured speeds."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby
from typing import NamedTuple

import numpy as np

from models.arrays import Indices, Mask, Series
from models.detectors.days import LocalDay
from models.detectors.pieces import is_within_reach, posts_between, stations_of
from models.detectors.readings import Readings
from models.detectors.robust import quantile, ratio

_ENTERING_EVERY_MIN = 5
_LONGEST_GAP_MIN = 10
# So that a date's trips are all over before the next date ends.
_LONGEST_TRIP_MIN = 720
_SLOWEST_KMH = 1
_CLEAR_ROAD_SHARE = 0.85
_DAYS_AT_ONCE = 64
COMPARED_DAYS = 7


class Vehicles(NamedTuple):
    """Those that entered on one day, with a row for each slot and a column for each vehicle.

    `minutes` has a third axis, for the pieces. It is NaN for a trip that the data do not cover.
    """

    entering_min: Series
    minutes: Series

    def mean(self, values: Series, until_min: float = np.inf) -> Series:
        """For each slot, if most of its vehicles can be traced, and arrive by then."""
        arrived = self.entering_min + self.minutes.sum(axis=2) <= until_min
        counts = arrived.sum(axis=1, keepdims=True)
        totals = np.where(arrived[:, :, None], values, 0).sum(axis=1)
        return ratio(totals, np.where(2 * counts > arrived.shape[1], counts, 0))


@dataclass(frozen=True, eq=False)
class SpeedField:
    """Checked readings between two posts. `days` must hold all their times.

    A station's speed holds for its interval, and for its piece: halfway to the next station.
    Nothing that fills a gap comes from a later date than the gap.
    """

    readings: Readings
    days: Sequence[LocalDay]
    from_km: float
    to_km: float

    @cached_property
    def posts_km(self) -> Series:
        """The ends of the pieces, in the order of travel."""
        low_km, high_km = sorted((self.from_km, self.to_km))
        posts_km = posts_between(low_km, high_km, self.readings.km)
        return posts_km if self.from_km < self.to_km else posts_km[::-1]

    @property
    def lengths_km(self) -> Series:
        return np.abs(np.diff(self.posts_km))

    @cached_property
    def stations(self) -> Indices:
        """That of each piece."""
        return stations_of(self.posts_km, self.readings.km)

    def vehicles(self, days: Sequence[LocalDay]) -> Iterator[Vehicles]:
        """For each day, vehicles spread evenly over each slot."""
        for first in range(0, len(days), _DAYS_AT_ONCE):
            entering = [_entering_min(day) for day in days[first : first + _DAYS_AT_ONCE]]
            minutes = self.trace(np.concatenate([each.ravel() for each in entering]))
            parts = np.split(minutes, np.cumsum([each.size for each in entering[:-1]], dtype=int))
            for entering_min, part in zip(entering, parts, strict=True):
                yield Vehicles(entering_min, part.reshape(*entering_min.shape, -1))

    def trace(self, entering_min: Series) -> Series:
        """A row for each vehicle, with its minutes in each piece."""
        starts_min, speeds_kmh = self._filled
        minutes = np.full((len(entering_min), len(self.stations)), np.nan)
        if not len(starts_min):
            return minutes
        now_min, step_min = entering_min.astype(float), self.readings.step_min
        for piece, length_km in enumerate(self.lengths_km):
            began_min, left_km = now_min.copy(), np.full(len(now_min), length_km)
            while len(going := np.flatnonzero((left_km > 1e-9) & np.isfinite(now_min))):
                row, is_known = self._rows_at(now_min[going])
                km_per_min = np.where(is_known, speeds_kmh[row, piece] / 60, np.nan)
                until_next_min = step_min - (now_min[going] - starts_min[row] + 1e-6) % step_min
                spent_min = np.minimum(left_km[going] / km_per_min, until_next_min + 1e-6)
                now_min[going] += spent_min
                left_km[going] -= spent_min * km_per_min
            minutes[:, piece] = now_min - began_min
        minutes[~(now_min - entering_min < _LONGEST_TRIP_MIN)] = np.nan
        return minutes

    def speeds_at(self, times_min: Series) -> Series:
        """Of each piece, along a last axis. NaN where there are none."""
        if not len(self._filled[0]):
            return np.full((*times_min.shape, len(self.stations)), np.nan)
        row, is_known = self._rows_at(times_min)
        return np.where(is_known[..., None], self._filled[1][row], np.nan)

    def _rows_at(self, times_min: Series) -> tuple[Indices, Mask]:
        """The latest row, and whether it is recent enough to go by."""
        starts_min = self._filled[0]
        row = np.searchsorted(starts_min, times_min + 1e-6, side="right") - 1
        age_min = times_min - starts_min[row] - self.readings.step_min
        return row, (row >= 0) & (age_min < _LONGEST_GAP_MIN)

    @cached_property
    def _filled(self) -> tuple[Series, Series]:
        """The intervals in which at least half of the stations report, with the rest filled in."""
        starts_min, speeds_kmh = self.readings.starts_min, self.readings.speed_kmh[:, self.stations]
        firsts = np.searchsorted(starts_min, [day.midnight_min for day in self.days])
        clear_kmh = _clear_so_far_kmh(np.split(speeds_kmh, firsts[1:]))
        day = np.repeat(np.arange(len(firsts)), np.diff(firsts, append=len(starts_min)))
        reporting = (speeds_kmh > 0).sum(axis=1)
        kept = 2 * reporting >= np.maximum(np.isfinite(clear_kmh).sum(axis=1), 1)[day]
        gappy = kept & (reporting < len(self.stations))
        usual_kmh = _bridged(clear_kmh)[day[gappy]]
        speeds_kmh[gappy] = usual_kmh * _bridged(ratio(speeds_kmh[gappy], usual_kmh))
        return starts_min[kept].astype(float), np.maximum(speeds_kmh[kept], _SLOWEST_KMH)


def has_enough_stations(counts: Sequence[int]) -> bool:
    """By each day's count up to the one in question. A lasting loss soon becomes the usual."""
    return counts[-1] >= max(float(np.median(counts[-COMPARED_DAYS:])) / 2, 2)


def spells(
    readings: Readings, days: Sequence[LocalDay], wanted: Sequence[LocalDay], *posts_km: float
) -> Iterator[tuple[list[LocalDay], tuple[Readings, Sequence[LocalDay]] | None]]:
    """The wanted days in runs that had the same stations, each with what a field needs.

    That is None if too few stations reported, or if they do not reach one of the posts.
    """
    working = [readings.between(day.midnight_min, day.end_min).has_speed for day in days]
    counts = [int(each.sum()) for each in working]
    rows = {day.date: row for row, day in enumerate(days)}

    def stations_km(day: LocalDay) -> tuple[float, ...]:
        km = readings.km[working[row := rows[day.date]]]
        is_covered = all(is_within_reach(post, km) for post in posts_km)
        return tuple(km) if is_covered and has_enough_stations(counts[: row + 1]) else ()

    for km, group in groupby(wanted, stations_km):
        run = list(group)
        around = days[max(rows[run[0].date] - 1, 0) : rows[run[-1].date] + 2]
        part = readings.between(around[0].midnight_min, around[-1].end_min)
        yield run, (part.on(np.array(km)), around) if km else None


def _entering_min(day: LocalDay) -> Series:
    lengths_min = day.slots.lengths_min
    count = max(int(np.median(lengths_min)) // _ENTERING_EVERY_MIN, 1)
    return day.slot_starts_min[:, None] + np.outer(lengths_min, (np.arange(count) + 0.5) / count)


def _clear_so_far_kmh(by_day: Sequence[Series]) -> Series:
    """For each day, each station's speed on a clear road, by the days up to it."""
    daily_kmh = np.array([quantile(speeds_kmh, _CLEAR_ROAD_SHARE) for speeds_kmh in by_day])
    return ratio(np.nancumsum(daily_kmh, axis=0), np.cumsum(daily_kmh > 0, axis=0, dtype=float))


def _bridged(values: Series) -> Series:
    """Each gap in a row takes the mean of the nearest values on its two sides."""
    before, after = values.copy(), values.copy()
    for side in (before.T, after.T[::-1]):
        for column in range(1, len(side)):
            side[column] = np.where(np.isnan(side[column]), side[column - 1], side[column])
    return np.asarray((np.fmin(before, after) + np.fmax(before, after)) / 2)
