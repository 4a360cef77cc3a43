"""Each row's time, from one column or from several."""

import re
from collections.abc import Callable

import numpy as np

from app.base.files.spelling import BadCell, squeezed
from app.base.files.table import Table
from app.base.files.times import DateOrder, parse_clock_span, parse_moment
from app.measuring.detectors.formats.rows import seconds_of
from models.arrays import Indices, Mask
from models.errors import Message

_UNIX_TIME = re.compile(r"1[0-9]{9}([0-9]{3})?")


def clock_seconds(table: Table, order: DateOrder | None) -> tuple[Indices, Mask]:
    """Seconds since 1970, and whether they are in UTC rather than on the local clock."""
    clock = next((name for name in ("time", "hour") if name in table), None)
    date = next((name for name in ("date", "day") if name in table), None)
    is_utc = "time" in table and "utc" in squeezed(table.columns["time"].title)
    if clock == "time" and not _is_time_of_day(table):
        return _moments(table, "time", order, is_utc)
    if date is None:
        raise table.upload.error(Message("No column gives the date and time."))
    if "year" in table and "month" in table and "day" in table:
        seconds, in_utc = _from_parts(table), np.full(len(table), is_utc)
    else:
        seconds, in_utc = _moments(table, date, order, is_utc)
    if clock:
        seconds = seconds + _each(table, clock, _clock_parser(table, clock))
    if clock == "hour" and "minute" in table:
        table.require("minute")
        seconds += (60 * table.numbers("minute", low=0, high=60, unit="分")).astype(np.intp)
    return seconds, in_utc


def _is_time_of_day(table: Table) -> bool:
    cells = table.columns["time"]
    return not re.search(
        r"\d{8}|\d[-/. 年]\d+[-/. 月]\d|^\d{5}[.,]|[a-z]{3}|^[34]\d{4}$",
        cells.texts[cells.codes[0]],
        re.I,
    )


def _moments(
    table: Table, name: str, order: DateOrder | None, is_utc: bool
) -> tuple[Indices, Mask]:
    table.require(name)
    parse = table.moment_parser(name, order)

    def read(text: str) -> tuple[int, bool]:
        if text.isdecimal() and _UNIX_TIME.fullmatch(text):
            return int(text[:10]), True
        moment = parse(text)
        return seconds_of(moment), is_utc or moment.tzinfo is not None

    found = np.array(
        [each or (0, False) for each in table.parse_distinct(name, read)], dtype=np.intp
    )
    codes = table.columns[name].codes
    return found[:, 0][codes], found[:, 1].astype(bool)[codes]


def _from_parts(table: Table) -> Indices:
    for name in ("year", "month", "day"):
        table.require(name)
    parts = [table.columns[name] for name in ("year", "month", "day")]
    keys = np.ravel_multi_index([p.codes for p in parts], [len(p.texts) for p in parts])
    _, first_rows, inverse = np.unique(keys, return_index=True, return_inverse=True)
    seconds = []
    for row in first_rows.tolist():
        year, month, day = (
            re.sub(r"\.0$|[年月日,. ]", "", part.texts[part.codes[row]]) for part in parts
        )
        try:
            seconds.append(seconds_of(parse_moment(f"{year}年{month}月{day}日")))
        except BadCell as bad:
            raise table.error(row, "day", bad.message) from None
    return np.array(seconds)[inverse]


def _clock_parser(table: Table, name: str) -> Callable[[str], int]:
    """Where 1230 is half past twelve, a spreadsheet has made 5 of 0005."""
    digits = max((len(text) for text in table.columns[name].texts if text.isdecimal()), default=0)
    width = 0 if digits <= 2 else 4 if digits <= 4 else 6
    return lambda text: round(
        60 * parse_clock_span(text.zfill(width) if text.isdecimal() else text)[0]
    )


def _each(table: Table, name: str, parse: Callable[[str], int]) -> Indices:
    table.require(name)
    distinct = [seconds or 0 for seconds in table.parse_distinct(name, parse)]
    return np.array(distinct, dtype=np.intp)[table.columns[name].codes]
