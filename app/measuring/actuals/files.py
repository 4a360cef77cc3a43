"""Actual travel times, from a file."""

import datetime as dt
import math
from collections import defaultdict
from dataclasses import replace

from app.base.files.reader import read_table
from app.base.files.upload import Upload
from app.forecasting.corridors import slot_files
from app.forecasting.corridors.road import Road
from app.measuring.actuals.schemas import Actuals
from app.measuring.actuals.service import DatedActuals, not_yet
from models.arrays import Series
from models.errors import Message

_COLUMNS = (
    slot_files.DATE,
    slot_files.TIME,
    slot_files.START,
    slot_files.ENTRY,
    replace(slot_files.MINUTES, required=True),
    slot_files.QUEUE,
)


def read_actuals(road: Road, upload: Upload, entry: str, now: dt.datetime) -> DatedActuals:
    """Slots may be missing or empty. No trip takes no time, so 0 means "not measured" too."""
    table = read_table(upload, _COLUMNS)
    table = table.where(slot_files.travel_minutes(table) > 0)
    if not len(table):
        raise upload.error(Message("There are no rows of data."))
    minutes, entries = slot_files.travel_minutes(table), slot_files.entries_of(road, table, entry)
    queue = table.numbers("queue_km", low=0, high=500, unit="km") if "queue_km" in table else None

    rows = defaultdict[tuple[dt.date, str], dict[int, int]](dict)
    for row, slot in enumerate(slot_files.slots_of(road, table, entries)):
        if slot.start > now:
            raise table.error(row, slot_files.time_column(table), not_yet(slot.date, slot.key))
        rows[slot.date, entries[row]][slot.index] = row

    def by_slot(values: Series, date: dt.date, stop: str) -> list[float | None]:
        found = {index: float(values[row]) for index, row in rows[date, stop].items()}
        cells = (found.get(slot.index, math.nan) for slot in road.timetable(date).slots)
        return [None if math.isnan(cell) else cell for cell in cells]

    return [
        (
            date,
            Actuals(
                entry=stop,
                minutes=by_slot(minutes, date, stop),
                queue_km=None if queue is None else by_slot(queue, date, stop),
            ),
        )
        for date, stop in sorted(rows)
    ]
