"""The ways in which a column of times can be read. Only the speeds can choose among some."""

import datetime as dt
import re
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from app.base.files.clocks import parse_clock
from app.base.files.spelling import BadCell, squeezed
from app.base.files.table import Table
from app.base.files.titles import SECONDS, unit_in
from models.arrays import Series
from models.errors import Message

_HOUR_S, _DAY_S = 3600, 86_400
_TWO_PARTS = re.compile(r"(\d{1,4}):([0-5]\d(?:[.,]\d+)?)")
_CLOCK = re.compile(r"(午前|午後)? ?[\d:.,時分秒]+( ?[ap]\.?m\.?)?", re.IGNORECASE)
_NAMES = {1e-9: "ns", 1e-6: "µs", 0.001: "ms", 1: "s", 60: "min", 3600: "h"}


@dataclass(frozen=True, eq=False)
class Reading:
    """`form` is a unit or a format. `rolls_over` says that the clock passes its zero."""

    time_s: Series
    form: str | Message
    is_guess: bool = False
    rolls_over: bool = False

    def tell(self, table: Table, name: str, warnings: list[Message]) -> None:
        title = table.columns[name].title
        fact = Message("“%(column)s” was read in %(unit)s.", column=title, unit=self.form)
        if self.is_guess:
            warnings.append(
                Message("%(reason)s No other reading gives a road’s speeds.", reason=fact)
            )
        else:
            table.upload.note(fact)
        if self.rolls_over:
            table.upload.note(Message("The times run on past midnight, or past the full hour."))


def readings(table: Table, name: str) -> Iterator[Reading]:
    """The likeliest first."""
    texts = [text for text in table.distinct(name) if text]
    first = next(filter(None, table.texts(name)), "")
    if not re.search("[:時]", first):
        yield from _of_numbers(table, name)
    elif all(map(_TWO_PARTS.fullmatch, texts)):
        seconds = _by_row(table, name, table.parse_distinct(name, _minutes_and_seconds))
        yield _rolled(seconds, "mm:ss", _HOUR_S)
        if not (seconds % 1 > 0).any():
            yield _rolled(60 * seconds + _days_s(table), "hh:mm", _DAY_S, is_guess=True)
    elif _CLOCK.fullmatch(first):
        seconds = _by_row(table, name, table.parse_distinct(name, _clock_s))
        yield _rolled(seconds + _days_s(table), "hh:mm:ss", _DAY_S)
        # A spreadsheet takes a typed 12:05 for five past noon, and saves it as 12:05:00.
        if not (seconds % 60 > 0).any():
            yield _rolled(seconds / 60, "mm:ss:00", _HOUR_S, is_guess=True)
    else:
        moment = table.moment_parser(name)
        instants = _by_row(table, name, table.parse_distinct(name, lambda t: _instant(moment(t))))
        yield Reading((instants - np.nanmin(instants)).round(6), Message("dates with times"))


def seconds(table: Table, name: str, size_s: float) -> Series:
    """Of a column whose unit is `size_s` long. A cell may repeat the unit."""
    unit = next(spellings for spellings, size in SECONDS.items() if size == size_s)
    values = table.numbers(name, low=-1e14 / size_s, high=1e14 / size_s, unit=unit)
    return values * size_s if size_s >= 1 else values / round(1 / size_s)


def _of_numbers(table: Table, name: str) -> Iterator[Reading]:
    title = table.columns[name].title
    if size_s := unit_in(title, SECONDS):
        yield _rolled(seconds(table, name, size_s), _NAMES[size_s], _DAY_S)
        return
    values = table.numbers(name, low=-1e14, high=1e19, unit="s|secs?|秒")
    distinct = np.unique(values[~np.isnan(values)])
    top = distinct[-1] if len(distinct) else 0
    step = float(np.median(np.diff(distinct))) if len(distinct) > 1 else 0
    if top > 1e11:  # Counted from 1970, in the one unit that gives a date of our time.
        size_s = 1e-3 if top < 1e14 else 1e-6 if top < 1e17 else 1e-9
        time_s = values / round(1 / size_s)
        yield Reading((time_s - np.floor(np.nanmin(time_s))).round(6), _NAMES[size_s])
        return
    if "mmss" in squeezed(title) or _skips_like_a_clock(distinct, step):
        clock_s = values // 10_000 * _HOUR_S + values // 100 % 100 * 60 + values % 100
        yield _rolled(clock_s.round(6) + _days_s(table), "hhmmss", _DAY_S)
    yield _rolled(values, "s", _DAY_S)
    if not (distinct % 1).any() and np.ptp(distinct if len(distinct) else [0]) >= 2000:
        yield Reading(values / 1000, "ms", is_guess=True)
    if 0 < step < 60 / _DAY_S:
        # A spreadsheet's serial dates count from 1900, and the records from their own midnight.
        days_s = ((values - distinct[0] // 1) * _DAY_S).round(4) + _days_s(table, bool(top <= 1))
        yield _rolled(days_s, Message("fractions of a day"), _DAY_S, is_guess=True)


def _skips_like_a_clock(distinct: Series, step: float) -> bool:
    """Whether numbers such as 120459 and 120500 never end in 60 to 99, across a minute's end."""
    if not len(distinct) or distinct[0] < 0 or distinct[-1] >= 240_000 or not 0 < step < 10:
        return False
    is_clock = (distinct % 100 < 60).all() and (distinct % 10_000 < 6000).all()
    last_of_minute = distinct[distinct // 100 != np.roll(distinct // 100, -1)] % 100
    return bool(is_clock and distinct[-1] >= 10_000 and (last_of_minute >= 60 - 2 * step).any())


def _rolled(time_s: Series, form: str | Message, period_s: int, is_guess: bool = False) -> Reading:
    """The records end at their longest pause, which is not at the clock's zero if they pass it."""
    distinct = np.unique(time_s[~np.isnan(time_s)])
    if len(distinct) < 2 or distinct[0] < 0 or distinct[-1] > period_s:
        return Reading(time_s, form, is_guess)
    pause = int(np.diff(distinct).argmax())
    over_zero_s = period_s - np.ptp(distinct)
    if over_zero_s > period_s / 60 or over_zero_s >= distinct[pause + 1] - distinct[pause]:
        return Reading(time_s, form, is_guess)
    return Reading(time_s + period_s * (time_s <= distinct[pause]), form, is_guess, True)


def _days_s(table: Table, counts: bool = True) -> Series:
    """From the first date, where dates have a column of their own."""
    if "date" not in table or not counts or len(table.distinct("date")) < 2:
        return np.zeros(len(table))
    days = np.array([moment.toordinal() for moment in table.moments("date")], float)
    return np.asarray((days - days.min()) * _DAY_S)


def _by_row(table: Table, name: str, distinct: list[float | None]) -> Series:
    return np.array(distinct, float)[table.columns[name].codes]


def _minutes_and_seconds(text: str) -> float:
    minutes, _, rest = text.partition(":")
    return 60 * int(minutes) + float(rest.replace(",", "."))


def _clock_s(text: str) -> float:
    if _TWO_PARTS.fullmatch(text) and not text.replace(":", "").isdecimal():
        raise BadCell("“%(text)s” has no hour, unlike the other times.", text=text)
    return round(60 * parse_clock(text), 6)


def _instant(moment: dt.datetime) -> float:
    return moment.replace(tzinfo=moment.tzinfo or dt.UTC).timestamp()
