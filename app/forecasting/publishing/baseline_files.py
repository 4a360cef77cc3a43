"""Baselines for many dates, from a file. Its columns tell which form it holds."""

import datetime as dt
from collections import defaultdict
from dataclasses import dataclass, field

from app.base.fields import clock_text
from app.base.files.reader import Column, read_table
from app.base.files.table import Table
from app.base.files.upload import Upload
from app.forecasting.corridors import slot_files
from app.forecasting.corridors.road import Road
from app.forecasting.forecasts.baselines import BaselineSpec, QueuePoint, TravelTimes
from app.forecasting.publishing import announcement_files
from app.forecasting.publishing.schemas import FileOptions
from models.errors import Message

MOST_DATES = 400
_MOST_POINTS = 600
_DEMAND = Column(
    "demand_vph",
    "(demand|flow|volume)(vph|vehh|vehiclesperhour)?|vph|(交通)?(需要量?|交通量)(台時|台h|vph)?",
    required=False,
)
_COLUMNS = (
    *announcement_files.COLUMNS,
    slot_files.DATE,
    slot_files.TIME,
    slot_files.START,
    slot_files.ENTRY,
    slot_files.MINUTES,
    slot_files.QUEUE,
    _DEMAND,
)


@dataclass(frozen=True)
class BaselineFile:
    drafts: dict[dt.date, BaselineSpec]
    notes: list[Message] = field(default_factory=list)


def read_baselines(road: Road, upload: Upload, options: FileOptions) -> BaselineFile:
    table = read_table(upload, _COLUMNS)
    forms = [name for name in ("peak_km", "queue_km", "minutes", "demand_vph") if name in table]
    if len(table) > MOST_DATES * _MOST_POINTS:
        raise upload.error(_too_many_dates())
    match forms:
        case ["peak_km", *_] | ["queue_km", *_] if "end" in table:
            found = BaselineFile(*announcement_files.read_announcements(table, forms[0], options))
        case ["queue_km"]:
            found = BaselineFile(_queue_lengths(road, table))
        case ["minutes"] | ["demand_vph"]:
            found = BaselineFile(_by_slot(road, table, forms[0], options.entry))
        case _:
            raise upload.error(
                Message(
                    "It needs exactly one of the columns queue_km, minutes and demand_vph, or an "
                    "announcement’s start, peak_time, peak_km and end. See the sample files."
                )
            )
    if len(found.drafts) > MOST_DATES:
        raise upload.error(_too_many_dates())
    return found


def _too_many_dates() -> Message:
    return Message("One file can hold at most %(limit)s dates.", limit=MOST_DATES)


def _queue_lengths(road: Road, table: Table) -> dict[dt.date, BaselineSpec]:
    table.require("queue_km")
    lengths = table.numbers("queue_km", low=0, high=500, unit="km").tolist()
    by_date = defaultdict[dt.date, dict[str, float]](dict)
    first_rows, name = dict[dt.date, int](), slot_files.time_column(table)
    for row, (date, minutes) in enumerate(slot_files.clock_times(road, table)):
        first_rows.setdefault(date, row)
        if (time := clock_text(minutes)) in by_date[date]:
            raise table.error(row, name, slot_files.given_twice(date, time))
        by_date[date][time] = lengths[row]
    for date, points in by_date.items():
        if not 2 <= len(points) <= _MOST_POINTS:
            reason = Message(
                "%(date)s needs the queue’s length at 2 to %(most)s times. "
                "Write 01:00 the next day as 25:00.",
                date=date,
                most=_MOST_POINTS,
            )
            raise table.error(first_rows[date], name, reason)
    return {
        date: BaselineSpec(queue_km=[QueuePoint(time=t, km=km) for t, km in sorted(points.items())])
        for date, points in by_date.items()
    }


def _by_slot(road: Road, table: Table, name: str, entry: str) -> dict[dt.date, BaselineSpec]:
    table.require(name)
    if name == "minutes":
        values, entries = (
            slot_files.travel_minutes(table),
            slot_files.entries_of(road, table, entry),
        )
    else:
        values = table.numbers(name, low=0, high=100_000, unit="台|vph", whole=True)
        entries = [""] * len(table)
    rows_by_date = defaultdict[dt.date, dict[int, int]](dict)
    for row, slot in enumerate(slot_files.slots_of(road, table, entries)):
        rows = rows_by_date[slot.date]
        if entries[row] != entries[next(iter(rows.values()), row)]:
            raise table.error(row, "entry", Message("A date’s baseline can have only one entry."))
        rows[slot.index] = row

    drafts = {}
    for date, rows in rows_by_date.items():
        if missing := [slot.key for slot in road.timetable(date).slots if slot.index not in rows]:
            reason = Message(
                "%(date)s lacks %(count)s of its slots, starting with %(time)s.",
                date=date,
                count=len(missing),
                time=missing[0],
            )
            raise table.error(min(rows.values()), slot_files.time_column(table), reason)
        ordered = [float(values[rows[index]]) for index in sorted(rows)]
        drafts[date] = (
            BaselineSpec(travel_times=TravelTimes(entry=entries[rows[0]], minutes=ordered))
            if name == "minutes"
            else BaselineSpec(demand_vph=ordered)
        )
    return drafts
