"""Readings' times as local dates and moments."""

import datetime as dt
from dataclasses import dataclass, replace
from zoneinfo import ZoneInfo

import numpy as np

from app.forecasting.corridors.calendar import CalendarDay, RoadCalendar
from app.forecasting.corridors.calendar_entries import CalendarEntry
from app.forecasting.corridors.schemas import CorridorSpec
from app.forecasting.corridors.timetable import timetable
from models.detectors.days import DayKind, LocalDay
from models.detectors.readings import Readings


@dataclass(frozen=True)
class Calendar:
    timezone: str
    slot_minutes: int = 60
    holiday_region: str | None = None
    entries: tuple[CalendarEntry, ...] = ()

    @classmethod
    def of(cls, spec: CorridorSpec) -> "Calendar":
        return cls(
            spec.timezone, spec.slot_minutes, spec.holiday_region, RoadCalendar.of(spec).entries
        )

    @property
    def road(self) -> RoadCalendar:
        return RoadCalendar(self.timezone, self.holiday_region, self.entries)

    def marks(self, date: dt.date) -> CalendarDay:
        """A region's school break counts as one more period."""
        day = self.road.day(date)
        return replace(day, periods=(*day.periods, day.school_break)) if day.school_break else day

    def moment(self, epoch_min: float) -> dt.datetime:
        return dt.datetime.fromtimestamp(60 * epoch_min, ZoneInfo(self.timezone))

    def day(self, date: dt.date) -> LocalDay:
        table = timetable(self.timezone, self.slot_minutes, date)
        starts = [slot.start for slot in table.slots]
        clock_slots = tuple(
            (60 * start.hour + start.minute) // self.slot_minutes for start in starts
        )
        midnight_min = round(starts[0].timestamp() / 60)
        return LocalDay(date, self.kind(date), midnight_min, table.model, clock_slots)

    def dates_of(self, readings: Readings) -> list[dt.date]:
        """Those with any row. Every zone's midnight falls on a quarter of an hour."""
        quarters = np.unique(readings.starts_min // 15).tolist()
        return sorted({self.moment(15 * quarter).date() for quarter in quarters})

    def days_of(self, readings: Readings) -> list[LocalDay]:
        return [self.day(date) for date in self.dates_of(readings)]

    def kind(self, date: dt.date) -> DayKind:
        day = self.road.day(date)
        if day.is_public_holiday:
            return "holiday"
        return "weekend" if day.is_off else "weekday"
