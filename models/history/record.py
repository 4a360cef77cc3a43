"""What one trip took in each slot of past days, wherever the stations stood on each."""

from collections.abc import Callable, Iterable
from functools import cache, lru_cache

import numpy as np

from models.arrays import Indices, Mask, Series, columns_at
from models.detectors.robust import quantile
from models.history.daily import DayTimes
from models.history.trajectories import COMPARED_DAYS

_SAME_POST_KM = 0.01
_RECORDS_KEPT = 3
_LENDING_DAYS = 5
_NEVER, _ALWAYS = -1, 0


class Measurements:
    """Each day's times, measured when first needed.

    A count of `known` days means the first so many, and nothing after their last midnight. The
    road is all that was measured on the latest `remembered_days`.
    """

    def __init__(
        self, measure: Callable[[int], DayTimes], is_off: Mask, slots: int, remembered_days: int
    ) -> None:
        self.days: list[DayTimes] = []
        self.is_off, self.slots = is_off, slots
        self.ends_km = np.full((len(is_off), 2), np.nan)
        self._measure, self._remembered_days = measure, remembered_days
        self._posts_km = cache(self._find_posts_km)
        self._record = lru_cache(_RECORDS_KEPT)(lambda posts_km: Record(self, np.array(posts_km)))

    def add(self, days: Iterable[DayTimes]) -> None:
        for day in days:
            if len(day.posts_km):
                self.ends_km[len(self.days)] = day.posts_km[0], day.posts_km[-1]
            self.days.append(day)

    def reach(self, known: int) -> None:
        self.add(map(self._measure, range(len(self.days), known)))

    def measured(self, known: int) -> Mask:
        """Which of the known days have any trip."""
        self.reach(known)
        return np.asarray(np.isfinite(self.ends_km[:known, 0]))

    def record(self, known: int) -> "Record | None":
        return self._record(posts_km) if (posts_km := self._posts_km(known)) else None

    def _find_posts_km(self, known: int) -> tuple[float, ...]:
        """Those of the latest day with most stations, and older ones where it falls short."""
        rows = np.flatnonzero(self.measured(known))[::-1][: self._remembered_days]
        if not len(rows):
            return ()
        days = self.days
        posts_km = max((days[row].posts_km for row in rows[:COMPARED_DAYS]), key=len)
        sign = np.sign(posts_km[-1] - posts_km[0])
        starts, ends = sign * self.ends_km[rows].T
        first, last = days[rows[starts.argmin()]].posts_km, days[rows[ends.argmax()]].posts_km
        before = first[sign * (posts_km[0] - first) > _SAME_POST_KM]
        after = last[sign * (last - posts_km[-1]) > _SAME_POST_KM]
        return tuple(np.concatenate([before, posts_km, after]).tolist())


class Record:
    """The tables' axes are the days, the slots of the clock and the pieces between the posts.

    NaN marks what was not measured. A day's times are shared out among these pieces by length.
    """

    def __init__(self, measurements: Measurements, posts_km: Series) -> None:
        self.posts_km, self.measured, self._all = posts_km, measurements.measured, measurements
        shape = len(measurements.is_off), measurements.slots, len(posts_km) - 1
        self._pieces_min, self._trips_min = np.empty(shape, np.float32), np.empty(shape[:2])
        # For each day, the count of known days that its row was worked out for.
        self._holds_for = np.full(shape[0], _NEVER)
        self._sign = np.sign(posts_km[-1] - posts_km[0])
        self._lent_min = lru_cache(64)(self._usual_min)

    def pieces(self, rows: Indices, known: int) -> Series:
        self._work_out(rows, known)
        return self._pieces_min[rows].astype(float)

    def trips(self, rows: Indices, known: int) -> Series:
        self._work_out(rows, known)
        return self._trips_min[rows]

    def whole(self, known: int) -> Mask:
        """Which of the known days measured the trip from end to end."""
        short_km = (self._all.ends_km[:known] - self.posts_km[[0, -1]]) * self._sign * [1, -1]
        return np.asarray((short_km <= _SAME_POST_KM).all(axis=1))

    def _work_out(self, rows: Indices, known: int) -> None:
        self._all.reach(known)
        holds_for = self._holds_for[rows]
        is_ready = (holds_for == known) | ((holds_for == _ALWAYS) & (rows < known - 1))
        for row in rows[~is_ready].tolist():
            minutes, is_final = self._own_min(row, known), row < known - 1
            lacking = np.asarray(np.isnan(minutes).all(axis=0))
            if lacking.any() and not lacking.all():
                minutes, is_final = self._completed(minutes, lacking, row, known), False
            self._pieces_min[row] = minutes
            self._trips_min[row] = self._pieces_min[row].sum(axis=1, dtype=float)
            self._holds_for[row] = _ALWAYS if is_final else known

    def _own_min(self, row: int, known: int) -> Series:
        day = self._all.days[row]
        if not len(day.posts_km):
            return np.full(self._pieces_min.shape[1:], np.nan)
        minutes = day.pieces_min.astype(float)
        if row < known - 1 and len(late_min := self._all.days[row + 1].last_night_min):
            minutes[-len(late_min) :] = late_min
        if np.array_equal(day.posts_km, self.posts_km):
            return minutes
        own_km, wanted_km = self._sign * day.posts_km, self._sign * self.posts_km
        totals_min = np.cumsum(np.insert(minutes, 0, 0, axis=1), axis=1)
        inside_km = wanted_km.clip(own_km[0], own_km[-1])
        shares = np.diff(inside_km) / np.diff(wanted_km)
        minutes = np.diff(columns_at(totals_min, own_km, inside_km), axis=1)
        return np.asarray(minutes / np.where(shares >= 0.5, shares, np.nan))

    def _completed(self, minutes: Series, lacking: Mask, row: int, known: int) -> Series:
        """A stretch without stations takes the times of the nearest like days that had some."""
        whole, is_off = self.whole(known), self._all.is_off[:known]
        like = whole & (is_off == is_off[row])
        rows = np.flatnonzero(like if like.any() else whole)
        nearest = np.sort(rows[np.argsort(np.abs(rows - row), kind="stable")[:_LENDING_DAYS]])
        lent_min = self._lent_min(tuple(nearest.tolist()), known)
        # Failing those, it is driven at the pace of the rest.
        lengths_km = np.abs(np.diff(self.posts_km))
        paces = minutes[:, ~lacking].sum(axis=1, keepdims=True) / lengths_km[~lacking].sum()
        lent_min = np.where(np.isnan(lent_min + paces), paces * lengths_km, lent_min)
        return np.where(lacking, lent_min, minutes)

    def _usual_min(self, rows: tuple[int, ...], known: int) -> Series:
        tables = np.array([self._own_min(row, known) for row in rows])
        return quantile(tables.reshape(len(rows), *self._pieces_min.shape[1:]))
