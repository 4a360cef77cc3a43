"""Each row's time, as a number. Many rows share a time, which is read only once."""

import datetime as dt
import re
from functools import partial
from typing import NamedTuple

import numpy as np

from app.base.files.clocks import DAY_MIN
from app.base.files.reader import missing_times, suggesting
from app.base.files.stamps import TIME_COLUMNS, Stamp, stamps_in, with_dates_told
from app.base.files.table import Table
from app.base.files.times import DateOrder, split_zone
from app.base.files.titles import says_ends
from app.measuring.detectors.formats.rows import DAY_S, EPOCH, seconds_of
from models.arrays import Indices, Mask
from models.errors import Message

_AT_24 = re.compile(r"24(?<![:\d+-]24)(:00|時)")
_EPOCH_DAY = EPOCH.toordinal()


class Clocks(NamedTuple):
    """`seconds` count from 1970, in UTC or on the local clock. `is_24` marks a written 24:00."""

    seconds: Indices
    is_utc: Mask
    is_24: Mask
    are_ends: bool


def clocks_of(table: Table, order: DateOrder | None, timezone: str | None = None) -> Clocks:
    """`timezone` is the road's, which a column of zones may name."""
    if "hour" in table and "time" not in table and not _is_time_of_day(table, "hour"):
        # PeMS's hourly reports have the date in that column too.
        table = table.with_columns({"time": table.columns["hour"]}).without("hour")
    clock = next((name for name in ("time", "hour") if name in table), None)
    table, index = _with_distinct_times(table)
    is_dated = clock == "time" and not _is_time_of_day(table, "time")
    table = table if is_dated else _with_dates(table, has_clock=bool(clock))
    stamps = stamps_in(table, clock or "date", "time" if is_dated else "date", timezone, order)
    if not (clock or any(stamp.minutes for stamp in stamps)):
        raise missing_times(table)
    if is_dated:
        is_24 = table.holds("time", list(filter(_AT_24.search, table.columns["time"].texts)))
    else:
        is_24 = np.array([stamp.minutes == DAY_MIN for stamp in stamps])
    title = table.columns["time"].title if clock == "time" else ""
    return Clocks(
        np.array(list(map(_seconds, stamps)))[index],
        np.array([stamp.zone is not None for stamp in stamps])[index],
        is_24[index],
        says_ends(title, table.source_of(0).remarks),
    )


def _with_distinct_times(table: Table) -> tuple[Table, Indices]:
    """The first row of each time, and each row's index among those."""
    keys = table.keys(*TIME_COLUMNS) * len(table.sources) + table.source_codes
    _, firsts, index = np.unique(keys, return_index=True, return_inverse=True)
    return table.where(firsts), index


def _seconds(stamp: Stamp) -> int:
    seconds = (stamp.date.toordinal() - _EPOCH_DAY) * DAY_S + round(60 * stamp.minutes)
    if not stamp.zone:
        return seconds
    return seconds_of((EPOCH + dt.timedelta(seconds=seconds)).replace(tzinfo=stamp.zone))


def _with_dates(table: Table, *, has_clock: bool) -> Table:
    if "year" in table and "month" in table and "day" in table:
        table = _whole_days(table).without("date")
    if name := next((name for name in ("date", "day") if name in table), None):
        return table.with_columns({"date": table.columns[name]})
    if not has_clock:
        raise missing_times(table)
    if "date" not in (table := with_dates_told(table, table.upload.name)):
        reason = Message("It has times, but no date. Add a column “date”.")
        raise table.upload.error(suggesting(reason, table.passed_over))
    return table


def _is_time_of_day(table: Table, name: str) -> bool:
    cells = table.columns[name]
    return not re.search(
        r"(?<![.,\d])\d{8}|\d[-/. 年]\d+[-/. 月]\d|^\d{5}[.,]|[a-z]{3}|^[34]\d{4}$",
        split_zone(cells.text(0))[0],
        re.I,
    )


def _whole_days(table: Table) -> Table:
    """Of a year, a month and a day that each have a column."""
    bare = partial(re.sub, r"\.0$|[年月日,. ]", "")
    parts = zip(*(table.values(name, bare) for name in ("year", "month", "day")), strict=True)
    return table.with_texts("day", [f"{year}年{month}月{day}日" for year, month, day in parts])
