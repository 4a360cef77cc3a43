"""What a forecast from history rests on, in words."""

import datetime as dt
from dataclasses import dataclass
from functools import cached_property

from app.forecasting.corridors.calendar import RoadCalendar
from app.forecasting.forecasts.baselines import FromHistory
from app.forecasting.forecasts.schemas import BasisReply
from models.errors import Message
from models.history.roles import Occasion, is_holiday_run, role_of

_MOST_DATES_NAMED = 3


def occasion_of(calendar: RoadCalendar, date: dt.date) -> Message | None:
    """What sets a date apart. A working day after a holiday, or beside a period, is ordinary."""
    role = role_of(date, calendar.day)
    if role.occasion == Occasion.HOLIDAY:
        return Message("this day of the holiday")
    if any(name in role.periods for name, _ in role.places):
        return Message("this day of the travel season")
    if is_holiday_run(date + dt.timedelta(1), calendar.day):
        return Message("the day before this holiday")
    return None


def took_account(occasion: Message, dates: list[dt.date]) -> Message:
    """Names the latest few."""
    first, *later = sorted(dates)[-_MOST_DATES_NAMED:]
    listed: object = first
    for date in later:
        listed = Message("%(some)s and %(last)s", some=listed, last=date)
    return Message(
        "It takes account of %(occasion)s as measured on %(dates)s.",
        occasion=occasion,
        dates=listed,
    )


@dataclass(frozen=True)
class Basis:
    """`history` must have like days."""

    history: FromHistory
    calendar: RoadCalendar
    date: dt.date

    @cached_property
    def occasion(self) -> Message | None:
        is_plain = self.history.same_holiday_days is None
        return None if is_plain else occasion_of(self.calendar, self.date)

    @property
    def never_measured(self) -> Message | None:
        """The warning for a holiday that the record lacks, whose times come from other days."""
        if self.history.same_holiday_days != 0 or not self.occasion:
            return None
        return Message(
            "Traffic on %(occasion)s was never measured, and may be much worse than shown.",
            occasion=self.occasion,
        )

    @property
    def rests_on(self) -> Message:
        dates = self.history.same_holiday_dates
        if not (self.occasion and dates):
            return self._like_days
        return _both(self._like_days, took_account(self.occasion, dates))

    @property
    def reply(self) -> BasisReply:
        history, warning = self.history, self.never_measured
        return BasisReply(
            summary=str(_both(warning, self.rests_on) if warning else self.rests_on),
            like_days=len(history.days),
            first_day=min(history.days),
            last_day=max(history.days),
            same_holiday_days=history.same_holiday_days if self.occasion else None,
            same_holiday_dates=(history.same_holiday_dates or []) if self.occasion else [],
            holiday_unmeasured=bool(warning),
            range=history.range,
        )

    @property
    def _like_days(self) -> Message:
        dates = self.history.days
        days = (
            Message("one similar day, %(date)s", date=dates[0])
            if len(dates) == 1
            else Message(
                "%(count)s similar days between %(first)s and %(last)s",
                count=len(dates),
                first=min(dates),
                last=max(dates),
            )
        )
        if self.history.range == "withheld":
            return Message("This is only a rough guide: it rests on %(days)s.", days=days)
        if self.history.range == "widened":
            return Message(
                "This forecast rests on %(days)s, but this date may differ, so its range is wider.",
                days=days,
            )
        return Message("This forecast rests on %(days)s.", days=days)


def _both(first: Message, second: Message) -> Message:
    return Message("%(first)s %(second)s", first=first, second=second)
