"""Readings as they come in, at a cost that does not grow with a set's history."""

import datetime as dt
from dataclasses import dataclass

import numpy as np
from sqlalchemy.orm import Session

from app.base.context import Context
from app.base.jobs import queue
from app.measuring.detectors import blocks, hours
from app.measuring.detectors.folding import FOLD, FOLD_EVERY
from app.measuring.detectors.store import find_row, row_of
from app.measuring.detectors.tables import ArrivalRow, HourRow, SetRow
from models.arrays import Indices, Series
from models.detectors.readings import Readings, check_size, combined

_NO_END_MIN = 2**31 - 1


@dataclass(frozen=True, eq=False)
class Batch:
    """Single readings, over all lanes, each `interval_s` long. NaN is a value that was not given.

    `starts_s` count from 1970 in UTC.
    """

    starts_s: Indices
    km: Series
    flow_vph: Series
    speed_kmh: Series
    interval_s: int


@dataclass(frozen=True)
class Freshness:
    """When the latest reading ended, however it came, and when a batch last arrived."""

    measured_until: dt.datetime | None
    arrived_at: dt.datetime | None


def add_batch(context: Context, set_id: str, batch: Batch) -> bool:
    with context.database.write() as session:
        return store_batch(context, session, row_of(session, set_id, lock=True), batch)


def store_batch(context: Context, session: Session, row: SetRow, batch: Batch) -> bool:
    """A reading replaces that of the same station and time. Returns whether anything changed.

    The set's row must be locked.
    """
    row.summary = blocks.whole_summary(session, row)
    records = _records(batch)
    arrivals = _note_arrival(context, session, row, records, batch.interval_s)
    has_changed = False
    records = records[records["minute"].argsort(kind="stable")]
    numbers, firsts = np.unique(records["minute"] // 60, return_index=True)
    for number, own in zip(numbers.tolist(), np.split(records, firsts[1:]), strict=True):
        hour = session.get(HourRow, (row.id, number))
        hour = hour or HourRow(set_id=row.id, hour=number, records=b"")
        merged = hours.merged(hours.unpacked([hour.records]), own)
        if merged.tobytes() != hour.records:
            stored = blocks.between(session, row, 60 * number - 59, 60 * number + 59)
            hour.records, hour.added = merged.tobytes(), hours.count_added(row, merged, stored)
            has_changed, hour.changed_at = True, context.now()
            session.add(hour)
    if has_changed:
        arrivals.revision += 1
        queue.ask(context, session, FOLD, row.id, context.now() + FOLD_EVERY)
    return has_changed


def recent_readings(
    session: Session, set_id: str, since_min: int, until_min: int = _NO_END_MIN
) -> Readings | None:
    """The intervals that start from `since_min` and before `until_min`, batches and imports alike.

    Every station of the set has a column. None if there is no such set or no such reading.
    """
    if not (row := find_row(session, set_id)):
        return None
    stored = blocks.between(session, row, since_min, until_min - 1)
    stored = combined([blocks.nothing(row, hours.posts_of(session, row)), stored])
    found = hours.laid_over(stored, row, hours.records_of(session, set_id, since_min))
    found = found.during((since_min <= found.starts_min) & (found.starts_min < until_min))
    return found if len(found.starts_min) else None


def freshness(session: Session, set_id: str) -> Freshness:
    if not (row := find_row(session, set_id)):
        return Freshness(None, None)
    arrivals, summary = session.get(ArrivalRow, set_id), blocks.whole_summary(session, row)
    ends = [arrivals.measured_until] if arrivals and arrivals.measured_until else []
    if summary["last_min"]:
        ends.append(_moment(60 * (summary["last_min"] + summary["interval_min"])))
    return Freshness(max(ends, default=None), arrivals.arrived_at if arrivals else None)


def _records(batch: Batch) -> hours.Records:
    records = np.empty(len(batch.km), hours.RECORD)
    records["start_s"], records["km"] = batch.starts_s, batch.km.round(3)
    records["minute"] = (batch.starts_s + min(batch.interval_s // 10, 29)) // 60
    for name, values in (("flow", batch.flow_vph), ("speed", batch.speed_kmh)):
        # NaN has many spellings, and a repeat must give equal bytes.
        records[name] = np.where(np.isnan(values), np.nan, values)
    return records


def _note_arrival(
    context: Context, session: Session, row: SetRow, records: hours.Records, interval_s: int
) -> ArrivalRow:
    posts = np.union1d(hours.posts_of(session, row), records["km"])
    check_size(1, len(posts))
    arrivals = session.get(ArrivalRow, row.id) or ArrivalRow(
        set_id=row.id, started_at=context.now(), revision=0
    )
    arrivals.posts, arrivals.arrived_at = {"km": posts.tolist()}, context.now()
    session.add(arrivals)
    if len(measured := hours.measured(records)):
        first_min, last_min = int(measured["minute"].min()), int(measured["minute"].max())
        arrivals.first_min = min(first_min, arrivals.first_min or first_min)
        arrivals.last_min = max(last_min, arrivals.last_min or last_min)
        ended = min(_moment(int(measured["start_s"].max()) + interval_s), context.now())
        arrivals.measured_until = max(ended, arrivals.measured_until or ended)
    return arrivals


def _moment(epoch_s: int) -> dt.datetime:
    return dt.datetime.fromtimestamp(epoch_s, dt.UTC)
