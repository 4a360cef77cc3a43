"""A date's place in the calendar, as far as it shapes traffic."""

import datetime as dt
import zlib
from collections.abc import Callable
from dataclasses import dataclass
from enum import IntEnum
from typing import Protocol

_DAY = dt.timedelta(1)
_LONGEST_RUN_DAYS = 16
_LONGEST_BRIDGE_DAYS = 2
# From the Friday to a holiday on the Monday.
_LONG_WEEKEND_DAYS = 3


class MarkedDay(Protocol):
    """Names must stay the same from year to year."""

    @property
    def is_off(self) -> bool: ...
    @property
    def is_public_holiday(self) -> bool: ...
    @property
    def holidays(self) -> tuple[str, ...]: ...
    @property
    def periods(self) -> tuple[str, ...]: ...


Marks = Callable[[dt.date], MarkedDay]


class Occasion(IntEnum):
    ORDINARY = 0
    HOLIDAY = 1
    """Any day of a run of days off that has a holiday in it."""
    EVE = 2
    RETURN = 3
    BRIDGE = 4
    """A working day that many take off: one or two between days off, or a minor holiday."""


@dataclass(frozen=True)
class Role:
    """`places` name each holiday or short period nearby, and the days since it began."""

    date: dt.date
    is_off: bool
    follows_off: bool
    precedes_off: bool
    occasion: Occasion
    periods: tuple[str, ...]
    places: frozenset[tuple[str, int]]

    @property
    def name(self) -> str:
        """Differs whenever a calendar gives the date another part to play in a forecast."""
        days = (self.follows_off, self.is_off, self.precedes_off)
        words = ["-".join("off" if off else "work" for off in days), self.occasion.name.lower()]
        if names := [*self.periods, *sorted(self.places)]:
            # A checksum, since an operator's names may be many and long.
            words.append(f"{zlib.crc32(repr(names).encode()):08x}")
        return " ".join(words)


def role_of(date: dt.date, marks: Marks) -> Role:
    before, own, after = (marks(date + step * _DAY) for step in (-1, 0, 1))
    occasion = _occasion(date, marks)
    places = _places(date, marks, 1 if occasion == Occasion.ORDINARY else _LONG_WEEKEND_DAYS)
    return Role(date, own.is_off, before.is_off, after.is_off, occasion, own.periods, places)


def is_near_public_holiday(date: dt.date, marks: Marks) -> bool:
    return any(marks(date + step * _DAY).is_public_holiday for step in (-1, 0, 1))


def is_holiday_run(date: dt.date, marks: Marks) -> bool:
    """Whether it is one of a run of days off that has a holiday in it."""
    return any(marks(each).holidays for each in _run(date, lambda each: marks(each).is_off))


def _occasion(date: dt.date, marks: Marks) -> Occasion:
    if marks(date).is_off:
        return Occasion.HOLIDAY if is_holiday_run(date, marks) else Occasion.ORDINARY
    working = _run(date, lambda each: not marks(each).is_off)
    if marks(date).holidays or len(working) <= _LONGEST_BRIDGE_DAYS:
        return Occasion.BRIDGE
    if is_holiday_run(date + _DAY, marks):
        return Occasion.EVE
    return Occasion.RETURN if is_holiday_run(date - _DAY, marks) else Occasion.ORDINARY


def _places(date: dt.date, marks: Marks, reach_days: int) -> frozenset[tuple[str, int]]:
    def names(each: dt.date) -> tuple[str, ...]:
        return marks(each).holidays + marks(each).periods

    def span(name: str, member: dt.date) -> list[dt.date]:
        return _run(member, lambda each: name in names(each))

    nearby = [date + step * _DAY for step in range(-reach_days, reach_days + 1)]
    spans = {name: span(name, near) for near in nearby for name in names(near)}
    return frozenset(
        (name, (date - dates[0]).days)
        for name, dates in spans.items()
        if len(dates) <= _LONGEST_RUN_DAYS
    )


def _run(date: dt.date, belongs: Callable[[dt.date], bool]) -> list[dt.date]:
    """The dates around this one that belong together, if it does. A very long run is cut short."""
    if not belongs(date):
        return []
    run = [date]
    while len(run) <= _LONGEST_RUN_DAYS and belongs(run[0] - _DAY):
        run.insert(0, run[0] - _DAY)
    while len(run) <= _LONGEST_RUN_DAYS and belongs(run[-1] + _DAY):
        run.append(run[-1] + _DAY)
    return run
