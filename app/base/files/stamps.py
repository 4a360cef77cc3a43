"""Each row's date and time, from one column or from several, in any time zone."""

import datetime as dt
import re
from collections.abc import Callable
from contextlib import suppress
from pathlib import PurePosixPath
from typing import NamedTuple
from zoneinfo import ZoneInfo

from app.base.files.clocks import DAY_MIN, span_parser
from app.base.files.sheets import Source
from app.base.files.spelling import BadCell, squeezed
from app.base.files.table import Table
from app.base.files.times import DateOrder, split_zone
from app.base.files.titles import words_of
from app.base.files.zones import stated_zones, with_zones_apart
from models.errors import Message

TIME_COLUMNS = ("year", "month", "day", "date", "start", "time", "hour", "minute", "half", "zone")
_TWELVE_HOURS = r"(0?[1-9]|1[0-2])(:\d\d){0,2}"
_DATE = r"(?:令和)?\d{1,4} ?[-/.年] ?\d\d? ?[-/.月] ?\d{1,4}日?"
_DATE_IN_NAME = re.compile(r"(?<!\d)((?:19|20)\d\d)(?:(\d\d)(\d\d)|\D(\d\d?)\D(\d\d?))(?!\d)")
_TITLE_OF_DATES = re.compile(r"\bdat(e|um)\b|(?<![曜平休祝])日付?$")
# Under any other label, it may be the day on which the table was printed.
_DATE_OF_ROWS = re.compile(
    rf"(?:(?:観測|計測|調査|対象)(?:年月)?日|\b(?:survey|count|start) date)\W{{0,3}}({_DATE})", re.I
)


class Stamp(NamedTuple):
    """`minutes` are on the clock, and may pass 24:00. Without a `zone` it is the road's.

    `is_dated` says that the date came with the time, so that it cannot mean the day after.
    `fold` is 1 for the second of a repeated hour, where the zone has told which it is.
    """

    date: dt.date
    minutes: float
    zone: dt.tzinfo | None = None
    is_dated: bool = False
    fold: int | None = None

    @classmethod
    def of(cls, moment: dt.datetime) -> "Stamp":
        minutes = 60 * moment.hour + moment.minute + moment.second / 60
        return cls(moment.date(), minutes, moment.tzinfo, True)

    @property
    def serial(self) -> int:
        """Whole minutes since the calendar began, on its own clock."""
        return DAY_MIN * self.date.toordinal() + round(self.minutes)

    def later(self, minutes: float) -> "Stamp":
        return self._replace(minutes=self.minutes + minutes)


def stamps_in(
    table: Table,
    name: str,
    dating: str,
    timezone: str | None,
    order: DateOrder | None = None,
    part: int = 0,
) -> list[Stamp]:
    """The times in the column `name`, on the dates in `dating`, which may be the same column.

    `timezone` is the road's. Of a span, `part` 0 is the start and 1 the end.
    """
    table = with_zones_apart(table, name) if len(table) else table
    days = table.values(dating, table.moment_parser(dating, order))
    # A date with its own time of day needs no other, which would only repeat or round it.
    if name == dating or (name in ("time", "hour") and len({day.time() for day in days}) > 2):
        stamps = list(map(Stamp.of, days))
    else:
        if timezone:
            # Another zone's clock may show a local midnight, on the date before.
            days = [d.astimezone(ZoneInfo(timezone)) if d.tzinfo and d.hour else d for d in days]
        stamps = _on_days(_with_half_days(table, name), name, days, part)
    titles = [table.columns[each].title for each in (name, "date") if each in table]
    zones, codes = stated_zones(table, titles, timezone)
    if not any(zones):
        return stamps
    return [s._replace(zone=s.zone or zones[n]) for s, n in zip(stamps, codes, strict=True)]


def with_dates_told(table: Table, file: str = "") -> Table:
    """For a table without dates: that of a line such as 調査日: 2027/8/15, or of each sheet's name.

    Failing those, the name of the `file` may give it.
    """

    # Beside dates under an unknown title, a name may only say when the file was saved.
    has_dates = any(_TITLE_OF_DATES.search(words_of(title)) for title in table.passed_over)

    def in_caption(source: Source) -> str:
        found = _DATE_OF_ROWS.search(source.caption)
        is_one_day = len(set(re.findall(_DATE, source.caption))) == 1
        return found[1] if found and is_one_day else ""

    def in_name(source: Source) -> str:
        found = _DATE_IN_NAME.findall(source.name) or _DATE_IN_NAME.findall(
            PurePosixPath(file).name
        )
        return "-".join(filter(None, found[0])) if len(found) == 1 and not has_dates else ""

    for date_in, fact in (
        (in_caption, Message("The date was taken from the line above the header.")),
        (in_name, Message("The date was taken from the name of each sheet or file.")),
    ):
        if not (dated := table.with_sheets_as("date", date_in)).is_blank("date").any():
            table.upload.note_for_all(fact)
            return dated
    return table


def _with_half_days(table: Table, name: str) -> Table:
    """AM or PM may have a column of its own. Beside a clock that runs to 24, it adds nothing."""
    is_clock = name in ("time", "hour")
    if not ("half" in table and is_clock and table.matches(name, _TWELVE_HOURS).all()):
        return table
    table.require("half")
    pairs = zip(table.texts(name), table.texts("half"), strict=True)
    return table.with_texts(name, [f"{a} {b}" if b.isascii() else b + a for a, b in pairs])


def _on_days(table: Table, name: str, days: list[dt.datetime], part: int) -> list[Stamp]:
    stamps = table.values(name, _cell_parser(table, name, part))
    for row, (day, cell) in enumerate(zip(days, stamps, strict=True)):
        if not cell.is_dated:
            stamps[row] = Stamp(day.date(), cell.minutes, cell.zone)
        elif abs(cell.date - day.date()).days > 1:
            reason = Message("This is not on the row’s date, %(date)s.", date=day.date())
            raise table.error(row, name, reason)
    if "minute" not in table or squeezed(table.columns[name].title) not in ("hour", "時"):
        return stamps
    table.require("minute")
    minutes = table.numbers("minute", low=0, high=60, unit="分|min").tolist()
    hours = [stamp.minutes / 60 for stamp in stamps]
    late = [row for row, hour in enumerate(hours) if hour == 24 and minutes[row]]
    if late and (min(hours), max(hours)) == (1, 24):
        reason = Message("Hour 24 with minutes may be before or after midnight. Use hours 0 to 23.")
        raise table.error(late[0], name, reason)
    return list(map(Stamp.later, stamps, minutes))


def _cell_parser(table: Table, name: str, part: int) -> Callable[[str], Stamp]:
    """A time of day has no date yet. The column may repeat the date, though."""
    span, moment = (
        span_parser([split_zone(text)[0] for text in table.distinct(name)]),
        table.moment_parser(name),
    )

    def parse(text: str) -> Stamp:
        clock, zone = split_zone(text)
        if re.fullmatch(r"\d+:\d\d:\d\d(\.\d+)?-(0\d|1[0-2]):?[03]0", text):
            # With seconds on one side only, what follows the dash is an offset.
            return Stamp.of(moment(f"2001-01-01 {text}"))._replace(is_dated=False)
        try:
            return Stamp(dt.date.min, span(clock)[part], zone)
        except BadCell:
            with suppress(BadCell):
                return Stamp.of(moment(text))
            raise

    return parse
