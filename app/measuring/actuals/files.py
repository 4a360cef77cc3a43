"""Actual travel times, from a file."""

import datetime as dt
import math
from collections import defaultdict
from dataclasses import replace
from functools import partial

from app.base.files.reader import Column, read_table
from app.base.files.table import Table
from app.base.files.upload import Upload
from app.forecasting.corridors import slot_files
from app.forecasting.corridors.road import Road
from app.measuring.actuals.schemas import Actuals
from app.measuring.actuals.service import DatedActuals, not_yet
from models.arrays import Series
from models.errors import InputError, Message

_COLUMNS = (
    slot_files.DATE,
    slot_files.TIME,
    slot_files.START,
    slot_files.ENTRY,
    Column("exit", "exit(ic)?|(流出|出口|降りる)ic|出口", required=False),
    replace(slot_files.MINUTES, required=True),
    slot_files.QUEUE,
)


def read_actuals(
    road: Road, upload: Upload, ends: tuple[str, str], now: dt.datetime
) -> DatedActuals:
    """Slots may be missing or empty. No trip takes no time, so 0 means "not measured" too.

    `ends` are the entry and the exit, for a file that has no such column.
    """
    table = read_table(upload, _COLUMNS)
    table = table.where(slot_files.travel_minutes(table) > 0)
    if not len(table):
        raise upload.error(Message("There are no rows of data."))
    minutes, trips = slot_files.travel_minutes(table), _trips(road, table, *ends)
    queue = table.numbers("queue_km", low=0, high=500, unit="km") if "queue_km" in table else None

    rows = defaultdict[tuple[dt.date, tuple[str, str]], dict[int, int]](dict)
    for row, slot in enumerate(
        slot_files.slots_of(road, table, [" ".join(each) for each in trips])
    ):
        if slot.start > now:
            raise table.error(row, slot_files.time_column(table), not_yet(slot.date, slot.key))
        rows[slot.date, trips[row]][slot.index] = row

    def by_slot(values: Series, date: dt.date, trip: tuple[str, str]) -> list[float | None]:
        found = {index: float(values[row]) for index, row in rows[date, trip].items()}
        cells = (found.get(slot.index, math.nan) for slot in road.timetable(date).slots)
        return [None if math.isnan(cell) else cell for cell in cells]

    return [
        (
            date,
            Actuals(
                entry=trip[0],
                exit=trip[1] or None,
                minutes=by_slot(minutes, date, trip),
                queue_km=None if queue is None else by_slot(queue, date, trip),
            ),
        )
        for date, trip in sorted(rows)
    ]


def _trips(road: Road, table: Table, entry: str, exit: str) -> list[tuple[str, str]]:
    """Each row's entry and exit. An empty exit is the last bottleneck."""
    if "exit" not in table and not exit:
        return [(each, "") for each in slot_files.entries_of(road, table, entry)]
    if "entry" not in table and not entry:
        raise InputError("The file has no entry column, so choose the entry.", field="entry")
    named = partial(slot_files.interchange_named, road)
    entries, exits = (
        table.values(name, named) if name in table else [chosen] * len(table)
        for name, chosen in (("entry", entry), ("exit", exit))
    )
    trips = list(zip(entries, exits, strict=True))
    for trip in dict.fromkeys(trips):
        try:
            road.model.passed(*trip)
        except InputError as error:
            if error.field in table:
                raise table.error(trips.index(trip), error.field, error.message) from None
            raise
    return trips
