"""Baselines for many dates, from a file. Its columns tell which form it holds."""

import datetime as dt
from collections import defaultdict
from dataclasses import dataclass, field

import numpy as np

from app.base.fields import clock_text
from app.base.files.reader import Column, read_table
from app.base.files.table import Table
from app.base.files.upload import Upload
from app.forecasting.corridors import slot_files
from app.forecasting.corridors.road import Road
from app.forecasting.forecasts.baselines import BaselineSpec, QueueBaseline, QueuePoint, TravelTimes
from app.forecasting.publishing import announcement_files, file_rows
from app.forecasting.publishing.drafts import draft_of
from app.forecasting.publishing.schemas import FileOptions
from models.errors import InputError, Message

MOST_DATES = 400
_MOST_POINTS = 600
_DEMAND = Column(
    "demand_vph",
    "(demand|flow|volume)(vph|vehh|vehiclesperhour)?|vph|(交通)?(需要量?|交通量)(台時|台h|vph)?",
    required=False,
)
_COLUMNS = (
    *announcement_files.COLUMNS,
    *file_rows.COLUMNS,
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
    is_announced = "end" in table and forms[:1] in (["peak_km"], ["queue_km"])
    if not is_announced and forms not in (["queue_km"], ["minutes"], ["demand_vph"]):
        raise upload.error(
            Message(
                "It needs exactly one of the columns queue_km, minutes and demand_vph, or an "
                "announcement’s start, peak_time, peak_km and end. See the sample files."
            )
        )
    table, notes = file_rows.chosen_rows(road, table, options)
    if is_announced:
        queues, assumed = announcement_files.read_announcements(road, table, forms[0], options)
        notes += assumed
    else:
        queues = _series(road, table, forms[0], options)
    by_date = defaultdict[dt.date, dict[str, QueueBaseline]](dict)
    for (date, bottleneck), queue in queues.items():
        by_date[date][bottleneck] = queue
    if len(by_date) > MOST_DATES:
        raise upload.error(_too_many_dates())
    return BaselineFile({date: draft_of(road, each) for date, each in by_date.items()}, notes)


def _series(
    road: Road, table: Table, form: str, options: FileOptions
) -> dict[tuple[dt.date, str], QueueBaseline]:
    """For the forms that give a queue in many rows."""
    owners = np.array(file_rows.bottlenecks_of(road, table, options))
    queues: dict[tuple[dt.date, str], QueueBaseline] = {}
    for bottleneck in dict.fromkeys(owners.tolist()):
        own = table.where(owners == bottleneck)
        if form == "queue_km":
            found = _queue_lengths(road, own)
        else:
            found = _by_slot(road, own, form, options.entry, bottleneck)
        queues |= {(date, bottleneck): queue for date, queue in found.items()}
    return queues


def _too_many_dates() -> Message:
    return Message("One file can hold at most %(limit)s dates.", limit=MOST_DATES)


def _queue_lengths(road: Road, table: Table) -> dict[dt.date, QueueBaseline]:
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
        date: QueueBaseline(
            queue_km=[QueuePoint(time=t, km=km) for t, km in sorted(points.items())]
        )
        for date, points in by_date.items()
    }


def _by_slot(
    road: Road, table: Table, name: str, entry: str, bottleneck: str
) -> dict[dt.date, QueueBaseline]:
    table.require(name)
    if name == "minutes":
        values = slot_files.travel_minutes(table)
        entries = _entries(road, table, entry, bottleneck)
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
            QueueBaseline(travel_times=TravelTimes(entry=entries[rows[0]], minutes=ordered))
            if name == "minutes"
            else QueueBaseline(demand_vph=ordered)
        )
    return drafts


def _entries(road: Road, table: Table, chosen: str, bottleneck: str) -> list[str]:
    entries, before = (
        slot_files.entries_of(road, table, chosen),
        road.model.link(bottleneck).entries,
    )
    for row, entry in enumerate(entries):
        if entry not in before:
            reason = Message(
                "%(entry)s is past the bottleneck %(name)s.",
                entry=road.names[entry],
                name=road.bottleneck_names[bottleneck],
            )
            if "entry" in table:
                raise table.error(row, "entry", reason)
            raise InputError(reason.template, field="entry", **reason.values)
    return entries
