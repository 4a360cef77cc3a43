"""Each row's time, from one column or from several."""

import datetime as dt
import re
from dataclasses import replace
from functools import partial
from pathlib import PurePosixPath
from typing import NamedTuple

import numpy as np

from app.base.files.clocks import span_parser
from app.base.files.half_days import with_half_days
from app.base.files.sheets import Source
from app.base.files.table import Table
from app.base.files.times import DateOrder, split_zone
from app.base.files.titles import says_ends
from app.base.files.zones import stated_zones
from app.measuring.detectors.formats.rows import DAY_S, seconds_of
from models.arrays import Indices, Mask, Series
from models.errors import Message

_DATE_IN_NAME = re.compile(r"(?<!\d)((?:19|20)\d\d)(?:(\d\d)(\d\d)|\D(\d\d?)\D(\d\d?))(?!\d)")
_AT_24 = r".*(?<![:\d+-])24(:00|時).*"


class Clocks(NamedTuple):
    """`seconds` count from 1970, in UTC or on the local clock. `is_24` marks a written 24:00."""

    seconds: Indices
    is_utc: Mask
    is_24: Mask
    are_ends: bool


def clocks_of(table: Table, order: DateOrder | None, timezone: str | None = None) -> Clocks:
    """`timezone` is the road's, which a column of zones may name."""
    clock = next((name for name in ("time", "hour") if name in table), None)
    table = with_half_days(table, clock or "")
    titles = [table.columns[name].title for name in (clock, "date") if name and name in table]
    if clock == "time" and not _is_time_of_day(table):
        seconds, is_utc = _moments(table, "time", order)
        is_24 = table.matches("time", _AT_24)
    else:
        seconds, is_utc = _days(table, order)
        if clock and np.ptp(seconds % DAY_S) > 3600:
            # The date has its own time of day, which the other column only repeats or rounds.
            return clocks_of(table.without(clock), order, timezone)
        of_day = _times_of_day(table, clock) if clock else np.zeros(len(table), np.intp)
        seconds -= seconds % DAY_S * (~is_utc & bool(clock))
        seconds, is_24 = seconds + of_day, of_day == DAY_S
        if clock and any(split_zone(text)[1] for text in table.columns[clock].texts):
            zones = table.parse_distinct(clock, lambda text: split_zone(text)[1])
            offsets_s = _offsets_s(zones, table.columns[clock].codes.astype(np.intp), seconds)
            seconds, is_utc = _shifted(seconds, is_utc, offsets_s)
    zones, codes = stated_zones(table, titles, timezone)
    if any(zones):
        seconds, is_utc = _shifted(seconds, is_utc, _offsets_s(zones, codes, seconds))
    are_ends = says_ends(titles[0] if clock == "time" else "", table.source_of(0).remarks)
    return Clocks(seconds, is_utc, is_24, are_ends)


def _days(table: Table, order: DateOrder | None) -> tuple[Indices, Mask]:
    if "year" in table and "month" in table and "day" in table:
        return _moments(_with_whole_days(table), "day", None)
    if name := next((name for name in ("date", "day") if name in table), None):
        return _moments(table, name, order)
    table = table.with_sheets_as("date", lambda source: _date_in(source, table.upload.name))
    if table.is_blank("date").any() or not ("time" in table or "hour" in table):
        raise table.upload.error(Message("No column gives the date and time."))
    table.upload.note_for_all(Message("The date was taken from the name of each sheet or file."))
    return _moments(table, "date", order)


def _date_in(source: Source, file: str) -> str:
    found = _DATE_IN_NAME.findall(source.name) or _DATE_IN_NAME.findall(PurePosixPath(file).name)
    return "-".join(filter(None, found[0])) if len(found) == 1 else ""


def _times_of_day(table: Table, name: str) -> Indices:
    span = span_parser([split_zone(text)[0] for text in table.distinct(name)])
    table.require(name)
    minutes = table.parse_distinct(name, lambda text: span(split_zone(text)[0])[0])
    seconds = np.array([round(60 * (each or 0)) for each in minutes])[table.columns[name].codes]
    if name == "hour" and "minute" in table:
        table.require("minute")
        seconds += (60 * table.numbers("minute", low=0, high=60, unit="分")).astype(np.intp)
    return seconds


def _offsets_s(zones: list[dt.tzinfo | None], codes: Indices, seconds: Indices) -> Series:
    """Of each row's zone at its time. NaN for the rows that are on the local clock."""
    fixed = [zone.utcoffset(None) if zone else None for zone in zones]
    offsets_s = np.array([np.nan if each is None else each.total_seconds() for each in fixed])[
        codes
    ]
    for code, zone in enumerate(zones):
        if zone and fixed[code] is None:
            times, inverse = np.unique(seconds[codes == code], return_inverse=True)
            clocks = (dt.datetime.fromtimestamp(each, dt.UTC) for each in times.tolist())
            shifts = [(each - each.replace(tzinfo=zone)).total_seconds() for each in clocks]
            offsets_s[codes == code] = np.array(shifts)[inverse]
    return offsets_s


def _shifted(seconds: Indices, is_utc: Mask, offsets_s: Series) -> tuple[Indices, Mask]:
    """A zone that is written with the time itself wins."""
    shifts_s = np.nan_to_num(offsets_s).astype(np.intp) * ~is_utc
    return seconds - shifts_s, is_utc | np.isfinite(offsets_s)


def _is_time_of_day(table: Table) -> bool:
    cells = table.columns["time"]
    return not re.search(
        r"(?<![.,\d])\d{8}|\d[-/. 年]\d+[-/. 月]\d|^\d{5}[.,]|[a-z]{3}|^[34]\d{4}$",
        split_zone(cells.text(0))[0],
        re.I,
    )


def _moments(table: Table, name: str, order: DateOrder | None) -> tuple[Indices, Mask]:
    table.require(name)
    moments = table.parse_distinct(name, table.moment_parser(name, order))
    seconds = np.array([seconds_of(each) if each else 0 for each in moments])
    is_utc = np.array([bool(each and each.tzinfo) for each in moments])
    return seconds[table.columns[name].codes], is_utc[table.columns[name].codes]


def _with_whole_days(table: Table) -> Table:
    """Of a year, a month and a day that each have a column."""
    for name in ("year", "month", "day"):
        table.require(name)
    year, month, day = (
        table.columns[name].reworded(partial(re.sub, r"\.0$|[年月日,. ]", ""))
        for name in ("year", "month", "day")
    )
    dates = year.paired(month, "年").paired(day, "月")
    return table.with_columns({"day": replace(day, texts=dates.texts, codes=dates.codes)})
