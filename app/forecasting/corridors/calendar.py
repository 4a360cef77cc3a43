"""What kind of day a date is on a road: weekends, holidays and the operator's own entries."""

import datetime as dt
from calendar import SATURDAY
from dataclasses import dataclass

from app.forecasting.corridors import public_holidays
from app.forecasting.corridors.calendar_entries import CalendarEntry
from app.forecasting.corridors.holiday_regions import region_of_zone
from app.forecasting.corridors.schemas import CorridorSpec
from models.errors import Message


@dataclass(frozen=True)
class CalendarDay:
    """Names are for matching days over the years, not for showing."""

    date: dt.date
    is_off: bool
    """Most people do not work. Not so on a make-up Saturday, or on a holiday like Columbus Day."""
    is_weekend: bool
    """By the country's own week, even if the day is worked."""
    is_public_holiday: bool
    holidays: tuple[str, ...]
    """Its public or customary holidays, then the operator's days off that it is one of."""
    periods: tuple[str, ...]
    """The operator's named periods, which change no day's status."""
    school_break: str | None
    """Such as "Summer Break", in the few countries for which the holidays library lists them."""

    @property
    def holiday(self) -> str | None:
        return self.holidays[0] if self.holidays else None

    @property
    def is_usual(self) -> bool:
        """A plain weekday or a plain weekend day."""
        return self.is_off == self.is_weekend and not self.holidays


@dataclass(frozen=True)
class RoadCalendar:
    timezone: str
    holiday_region: str | None = None
    entries: tuple[CalendarEntry, ...] = ()

    @classmethod
    def of(cls, spec: CorridorSpec) -> "RoadCalendar":
        return cls(spec.timezone, spec.holiday_region, tuple(spec.calendar))

    @property
    def region(self) -> str | None:
        """Whose holidays count: the region given, or else the time zone's."""
        return self.holiday_region or region_of_zone(self.timezone)

    def day(self, date: dt.date) -> CalendarDay:
        holiday = school = None
        is_weekend, is_made_up = date.weekday() >= SATURDAY, False
        if region := self.region:
            holiday = public_holidays.holidays_in(region, date.year).get(date)
            is_weekend = public_holidays.is_weekend(region, date)
            is_made_up = date in public_holidays.make_up_days(region, date.year)
            school = public_holidays.school_breaks(region, date.year).get(date)
        is_off = (is_weekend and not is_made_up) or bool(holiday and holiday.is_day_off)
        names = holiday.names if holiday else ()
        if ruling := self._ruling_entry(date):
            is_off = ruling.kind == "days_off"
            names += (_key(ruling),) if is_off else ()
        periods = sorted({_key(e) for e in self.entries if e.kind == "period" and e.covers(date)})
        is_public = bool(holiday and holiday.is_public)
        return CalendarDay(date, is_off, is_weekend, is_public, names, tuple(periods), school)

    def title(self, date: dt.date, language: str) -> str | None:
        """The holiday or the operator's days off, as a page names them."""
        if self.region and (title := public_holidays.holiday_title(self.region, date, language)):
            return title
        ruling = self._ruling_entry(date)
        return ruling.name.in_language(language) if ruling and ruling.kind == "days_off" else None

    def note(self, year: int) -> Message | None:
        """What the operator should know if the holidays may not be the road's."""
        if not (region := self.region):
            return Message(
                "The time zone %(zone)s names no country, so no public holidays are known. "
                "Give a holiday region, such as JP or US-UT.",
                zone=self.timezone,
            )
        if "-" in region and not self.holiday_region:
            return Message(
                "Public holidays are those of %(region)s, going by the time zone. "
                "If the road is elsewhere, give its holiday region.",
                region=region,
            )
        if differing := public_holidays.regions_that_differ(region, year):
            return Message(
                "Public holidays differ within %(country)s, and only those that most of it keeps "
                "are counted. Give the road’s holiday region, such as %(example)s.",
                country=region,
                example=differing[0],
            )
        return None

    def _ruling_entry(self, date: dt.date) -> CalendarEntry | None:
        """The most specific: one for this year before a yearly one, then the shorter, the later."""
        ruling = [e for e in reversed(self.entries) if e.kind != "period" and e.covers(date)]
        return min(ruling, key=lambda entry: (entry.yearly, entry.days), default=None)


def holiday_name(spec: CorridorSpec, date: dt.date, language: str) -> str | None:
    return RoadCalendar.of(spec).title(date, language)


def holiday_note(spec: CorridorSpec, year: int) -> Message | None:
    return RoadCalendar.of(spec).note(year)


def _key(entry: CalendarEntry) -> str:
    return entry.name.in_language("en")
