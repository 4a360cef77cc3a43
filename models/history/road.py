"""From unchecked readings to a date's forecast. Publishing and the hindcast both come here."""

import datetime as dt
from bisect import bisect_right
from collections.abc import Collection, Sequence
from dataclasses import dataclass

import numpy as np

from models.arrays import Series
from models.detectors.days import DayKind, LocalDay
from models.detectors.pieces import Ends, reached_ends
from models.detectors.readings import Direction, Readings
from models.errors import InputError
from models.history.following import SpeedField
from models.history.forecaster import Forecaster
from models.history.outlook import Outlook
from models.history.plain import like_kinds
from models.history.record import Record
from models.history.roles import Marks
from models.history.stations import Stations

_SHORTEST_TRIP_KM = 0.05
_FORECASTERS_KEPT = 3


@dataclass(frozen=True)
class Trip:
    """Between two posts, by the readings of the stations at these posts."""

    from_km: float
    to_km: float
    stations_km: tuple[float, ...]
    has_direction: bool


class RoadHistory:
    """`days` must hold all the readings' times.

    The trip runs from the first sound station to the last, unless `way` gives its two ends.
    """

    def __init__(
        self,
        readings: Readings,
        days: Sequence[LocalDay],
        marks: Marks,
        slot_minutes: int,
        way: Direction | Ends | None = None,
    ) -> None:
        self.readings, self.days, self.marks, self.slot_minutes = (
            readings,
            days,
            marks,
            slot_minutes,
        )
        self._ends_km = way if isinstance(way, tuple) else None
        if isinstance(way, tuple):
            way = "increasing" if way[0] < way[1] else "decreasing"
        self._stations = Stations(readings, days, way)
        self._forecasters: dict[Trip, Forecaster] = {}

    def known(self, through: dt.date) -> int:
        """How many of the days had ended by the end of a date."""
        return bisect_right(self.days, through, key=lambda day: day.date)

    def trip(self, known: int) -> Trip | None:
        """None while the readings show no road."""
        if not (verdict := self._stations.verdict(known)):
            return None
        stations_km = self.readings.km[verdict.is_sound]
        outer_km = stations_km[[-1, 0] if verdict.direction == "decreasing" else [0, -1]]
        ends_km = _covered(self._ends_km, stations_km) if self._ends_km else outer_km.round(4)
        from_km, to_km = map(float, ends_km)
        return Trip(from_km, to_km, tuple(stations_km.tolist()), verdict.direction is not None)

    def outlook(
        self, day: LocalDay, through: dt.date, like: DayKind | None = None
    ) -> Outlook | None:
        """From the readings up to the end of `through`. None if they have no day like it."""
        known = self.known(through)
        if not (forecaster := self._forecaster(known)):
            return None
        if like is None:
            return forecaster.outlook(day, known)
        kinds = np.array([each.kind for each in self.days[:known]])
        chosen = like_kinds(kinds, like, forecaster.record.measured(known))
        return forecaster.outlook_from(day, chosen, evenly=False)

    def outlook_from(self, day: LocalDay, dates: Collection[dt.date]) -> Outlook | None:
        """From dates that the operator picked, whether they lie before the day or not."""
        known = max(
            self.known(day.date - dt.timedelta(1)), min(self.known(max(dates)) + 1, len(self.days))
        )
        if not (forecaster := self._forecaster(known)):
            return None
        rows = np.flatnonzero(forecaster.record.measured(known)).tolist()
        if missing := sorted(set(dates) - {self.days[row].date for row in rows}):
            raise InputError(
                "No travel time was measured on %(date)s.", field="days", date=missing[0]
            )
        chosen = np.array([each.date in dates for each in self.days[:known]])
        return forecaster.outlook_from(day, chosen, evenly=True)

    def _forecaster(self, known: int) -> Forecaster | None:
        """The last few are kept, since learning a correction goes through the days again."""
        if not (trip := self.trip(known)):
            return None
        if not (forecaster := self._forecasters.pop(trip, None)):
            readings = self._stations.cleaned.at(np.isin(self.readings.km, trip.stations_km))
            field = SpeedField(readings, self.days, trip.from_km, trip.to_km)
            forecaster = Forecaster(Record.of(field, self.slot_minutes), self.marks)
        self._forecasters = dict(
            [*self._forecasters.items(), (trip, forecaster)][-_FORECASTERS_KEPT:]
        )
        return forecaster


def _covered(ends_km: Ends, stations_km: Series) -> Series:
    """The part of a trip that stations speak for."""
    inner_km = np.clip(ends_km, stations_km[0], stations_km[-1])
    if abs(inner_km[1] - inner_km[0]) < _SHORTEST_TRIP_KM:
        raise InputError(
            "The sound stations lie between %(first)s km and %(last)s km, "
            "which is not on this corridor.",
            field="corridor",
            first=round(float(stations_km[0]), 3),
            last=round(float(stations_km[-1]), 3),
        )
    return reached_ends(ends_km, stations_km)
