"""Dates whose year stands elsewhere: in a column of its own, or in an option."""

import datetime as dt
import re
from itertools import pairwise

from app.base.files.table import Table
from app.base.files.times import parse_moment, yearless_readings
from app.base.files.titles import Column
from models.errors import InputError, Message

YEAR = Column("year", "year|年|西暦", required=False)
COLUMNS = (YEAR, Column("month", "month|月", required=False))
_WEEKDAYS = ("月mon", "火tue", "水wed", "木thu", "金fri", "土sat", "日sun")
_WEEKDAY = re.compile(
    r"(?<=\()[月火水木金土日]|[月火水木金土日](?=曜)|\b(mon|tue|wed|thu|fri|sat|sun)"
)
_LEAP_YEAR = 2000


def with_years(table: Table, name: str, year: int | None) -> Table:
    """The column's dates made whole. `year` is the first one's: January after December is later."""
    if "month" in table and table.matches(name, r"\d\d?日?").all():
        parts = zip(table.values("month", str), table.texts(name), strict=True)
        table = table.with_texts(name, [f"{m.removesuffix('月')}月{day}" for m, day in parts])
    readings = {text: yearless_readings(text, _LEAP_YEAR) for text in table.distinct(name)}
    if not (readings := {text: found for text, found in readings.items() if found}):
        if year and all(moment.year != year for moment in table.moments(name)):
            raise InputError("The file has no date in %(year)s.", field="year", year=year)
        return table
    texts = table.texts(name)
    first = next(row for row, text in enumerate(texts) if text in readings)
    if not year and "year" not in table:
        reason = Message("“%(text)s” has no year. Give the year.", text=texts[first][:40])
        refusal = table.error(first, name, reason)
        refusal.field = "year"
        raise refusal
    order = _order(table, name, readings, first)
    undated = [
        (found.get(order) or next(iter(found.values())))[4:] if (found := readings.get(t)) else ""
        for t in texts
    ]
    years = _years(table, undated, year)
    whole = [
        f"{y}{rest}" if rest else text for y, rest, text in zip(years, undated, texts, strict=True)
    ]
    dated = table.with_texts(name, whole)
    dates = [moment.date() for moment in dated.values(name, parse_moment)]
    _check_weekdays(table, name, dates)
    fact = Message(
        "With the year, the dates run from %(first)s to %(last)s.",
        first=min(dates),
        last=max(dates),
    )
    table.upload.note(fact)
    return dated


def _order(table: Table, name: str, readings: dict[str, dict[str | None, str]], row: int) -> str:
    """Of day and month, as in 3/4."""
    unsure = [found for found in readings.values() if found.keys() <= {"mdy", "dmy"}]
    fitting = [order for order in ("mdy", "dmy") if all(order in found for found in unsure)]
    is_japanese = not f"{table.columns[name].title}{''.join(readings)}".isascii()
    is_same = all(len(set(found.values())) == 1 for found in unsure)
    if not fitting or (len(fitting) > 1 and not (is_japanese or is_same)):
        reason = Message("Day and month cannot be told apart. Write dates as year-month-day.")
        raise table.error(row, name, reason)
    return fitting[0]


def _years(table: Table, undated: list[str], year: int | None) -> list[int]:
    if not year:
        table.require("year")
        return list(map(int, table.numbers("year", low=1900, high=2200, unit="年")))
    months = [int(rest[1:3]) if rest else 0 for rest in undated]
    known = [month for month in months if month]
    turns = any(before >= 10 and after <= 3 for before, after in pairwise(known))
    return [year + (turns and month < known[0]) for month in months]


def _check_weekdays(table: Table, name: str, dates: list[dt.date]) -> None:
    for row, (text, date) in enumerate(zip(table.texts(name), dates, strict=True)):
        if (found := _WEEKDAY.search(text.lower())) and found[0] not in _WEEKDAYS[date.weekday()]:
            reason = Message(
                "“%(text)s” falls on another weekday in %(year)s. Is the year right?",
                text=text[:40],
                year=date.year,
            )
            raise table.error(row, name, reason)
