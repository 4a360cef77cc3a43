"""What was measured in each slot of past days."""

import datetime as dt
from collections.abc import Collection, Sequence
from dataclasses import dataclass

import numpy as np

from models.arrays import Indices, Series
from models.detectors.days import DayKind, LocalDay, day_and_hour
from models.detectors.robust import ratio
from models.detectors.trips import SpeedField
from models.errors import InputError
from models.forecast import Corridor

_ENTERING_EVERY_MIN = 5


@dataclass(frozen=True, eq=False)
class History:
    """Tables with a row for each day, and NaN for what was not measured.

    `minutes` has one for each measured entry, farthest first, with a column for each slot of the
    clock. `flow_vph` is that at the bottleneck, with a column for each hour.
    """

    corridor: Corridor
    slot_minutes: int
    days: tuple[LocalDay, ...]
    minutes: dict[str, Series]
    flow_vph: Series

    @property
    def entry(self) -> str:
        return next(iter(self.minutes))

    def like(self, kind: DayKind, before: dt.date) -> Indices:
        """The earlier days of a kind. Weekends make up for a lack of holidays."""
        earlier = [(row, day.kind) for row, day in enumerate(self.days) if day.date < before]
        kinds = {kind}
        if kind == "holiday" and sum(each == kind for _, each in earlier) < 2:
            kinds.add("weekend")
        return np.array([row for row, each in earlier if each in kinds], dtype=np.intp)

    def picked(self, dates: Collection[dt.date]) -> Indices:
        rows = {day.date: row for row, day in enumerate(self.days)}
        if missing := sorted(set(dates) - set(rows)):
            raise InputError(
                "No travel time was measured on %(date)s.", field="days", date=missing[0]
            )
        return np.array(sorted({rows[date] for date in dates}), dtype=np.intp)


def measure_slots(field: SpeedField, entry: str, days: Sequence[LocalDay]) -> list[Series]:
    """For each day, a row of minutes and a row of queue lengths.

    A slot's value is the mean of vehicles spread evenly over it, if most of them can be followed.
    """
    starts_min = np.concatenate([day.slot_starts_min for day in days])
    lengths_min = np.concatenate([day.slots.lengths_min for day in days])
    vehicles = max(int(lengths_min.max()) // _ENTERING_EVERY_MIN, 1)
    entering_min = starts_min + lengths_min * (np.arange(vehicles)[:, None] + 0.5) / vehicles
    trips = np.array(field.follow(entry, entering_min.ravel())).reshape(2, vehicles, -1)
    followed = np.isfinite(trips[0]).sum(axis=0)
    means = ratio(np.nansum(trips, axis=1), np.where(2 * followed > vehicles, followed, 0))
    return np.split(means, np.cumsum([len(day.slots) for day in days[:-1]], dtype=int), axis=1)


def measured_entries(field: SpeedField) -> tuple[str, ...]:
    if not field.entries:
        raise InputError(
            "No entry of this corridor lies among the stations. "
            "Add an interchange at the first station, %(km)s km.",
            field="corridor",
            km=field.stretch.post_km(float(field.stretch.edges_km[0])),
        )
    return field.entries


def gather_history(field: SpeedField, days: Sequence[LocalDay], slot_minutes: int) -> History:
    """`days` must hold all the readings' times. Those without a whole trip are left out."""
    minutes = {}
    for entry in measured_entries(field):
        minutes[entry] = np.full((len(days), 1440 // slot_minutes), np.nan)
        for row, day, trips in zip(
            minutes[entry], days, measure_slots(field, entry, days), strict=True
        ):
            row[list(day.clock_slots)] = trips[0]
    kept = np.isfinite(minutes[field.entries[0]]).any(axis=1)
    return History(
        field.corridor,
        slot_minutes,
        tuple(day for day, is_kept in zip(days, kept, strict=True) if is_kept),
        {entry: table[kept] for entry, table in minutes.items()},
        _hourly_flow_vph(field, days)[kept],
    )


def _hourly_flow_vph(field: SpeedField, days: Sequence[LocalDay]) -> Series:
    stretch = field.stretch
    station = stretch.order[min(len(stretch.stations), len(stretch.order) - 1)]
    flow_vph = field.readings.flow_vph[:, station]
    known = np.isfinite(flow_vph)
    day, hour = day_and_hour(days, field.readings.starts_min[known])
    totals, counts = (
        np.bincount(24 * day + hour, weights, 24 * len(days)).astype(float)
        for weights in (flow_vph[known], None)
    )
    return ratio(totals, counts).reshape(-1, 24)
