"""Each row's date and time, from one column or from several, in any time zone."""

import datetime as dt
import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import NamedTuple

from app.base.files.clocks import DAY_MIN, span_parser
from app.base.files.spelling import BadCell, listed, squeezed
from app.base.files.table import Table
from app.base.files.times import split_zone
from app.base.files.zones import stated_zones
from app.forecasting.corridors.road import Road
from app.forecasting.slot_files.columns import time_column
from models.errors import InputError, Message


class Stamp(NamedTuple):
    """`minutes` are on the clock, and may pass 24:00. Without a `zone` it is the corridor's.

    `is_dated` says that the date came with the time, so that it cannot mean the day after.
    `fold` is 1 for the second of a repeated hour, where the zone has told which it is.
    """

    date: dt.date
    minutes: float
    zone: dt.tzinfo | None = None
    is_dated: bool = False
    fold: int | None = None

    @property
    def serial(self) -> int:
        """Whole minutes since the calendar began, on its own clock."""
        return DAY_MIN * self.date.toordinal() + round(self.minutes)

    def later(self, minutes: float) -> "Stamp":
        return self._replace(minutes=self.minutes + minutes)


def stamps_of(road: Road, table: Table, name: str = "", part: int = 0) -> list[Stamp]:
    """As written. Of a span, `part` 0 is the start and 1 the end."""
    name = name or time_column(table)
    dating = "date" if "date" in table else time_column(table)
    days = table.moments(dating)
    if name == dating:
        if name == "date" and all(day.time() == dt.time() for day in days):
            raise table.upload.error(Message("There is no column for the date and time."))
        stamps = list(map(_of_moment, days))
    else:
        cells = table.values(name, _cell_parser(table, name, part))
        stamps = [
            _on_day(table, name, row, *each)
            for row, each in enumerate(zip(days, cells, strict=True))
        ]
    if "minute" in table and squeezed(table.columns[name].title) in ("hour", "時"):
        table.require("minute")
        extra = table.numbers("minute", low=0, high=60, unit="分").tolist()
        stamps = [stamp.later(minutes) for stamp, minutes in zip(stamps, extra, strict=True)]
    titles = [table.columns[each].title for each in (name, "date") if each in table]
    zones, codes = stated_zones(table, titles, road.spec.timezone)
    return [s._replace(zone=s.zone or zones[n]) for s, n in zip(stamps, codes, strict=True)]


def legible_stamps(road: Road, table: Table | None) -> list[Stamp]:
    with suppress(InputError):
        return stamps_of(road, table) if table else []
    return []


def in_local_time(road: Road, table: Table, stamps: Sequence[Stamp]) -> list[Stamp]:
    zones, own = sorted({str(stamp.zone) for stamp in stamps if stamp.zone}), road.spec.timezone
    if zones:
        fact = Message(
            "Times in %(given)s were turned into %(zone)s.", given=listed(zones), zone=own
        )
    else:
        fact = Message("Times were taken to be local, in %(zone)s.", zone=own)
    table.upload.note(fact)

    def local(stamp: Stamp) -> Stamp:
        midnight = dt.datetime.combine(stamp.date, dt.time(), stamp.zone)
        moment = road.local(midnight + dt.timedelta(minutes=round(stamp.minutes)))
        return _of_moment(moment)._replace(zone=None, fold=moment.fold)

    return [local(stamp) if stamp.zone else stamp for stamp in stamps]


def given_twice(date: dt.date, time: str) -> Message:
    return Message("%(date)s %(time)s is given twice.", date=date, time=time)


def _of_moment(moment: dt.datetime) -> Stamp:
    minutes = 60 * moment.hour + moment.minute + moment.second / 60
    return Stamp(moment.date(), minutes, moment.tzinfo, is_dated=True)


def _cell_parser(table: Table, name: str, part: int) -> Callable[[str], Stamp]:
    """A time of day has no date yet. The column may repeat the date, though."""
    span, moment = span_parser(table.distinct(name)), table.moment_parser(name)

    def parse(text: str) -> Stamp:
        clock, zone = split_zone(text)
        if re.fullmatch(r"\d+:\d\d:\d\d(\.\d+)?-(0\d|1[0-2]):?[03]0", text):
            # With seconds on one side only, what follows the dash is an offset.
            return _of_moment(moment(f"2001-01-01 {text}"))._replace(is_dated=False)
        try:
            return Stamp(dt.date.min, span(clock)[part], zone)
        except BadCell:
            with suppress(BadCell):
                return _of_moment(moment(text))
            raise

    return parse


def _on_day(table: Table, name: str, row: int, day: dt.datetime, cell: Stamp) -> Stamp:
    if not cell.is_dated:
        return cell._replace(date=day.date())
    if abs(cell.date - day.date()).days > 1:
        reason = Message("This is not on the row’s date, %(date)s.", date=day.date())
        raise table.error(row, name, reason)
    return cell
