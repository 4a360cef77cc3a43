"""Dates and times as people write them, in English and Japanese."""

import datetime as dt
import re
from collections.abc import Collection
from contextlib import suppress
from functools import lru_cache
from typing import Literal

from app.base.fields import EARLIEST_DATE, LATEST_DATE
from app.base.files.spelling import BadCell

DateOrder = Literal["ymd", "mdy", "dmy"]
_ORDERS: tuple[DateOrder, ...] = ("ymd", "mdy", "dmy")

# Stands for the order in a form that can be read in only one way, whatever the other cells say.
_CERTAIN = "certain"
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_ERAS = {"令和": 2018, "r": 2018, "平成": 1988, "h": 1988}
_EXCEL_EPOCH = dt.datetime(1899, 12, 30)  # noqa: DTZ001
_WEEKDAY = re.compile(
    r"\([^)]*\)|[月火水木金土日]曜日?|\b(mon|tue|wed|thu|fri|sat|sun)[a-z]*\b\.?,?"
)
_THREE_PARTS = re.compile(r"(\d{1,4}) ?([-/. 年]) ?(\d{1,2}) ?[-/. 月] ?(\d{1,4}) ?日?")
_CLOCK = re.compile(
    r"(?P<next>翌日?)?(?P<half>午前|午後)?(?P<hour>\d{1,2})"
    r"(?:[:.h時](?P<minute>\d\d|\d(?=分)|半)?分?(?::?(?P<second>\d\d(?:[.,]\d+)?)秒?)?)?"
    r"(?P<suffix>[ap]\.?m\.?)?(?:頃|ごろ|台)?"
)
_TIME_IN_MOMENT = re.compile(
    r"(?:(?<=[ t日)])|^)((?:午前|午後)? ?\d{1,2}[:時].*?|(?<=\d{8}t)\d{4,6}|\d{1,2} ?[ap]m)"
    r" ?(z|utc|gmt|jst|[+-]\d\d:?\d\d|[+-]\d\d)?$"
)


def parse_clock(text: str) -> float:
    """Minutes after midnight. 25:00 is 01:00 the next day."""
    plain = text[:40].lower().replace(" ", "")
    if re.fullmatch(r"[01][.,]\d{3,}", plain):
        # A spreadsheet's fraction of a day. With two decimals it would be hours and minutes.
        return float(round(1440 * float(plain.replace(",", "."))))
    if re.fullmatch(r"\d{3,4}|\d{6}", plain):
        plain = ":".join(re.findall("..", plain.zfill(4)))
    if found := _CLOCK.fullmatch(plain):
        hour, minute = int(found["hour"]), int((found["minute"] or "0").replace("半", "30"))
        second = float((found["second"] or "0").replace(",", "."))
        half = found["half"] or found["suffix"]
        if minute < 60 and second < 60 and hour <= (12 if half else 47):
            if half:
                hour = hour % 12 + 12 * half.startswith(("p", "午後"))
            return 60 * (hour + 24 * bool(found["next"])) + minute + second / 60
    raise BadCell("“%(text)s” is not a time. Write it like 18:00.", text=text[:40])


def parse_clock_span(text: str) -> tuple[float, float]:
    """A span such as 14:00-22:00, or a single time as a span without length."""
    first, *rest = re.split(r"-|~|から| to ", text, maxsplit=1)
    start = parse_clock(first or text)
    return start, parse_clock(rest[0]) if rest and rest[0].strip() else start


def parse_moment(text: str, order: DateOrder | None = None) -> dt.datetime:
    """A date, at midnight unless a time follows. It has an offset only if one is written."""
    if text[4:5] == "-":
        with suppress(ValueError):
            return _within_range(dt.datetime.fromisoformat(text), text)
    if re.fullmatch(r"\d{5}([.,]\d+)?", text):
        seconds = round(86_400 * float(text.replace(",", ".")))
        return _within_range(_EXCEL_EPOCH + dt.timedelta(seconds=seconds), text)
    date_text, clock_text, offset = _split_moment(text)
    midnight = dt.datetime.combine(_date(date_text, order, text), dt.time(), _zone(offset, text))
    minutes = parse_clock(clock_text) if clock_text else 0
    return _within_range(midnight, text) + dt.timedelta(minutes=minutes)


def date_order_in(texts: Collection[str]) -> DateOrder | None:
    """The one order of day and month in which most of the dates exist, if there is just one."""
    dates = {_split_moment(text)[0] for text in texts if text[4:5] != "-"}
    readings = [_readings(date) for date in dates]
    fitting = {order: sum(order in reading for reading in readings) for order in _ORDERS}
    best = [order for order in _ORDERS if fitting[order] == max(fitting.values())]
    return best[0] if len(best) == 1 else None


def _split_moment(text: str) -> tuple[str, str, str]:
    plain = text[:60].lower()
    if re.fullmatch(r"\d{12}|\d{14}", plain):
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
    month = next((str(n) for n, name in enumerate(_MONTHS, 1) if name in text), None)
    if month and len(numbers := re.findall(r"\d+", text)) == 2:
        day, year = numbers if len(numbers[0]) < 4 else numbers[::-1]
        return {_CERTAIN: (year, month, day)}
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
