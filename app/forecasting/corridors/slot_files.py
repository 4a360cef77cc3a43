"""The columns that place a file's rows on a corridor: date, time and entry."""

import datetime as dt
from collections import Counter
from collections.abc import Collection
from functools import partial

from app.base.fields import clock_text
from app.base.files.reader import Column
from app.base.files.spelling import BadCell, squeezed
from app.base.files.table import Table
from app.base.files.times import parse_clock_span, parse_moment
from app.forecasting.corridors.road import Road
from app.forecasting.corridors.timetable import Slot
from models.arrays import Series
from models.errors import InputError, Message

DATE = Column("date", "date|day|日付|年月日|月日|予測日|対象日|利用日|日", required=False)
TIME = Column(
    "time",
    "time|slot|timeslot|hour|(slot|entry)(start|time)|datetime|timestamp|時刻|日時|(ic)?(流入)?時間帯?",
    required=False,
)
START = Column("start", "start|starttime|from|begin|(渋滞)?(開始|発生)(時刻|時間)?", required=False)
ENTRY = Column("entry", "entry(ic)?|ic|interchange|(流入|入口|乗る)ic|入口", required=False)
MINUTES = Column(
    "minutes",
    "(actual|baseline|travel|traveltime)?(min|mins|minutes)|(actual)?traveltimes?|actual"
    "|(予測|実績)?(所要|旅行)時間分?|実績分?|分",
    required=False,
)
QUEUE = Column("queue_km", "queue(length)?(km)?|length(km)?|km|渋滞長さ?(km)?", required=False)


def travel_minutes(table: Table) -> Series:
    return table.numbers("minutes", low=0, high=1440, unit="min|分")


def clock_times(road: Road, table: Table) -> list[tuple[dt.date, float]]:
    """Each row's date, and minutes on the clock, from one column or from two."""
    name = time_column(table)
    if "date" in table and name != "date":
        dates = [moment.date() for moment in table.moments("date")]
        return list(zip(dates, table.values(name, _clock_minutes), strict=True))
    moments = [road.local(m) if m.tzinfo else m for m in table.moments(name)]
    return [(m.date(), 60 * m.hour + m.minute + m.second / 60) for m in moments]


def slots_of(road: Road, table: Table, entries: list[str]) -> list[Slot]:
    """Each row's slot. In the hour that a clock change repeats, the first row is the first."""
    seen = Counter[tuple[str, dt.date, str]]()
    name, slots = time_column(table), []
    for row, (date, minutes) in enumerate(clock_times(road, table)):
        days, minutes = divmod(round(minutes), 24 * 60)
        date, key = date + dt.timedelta(days), clock_text(minutes)
        fitting = [s for s in road.timetable(date).slots if s.key.startswith(key)]
        earlier = seen[entries[row], date, key]
        if not fitting:
            reason = Message("No slot starts at %(time)s on %(date)s.", time=key, date=date)
            raise table.error(row, name, reason)
        if earlier >= len(fitting):
            raise table.error(row, name, given_twice(date, key))
        seen[entries[row], date, key] += 1
        slots.append(fitting[earlier])
    return slots


def entries_of(road: Road, table: Table, chosen: str) -> list[str]:
    """Each row's entry, by its id or name. `chosen` stands in where the file has no column."""
    if "entry" in table:
        return table.values("entry", partial(_entry_named, road))
    if not chosen:
        raise InputError("The file has no entry column, so choose the entry.", field="entry")
    return [road.entry_or_first(chosen)] * len(table)


def time_column(table: Table) -> str:
    for name in ("time", "start", "date"):
        if name in table:
            return name
    raise table.upload.error(Message("There is no column for the date and time."))


def given_twice(date: dt.date, time: str) -> Message:
    return Message("%(date)s %(time)s is given twice.", date=date, time=time)


def _clock_minutes(text: str) -> float:
    try:
        return parse_clock_span(text)[0]
    except BadCell as not_a_time:
        # The column may repeat the date.
        try:
            moment = parse_moment(text)
        except BadCell:
            raise not_a_time from None
        return 60 * moment.hour + moment.minute


def interchange_named(road: Road, text: str) -> str:
    if stop := _named(road, road.names, text):
        return stop
    raise BadCell(
        "“%(text)s” is none of the interchanges: %(known)s.",
        text=text[:40],
        known=", ".join(road.names),
    )


def _entry_named(road: Road, text: str) -> str:
    if entry := _named(road, road.model.entries, text):
        return entry
    raise BadCell(
        "“%(text)s” is none of the entries before the bottleneck: %(known)s.",
        text=text[:40],
        known=", ".join(road.model.entries),
    )


def _named(road: Road, stops: Collection[str], text: str) -> str | None:
    if text in stops:
        return text

    def plain(name: str | None) -> str:
        return squeezed(name or "").removesuffix("ic").removesuffix("インター")

    fitting = [
        stop
        for stop in stops
        if plain(text)
        in {plain(stop), plain(road.names[stop].en), plain(road.names[stop].ja)} - {""}
    ]
    return fitting[0] if len(fitting) == 1 else None
