"""Dates, and dates with times, as people write them, in English and Japanese."""

import datetime as dt
import re
from collections.abc import Collection
from contextlib import suppress
from functools import lru_cache
from typing import Literal

from app.base.fields import EARLIEST_DATE, LATEST_DATE
from app.base.files.clocks import parse_clock
from app.base.files.spelling import BadCell

DateOrder = Literal["ymd", "mdy", "dmy"]
_ORDERS: tuple[DateOrder, ...] = ("ymd", "mdy", "dmy")

# Stands for the order in a form that can be read in only one way, whatever the other cells say.
_CERTAIN = "certain"
MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_ERAS = {"令和": 2018, "r": 2018, "平成": 1988, "h": 1988}
_EXCEL_EPOCH = dt.datetime(1899, 12, 30)  # noqa: DTZ001
_UNIX_EPOCH = dt.datetime(1970, 1, 1, tzinfo=dt.UTC)
_UNIX_TIME = re.compile(r"1\d{9}(\d{3})?")
_HOUR_BEFORE_2000 = re.compile(r"19\d\d(0[1-9]|1[0-2])(0[1-9]|[12]\d|3[01])([01]\d|2[0-4])")
_WEEKDAY = re.compile(
    r"\([^)]*\)|[月火水木金土日]曜日?|\b(mon|tue|wed|thu|fri|sat|sun)[a-z]*\b\.?,?"
)
_THREE_PARTS = re.compile(r"(\d{1,4}) ?([-/. 年]) ?(\d{1,2}) ?[-/. 月] ?(\d{1,4}) ?日?")
_TIME_IN_MOMENT = re.compile(
    r"(?:(?<=[ t日)])|^)((?:午前|午後)? ?\d{1,2}[:時].*?|(?<=\d{8}[t ])\d{4,6}|\d{1,2} ?[ap]m)"
    r" ?(z|utc|gmt|jst|[+-]\d\d:?\d\d|[+-]\d\d)?$"
)


def parse_moment(text: str, order: DateOrder | None = None, *, unix: bool = False) -> dt.datetime:
    """A date, at midnight unless a time follows. It has an offset only if one is written.

    1999081512 is an hour in 1999, unless `unix` says that its column holds Unix times.
    """
    if text[4:5] == "-":
        with suppress(ValueError):
            return _within_range(dt.datetime.fromisoformat(text), text)
    if re.fullmatch(r"\d{5}([.,]\d+)?", text):
        seconds = round(86_400 * float(text.replace(",", ".")))
        return _within_range(_EXCEL_EPOCH + dt.timedelta(seconds=seconds), text)
    if _UNIX_TIME.fullmatch(text) and (unix or not _HOUR_BEFORE_2000.fullmatch(text)):
        milliseconds = int(text.ljust(13, "0"))
        return _within_range(_UNIX_EPOCH + dt.timedelta(milliseconds=milliseconds), text)
    date_text, clock_text, offset = _split_moment(text)
    midnight = dt.datetime.combine(_date(date_text, order, text), dt.time(), _zone(offset, text))
    minutes = parse_clock(clock_text) if clock_text else 0
    return _within_range(midnight, text) + dt.timedelta(minutes=minutes)


def is_date(text: str) -> bool:
    """With or without a year or a time, in any order of day and month."""
    for order in _ORDERS:
        with suppress(BadCell):
            return bool(parse_moment(text, order))
    return bool(yearless_readings(text, 2000))


def date_order_in(texts: Collection[str]) -> DateOrder | None:
    """The one order of day and month in which most of the dates exist, if there is just one."""
    dates = {_split_moment(text)[0] for text in texts if text[4:5] != "-"}
    readings = [_readings(date) for date in dates]
    fitting = {order: sum(order in reading for reading in readings) for order in _ORDERS}
    best = [order for order in _ORDERS if fitting[order] == max(fitting.values())]
    return best[0] if len(best) == 1 else None


def are_unix_times(texts: Collection[str]) -> bool:
    """From 2030 to 2033, about one Unix time in a hundred reads as YYYYMMDDHH too."""
    fitting = list(filter(_UNIX_TIME.fullmatch, texts))
    hours = sum(bool(_HOUR_BEFORE_2000.fullmatch(text)) for text in fitting)
    return len(fitting) > 2 * hours


def split_zone(text: str) -> tuple[str, dt.tzinfo | None]:
    """A time of day without the zone that ends it, and that zone. -05:00 would be a span's end."""
    found = re.fullmatch(r"(.*\d.*?) ?(z|utc|gmt|jst|\+\d\d(?::?\d\d)?)", text[:60].lower())
    return (found[1], _zone(found[2], text)) if found else (text, None)


