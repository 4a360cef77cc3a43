"""The months and weeks of the calendar of coming dates."""

import datetime as dt
from calendar import SUNDAY, Calendar
from dataclasses import dataclass

_MONTHS_A_PAGE = 3


@dataclass(frozen=True)
class Month:
    """A week has None for the days that are past or belong to another month."""

    first: dt.date
    weeks: list[list[dt.date | None]]

    @property
    def weekdays(self) -> list[dt.date]:
        """One whole week, to name the columns by."""
        return Calendar(SUNDAY).monthdatescalendar(self.first.year, self.first.month)[0]


def dates_to_show(dates: list[dt.date]) -> tuple[list[dt.date], dt.date | None]:
    """The dates of the first few months that have any, and the first date after those."""
    months = sorted({date.replace(day=1) for date in dates})
    later = months[_MONTHS_A_PAGE] if len(months) > _MONTHS_A_PAGE else None
    return [date for date in dates if later is None or date < later], later


def calendar_months(since: dt.date, dates: list[dt.date]) -> list[Month]:
    """Only months with a forecast appear."""
    months = []
    for first in sorted({date.replace(day=1) for date in dates}):
        weeks = [
            [day if day.month == first.month and day >= since else None for day in week]
            for week in Calendar(SUNDAY).monthdatescalendar(first.year, first.month)
        ]
        months.append(Month(first, [week for week in weeks if any(week)]))
    return months
