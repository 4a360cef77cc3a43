"""From unchecked readings to a date's forecast. Publishing and the hindcast both come here."""

import datetime as dt
from bisect import bisect_right
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import cache, lru_cache, partial
from typing import Protocol

import numpy as np

from models.detectors.days import DayKind, LocalDay
from models.detectors.pieces import Ends
from models.detectors.readings import Direction, Source
from models.errors import InputError
from models.history.daily import DayTimes, covered_ends, measure_day
from models.history.forecaster import Forecaster
from models.history.outlook import Outlook
from models.history.plain import like_kinds
from models.history.record import Measurements
from models.history.roles import MarkedDay, role_of
from models.history.stations import Stations
from models.history.trajectories import COMPARED_DAYS

# A corridor keeps a stretch that has lost its stations for so long.
REMEMBERED_DAYS = 366


class LocalCalendar(Protocol):
    @property
    def slot_minutes(self) -> int: ...
    def day(self, date: dt.date) -> LocalDay: ...
    def kind(self, date: dt.date) -> DayKind: ...
    def marks(self, date: dt.date) -> MarkedDay: ...


@dataclass(frozen=True)
class Trip:
    """Between two posts. The stations are those that last measured it."""

    from_km: float
    to_km: float
    stations_km: tuple[float, ...]
    has_direction: bool


class RoadHistory:
    """`dates` are those that have readings, which are read a day at a time, and only if needed.

    The trip runs from the first sound station to the last, unless `way` gives its two ends.
    """

    def __init__(
        self,
        source: Source,
        dates: Sequence[dt.date],
        calendar: LocalCalendar,
        way: Direction | Ends | None = None,
    ) -> None:
        self.source, self.dates, self.calendar, self.way = source, dates, calendar, way
        self._marks = cache(calendar.marks)
        self.roles = [role_of(date, self._marks) for date in dates]
        self.day_at = lru_cache(2 * COMPARED_DAYS)(lambda row: calendar.day(dates[row]))
        self._stations = Stations(source, self.day_at)
        self._forecaster_of = cache(self._new_forecaster)

    def known(self, through: dt.date) -> int:
        """How many of the days had ended by the end of a date."""
        return bisect_right(self.dates, through)

    def forecaster(self, known: int) -> Forecaster:
        """Always the same one, unless the direction is left to the readings."""
        return self._forecaster_of(self.way or self._stations.direction(known) or "increasing")

    def days(self, known: int) -> list[DayTimes]:
        measurements = self.forecaster(known).measurements
        measurements.reach(known)
        return measurements.days[:known]

    def trip(self, known: int) -> Trip | None:
        """None while the readings show no road."""
        days = self.days(known)
        if not (record := self.forecaster(known).measurements.record(known)):
            self._check_on_the_way(days)
            return None
        latest = next(day for day in reversed(days) if len(day.posts_km))
        from_km, to_km = record.posts_km[[0, -1]].tolist()
        has_direction = bool(self.way or self._stations.direction(known))
        return Trip(from_km, to_km, tuple(latest.stations_km.tolist()), has_direction)

    def outlook(
        self, day: LocalDay, through: dt.date, like: DayKind | None = None
    ) -> Outlook | None:
        """From the readings up to the end of `through`. None if they have no day like it."""
        if not self.trip(known := self.known(through)):
            return None
        forecaster = self.forecaster(known)
        if like is None:
            return forecaster.outlook(day, known)
        kinds = np.array([self.calendar.kind(date) for date in self.dates[:known]])
        chosen = like_kinds(kinds, like, forecaster.measurements.measured(known))
        return forecaster.outlook_from(day, chosen, evenly=False)

    def outlook_from(self, day: LocalDay, dates: Collection[dt.date]) -> Outlook | None:
        """From dates that the operator picked, whether they lie before the day or not."""
        known = max(
            self.known(day.date - dt.timedelta(1)), min(self.known(max(dates)) + 1, len(self.dates))
        )
        if not self.trip(known):
            return None
        forecaster = self.forecaster(known)
        rows = np.flatnonzero(forecaster.measurements.measured(known)).tolist()
        if missing := sorted(set(dates) - {self.dates[row] for row in rows}):
            raise InputError(
                "No travel time was measured on %(date)s.", field="days", date=missing[0]
            )
        chosen = np.array([date in dates for date in self.dates[:known]])
        return forecaster.outlook_from(day, chosen, evenly=True)

    def _new_forecaster(self, way: Direction | Ends) -> Forecaster:
        measurements = Measurements(
            partial(self._measure, way),
            np.array([role.is_off for role in self.roles], dtype=bool),
            1440 // self.calendar.slot_minutes,
            REMEMBERED_DAYS if isinstance(way, tuple) else COMPARED_DAYS,
        )
        return Forecaster(measurements, self.roles, self._marks)

    def _measure(self, way: Direction | Ends, row: int) -> DayTimes:
        rows = range(max(row - 1, 0), row + 1)
        days, checked = list(map(self.day_at, rows)), list(map(self._stations.checked, rows))
        return measure_day(days, checked, way, self.calendar.slot_minutes)

    def _check_on_the_way(self, days: Sequence[DayTimes]) -> None:
        km = days[-1].stations_km if days else np.empty(0)
        if isinstance(self.way, tuple) and len(km) > 1 and not covered_ends(self.way, km):
            raise InputError(
                "The sound stations lie between %(first)s km and %(last)s km, "
                "which is not on this corridor.",
                field="corridor",
                first=round(float(km[0]), 3),
                last=round(float(km[-1]), 3),
            )