def yearless_readings(text: str, year: int) -> dict[str | None, str]:
    """For a date such as 3月4日 or 4 Mar: the text with that year, by order. Otherwise empty."""
    date_text, clock_text, offset = _split_moment(text)
    readings = _readings(_with_year(date_text, year))
    return {order: f"{date} {clock_text}{offset}".strip() for order, date in readings.items()}


def _with_year(date_text: str, year: int) -> str:
    plain = _WEEKDAY.sub("", date_text).strip()
    if re.fullmatch(r"\d\d?月 ?\d\d?日?", plain):
        return f"{year}年{plain}"
    if re.fullmatch(r"\d\d?[-/]\d\d?|\d\d?\.\d\d?\.", plain):
        return f"{plain}{'/' * (plain[-1] != '.')}{year}"
    is_named = re.fullmatch(r"\d\d?(st|nd|rd|th)?\W*[a-z]+\.?|[a-z]+\W*\d\d?(st|nd|rd|th)?", plain)
    return f"{plain} {year}" if is_named else ""


def _split_moment(text: str) -> tuple[str, str, str]:
    plain = text[:60].lower()
    if re.fullmatch(r"\d{10}|\d{12}|\d{14}", plain):
        return plain[:8], plain[8:], ""
    if found := _TIME_IN_MOMENT.search(plain):
        return plain[: found.start()].rstrip(" ,").removesuffix("t"), found[1], found[2] or ""
    return plain, "", ""


def _date(date_text: str, order: DateOrder | None, text: str) -> dt.date:
    readings = _readings(date_text)
    if order in readings:
        return readings[order]
    dates = sorted(set(readings.values()))
    if len(dates) > 1:
        raise BadCell(
            "“%(text)s” could be %(first)s or %(second)s. Write dates as year-month-day.",
            text=text,
            first=dates[0],
            second=dates[1],
        )
    if not dates and yearless_readings(text, 2000):
        raise BadCell("“%(text)s” has no year. Write it like 2027-08-15.", text=text[:40])
    if not dates or (order and _CERTAIN not in readings):
        raise BadCell("“%(text)s” is not a date. Write it like 2027-08-15.", text=text[:40])
    return dates[0]


@lru_cache(maxsize=4096)
def _readings(text: str) -> dict[str | None, dt.date]:
    """The dates that a text could mean, by order."""
    plain = _WEEKDAY.sub("", text).strip()
    if era := re.match(r"(令和|平成|r|h) ?(\d{1,2}|元)", plain):
        plain = f"{_ERAS[era[1]] + int(era[2].replace('元', '1'))}{plain[era.end() :]}"
    readings: dict[str | None, dt.date] = {}
    for order, (year, month, day) in _candidates(plain).items():
        if len(year) in (2, 4):
            with suppress(ValueError):
                readings[order] = dt.date(int(year) + 2000 * (len(year) == 2), int(month), int(day))
    return readings


def _candidates(text: str) -> dict[str, tuple[str, str, str]]:
    if re.fullmatch(r"\d{8}", text):
        return {_CERTAIN: (text[:4], text[4:6], text[6:])}
    month = next((str(n) for n, name in enumerate(MONTHS, 1) if name in text), None)
    if month and len(numbers := re.findall(r"\d+", text)) == 2:
        day, year = numbers if len(numbers[0]) < 4 else numbers[::-1]
        # Aug 14-15 and 14-15 Aug are two days, not a day in 2015.
        is_two_days = len(year) < 4 and re.search(r"\d(st|nd|rd|th)? ?([-~/&]|to) ?\d", text)
        return {} if is_two_days else {_CERTAIN: (year, month, day)}
    if not (parts := _THREE_PARTS.fullmatch(text)):
        return {}
    first, mark, second, third = parts.groups()
    if len(first) == 4 or mark == "年":
        return {_CERTAIN: (first, second, third)}
    if mark == "." and len(third) == 4:
        return {_CERTAIN: (third, second, first)}
    return {
        "ymd": (first, second, third),
        "mdy": (third, first, second),
        "dmy": (third, second, first),
    }


def _zone(offset: str, text: str) -> dt.tzinfo | None:
    if not offset:
        return None
    named = {"z": "+0000", "utc": "+0000", "gmt": "+0000", "jst": "+0900"}
    try:
        return dt.datetime.strptime(named.get(offset, offset).ljust(5, "0"), "%z").tzinfo
    except ValueError:
        raise BadCell("“%(text)s” is not a time. Write it like 18:00.", text=text[:40]) from None


def _within_range(moment: dt.datetime, text: str) -> dt.datetime:
    if not EARLIEST_DATE <= moment.date() <= LATEST_DATE:
        raise BadCell("“%(text)s” is not a date. Write it like 2027-08-15.", text=text[:40])
    return moment
