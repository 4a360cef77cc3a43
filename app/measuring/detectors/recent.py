"""Readings as they come in, at a cost that does not grow with a set's history."""

import datetime as dt
from dataclasses import dataclass

import numpy as np
from sqlalchemy.orm import Session

from app.base.context import Context
from app.base.jobs import queue
from app.measuring.detectors import blocks, hours
from app.measuring.detectors.folding import FOLD, FOLD_EVERY, KEPT_FOR
from app.measuring.detectors.store import changed, dates_of, find_row, row_of
from app.measuring.detectors.tables import ArrivalRow, HourRow, SetRow
from models.arrays import Indices, Series
from models.detectors.readings import Readings, check_size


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
    records = _records(batch)
    arrivals = _note_arrival(context, session, row, records, batch.interval_s)
    has_changed, altered_min = False, list[int]()
    past_min = (context.now() - KEPT_FOR).timestamp() / 60
    records = records[records["minute"].argsort(kind="stable")]
    numbers, firsts = np.unique(records["minute"] // 60, return_index=True)
    for number, own in zip(numbers.tolist(), np.split(records, firsts[1:]), strict=True):
        hour = session.get(HourRow, (row.id, number))
        hour = hour or HourRow(set_id=row.id, hour=number, records=b"")
        merged = hours.merged(old := hours.unpacked([hour.records]), own)
        if merged.tobytes() != hour.records:
            stored = blocks.between(session, row, 60 * number - 59, 60 * number + 59)
            hour.records, hour.added = merged.tobytes(), hours.count_added(row, merged, stored)
            has_changed, hour.changed_at = True, context.now()
            session.add(hour)
            if own["minute"][0] < past_min and _differ(stored, row, old, merged):
                altered_min += own["minute"][[0, -1]].tolist()
    if altered_min:
        changed(context, session, row, *dates_of(row, altered_min[0], altered_min[-1]))
    if has_changed:
        arrivals.revision += 1
        queue.ask(context, session, FOLD, row.id, context.now() + FOLD_EVERY)
    return has_changed


def recent_readings(
    session: Session, set_id: str, since_min: int, until_min: int = blocks.NO_END_MIN
) -> Readings | None:
    """The intervals that start from `since_min` and before `until_min`, batches and imports alike.

    Every station still in use has a column. None if there is no such set or no such reading.
    """
    if not (row := find_row(session, set_id)):
        return None
    stored = blocks.between(session, row, since_min, until_min - 1)
    posts = np.union1d(stored.km, hours.posts_of(session, row, recent=True))
    found = hours.laid_over(stored, row, hours.records_of(session, row, since_min, until_min - 1))
    found = blocks.on_grid(found, found.starts_min, posts)
    return found if len(found.starts_min) else None


def freshness(session: Session, set_id: str) -> Freshness:
    if not (row := find_row(session, set_id)):
        return Freshness(None, None)
    arrivals, summary = session.get(ArrivalRow, set_id), row.summary
    ends = [arrivals.measured_until] if arrivals and arrivals.measured_until else []
    if summary["last_min"]:
        ends.append(_moment(60 * (summary["last_min"] + summary["interval_min"])))
    return Freshness(max(ends, default=None), arrivals.arrived_at if arrivals else None)


def _differ(stored: Readings, row: SetRow, old: hours.Records, new: hours.Records) -> bool:
    """A batch that is sent again after it was folded alters nothing."""
    return len({blocks.digest(hours.laid_over(stored, row, each)) for each in (old, new)}) > 1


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
    arrivals = session.get(ArrivalRow, row.id) or ArrivalRow(
        set_id=row.id, started_at=context.now(), revision=0, posts={"km": []}
    )
    posts = np.union1d(arrivals.posts["km"], records["km"])
    if len(posts) > len(arrivals.posts["km"]):
        check_size(1, len(np.unique(records["km"])))
        blocks.check_posts(np.union1d(posts, hours.posts_of(session, row, recent=True)))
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
