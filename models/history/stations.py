"""Which readings and stations could be trusted on each day, by what was known at its end."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from models.arrays import Mask, Series
from models.detectors.days import LocalDay
from models.detectors.diagram import split_branches
from models.detectors.direction import find_direction
from models.detectors.faulty_periods import screened
from models.detectors.faulty_spells import JUDGED_MIN, lone_crawls
from models.detectors.faulty_stations import (
    FEW_SHARE,
    blind,
    compared,
    count_faults,
    is_clear_of,
    without_data,
    wrong_speeds,
)
from models.detectors.quality import check
from models.detectors.readings import Direction, Readings, Source, stacked
from models.detectors.successors import joined
from models.errors import InputError
from models.history.trajectories import COMPARED_DAYS, has_enough_stations

_LEADING_BITS = 4
_DIRECTION_DAYS = 120


@dataclass(frozen=True, eq=False)
class CheckedDay:
    """`readings` are the sound stations'. `is_enough` if they may stand for the road."""

    readings: Readings
    faulty_km: Series
    is_enough: bool


class Stations:
    """`day_at` gives each of the days that have readings, by its number."""

    def __init__(self, source: Source, day_at: Callable[[int], LocalDay]) -> None:
        self._source, self._day_at = source, day_at
        self._screened = lru_cache(2 * COMPARED_DAYS)(self._screen)
        self._failed_km = lru_cache(2 * COMPARED_DAYS)(self._find_failed_km)
        self.checked = lru_cache(2)(self._check)
        self._directions: dict[int, Direction | None] = {0: None}

    def direction(self, known: int) -> Direction | None:
        """None until the readings show it. It is judged anew when the record grows by an eighth."""
        spare_bits = max(known.bit_length() - _LEADING_BITS, 0)
        days = known >> spare_bits << spare_bits
        if days not in self._directions:
            self._directions[days] = self._direction_in(days) or self.direction(days - 1)
        return self._directions[days]

    def _direction_in(self, days: int) -> Direction | None:
        readings = self._raw(max(days - _DIRECTION_DAYS, 0), days - 1)
        with suppress(InputError):
            if len(readings.km) > 1 and len((usable := joined(check(readings).usable)).km) > 1:
                return find_direction(usable, split_branches(usable))[0]
        return None

    def _raw(self, first: int, last: int) -> Readings:
        """A station that has gone, or is yet to come, is nobody's neighbour."""
        first_min, end_min = self._day_at(first).midnight_min, self._day_at(last).end_min
        readings = self._source.between(first_min, end_min)
        return readings.at(np.asarray(readings.present.any(axis=0)))

    def _screen(self, row: int) -> tuple[Readings, Mask]:
        """Each day on its own, so that no later reading decides what it shows."""
        if not len((readings := self._raw(row, row)).km):
            return readings, readings.present
        # One that came just before midnight, or went just after it, is absent and not faulty.
        counts = readings.present.sum(axis=0)
        return screened(readings.at(counts > FEW_SHARE * np.median(counts)))[:2]

    def _lately(self, row: int) -> Readings:
        """The day's stations, with as many earlier readings as make up a whole day's worth."""
        own = self._screened(row)[0]
        days, size = [own], max(own.steps_in(JUDGED_MIN), len(own.starts_min))
        for earlier in reversed(_week_before(row)):
            if sum(len(day.starts_min) for day in days) < size:
                days.insert(0, self._screened(earlier)[0])
        return stacked(days, own.km).during(slice(-size, None))

    def _find_failed_km(self, row: int) -> Series:
        """The stations whose speeds the day itself shows to be false."""
        own, false = self._screened(row)
        faults = without_data(own, false)
        is_sound = is_clear_of(faults | compared(self._lately(row), wrong_speeds, faults), own)
        is_sound[is_sound] = ~lone_crawls(own.at(is_sound))[1].any(axis=0)
        return own.km[~is_sound]

    def _trusted(self, row: int, *others: int) -> Readings:
        """A day's readings, less the stations that failed on it or on one of the others."""
        own = self._screened(row)[0]
        failed_km = np.concatenate([self._failed_km(each) for each in (row, *others)])
        return own.at(~np.isin(own.km, failed_km))

    def _check(self, row: int) -> CheckedDay:
        own, week = self._screened(row)[0], _week_before(row)
        # A faulty station may pass by chance, so it has to pass twice running.
        sound = self._trusted(row, *week[-1:])
        # The day on which a neighbour went bad shows false queues, so only earlier days tell this.
        earlier = [self._trusted(each, each + 1) for each in week]
        sound = sound.at(
            is_clear_of(compared(stacked(earlier or [sound], sound.km), blind, ()), sound)
        )
        miscounts = count_faults(self._lately(row).on(sound.km), {})
        sound = sound.without_counts(~is_clear_of(miscounts, sound))
        counts = [*(int(self._screened(each)[0].has_speed.sum()) for each in week), len(sound.km)]
        return CheckedDay(sound, np.setdiff1d(own.km, sound.km), has_enough_stations(counts))


def _week_before(row: int) -> range:
    return range(max(row + 1 - COMPARED_DAYS, 0), row)
