"""Readings that came in batches, kept at their own stamps in a row for each hour."""

from collections.abc import Callable, Iterable
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray
from sqlalchemy import select
from sqlalchemy.orm import Session

from app.measuring.detectors import blocks
from app.measuring.detectors.local_days import Calendar
from app.measuring.detectors.tables import ArrivalRow, HourRow, SetRow
from models.arrays import Indices, Mask, Series
from models.detectors.readings import Readings, gridded

Records = NDArray[np.void]

# `minute` is the one that the reading counts for, since a logger's clock may run a little early.
RECORD = np.dtype(
    [("start_s", "<i8"), ("minute", "<i4"), ("km", "<f8"), ("flow", "<f4"), ("speed", "<f4")]
)


def unpacked(rows: Iterable[bytes]) -> Records:
    return np.frombuffer(b"".join(rows), RECORD)


def records_of(session: Session, row: SetRow, first_min: int, last_min: int) -> Records:
    """Of the intervals that start in the span. One may end in the hour after."""
    is_wanted = HourRow.hour.between(first_min // 60, last_min // 60 + 1)
    query = select(HourRow.records).filter_by(set_id=row.id).where(is_wanted)
    records = unpacked(session.scalars(query.order_by(HourRow.hour)))
    kept: Records = records[in_span(row, records, first_min, last_min)]
    return kept


def in_span(row: SetRow, records: Records, first_min: int, last_min: int) -> Mask:
    starts_min = _starts_min(row, records)
    return (first_min <= starts_min) & (starts_min <= last_min)


def merged(old: Records, new: Records) -> Records:
    """In order of time and post. Of two for the same station and time, the later holds."""
    both = np.concatenate([old, new])
    both = both[np.lexsort([both["km"], both["start_s"]])]
    kept: Records = both[
        np.append((np.diff(both["start_s"]) != 0) | (np.diff(both["km"]) != 0), True)
    ]
    return kept


def laid_over(stored: Readings, row: SetRow, records: Records) -> Readings:
    """The records are pooled into the set's intervals, and replace what is stored for those."""
    records = measured(records)
    posts = np.unique(records["km"])
    # While stations move, there may be more posts than one grid takes.
    for first in range(0, len(posts), blocks.MOST_STATIONS):
        own = records[np.isin(records["km"], posts[first : first + blocks.MOST_STATIONS])]
        flow, speed = own["flow"].astype(float), own["speed"].astype(float)
        grid = gridded(_starts_min(row, own), stored.step_min, own["km"], flow, speed)
        # As in the blocks, so that folding changes no figure.
        flow, speed = (v.astype(np.float32).astype(float) for v in (grid.flow_vph, grid.speed_kmh))
        stored = blocks.overlaid(stored, replace(grid, flow_vph=flow, speed_kmh=speed))
    return stored


def count_added(row: SetRow, records: Records, stored: Readings) -> int:
    records = measured(records)
    records = records[~covered(row, records, stored)]
    return len(set(zip(_starts_min(row, records).tolist(), records["km"].tolist(), strict=True)))


def count_again(session: Session, row: SetRow, stored: Readings) -> None:
    for hour in session.scalars(select(HourRow).filter_by(set_id=row.id)):
        hour.added = count_added(row, unpacked([hour.records]), stored)


def revise(
    session: Session,
    row: SetRow,
    number: int,
    stored: Readings,
    drops: Callable[[Records], Mask] | None = None,
) -> None:
    """After a block has become `stored`: drop some of its records, and count the rest again."""
    first_min, last_min = blocks.span_of(number)
    is_wanted = HourRow.hour.between(first_min // 60, last_min // 60 + 1)
    for hour in session.scalars(select(HourRow).filter_by(set_id=row.id).where(is_wanted)).all():
        records = unpacked([hour.records])
        if not (is_own := in_span(row, records, first_min, last_min)).any():
            continue
        if drops:
            records = records[~(is_own & drops(records))]
        hour.records, hour.added = records.tobytes(), count_added(row, records, stored)
        if not len(records):
            session.delete(hour)


def sum_up(session: Session, row: SetRow) -> None:
    """Describe the set again after its blocks have changed, or records have left its hours."""
    blocks.sum_up(session, row)
    if not (arrivals := session.get(ArrivalRow, row.id)):
        return
    posts, minutes = set[float](), list[int]()
    query = select(HourRow.records).filter_by(set_id=row.id).execution_options(yield_per=24)
    for data in session.scalars(query):
        posts.update(np.unique((records := unpacked([data]))["km"]).tolist())
        if len(own := measured(records)["minute"]):
            minutes += int(own.min()), int(own.max())
    arrivals.posts = {"km": sorted(posts)}
    arrivals.first_min, arrivals.last_min = min(minutes, default=None), max(minutes, default=None)


def posts_of(session: Session, row: SetRow, *, recent: bool = False) -> Series:
    """Every station that the set has had, or only those of its last two blocks and its hours."""
    arrivals = session.get(ArrivalRow, row.id)
    stored = row.summary["recent_km" if recent else "km"]
    return np.union1d(stored, arrivals.posts["km"] if arrivals else [])


def measured(records: Records) -> Records:
    kept: Records = records[np.isfinite(records["flow"]) | np.isfinite(records["speed"])]
    return kept


def _starts_min(row: SetRow, records: Records) -> Indices:
    """Intervals keep step with the history, or without any, with the local clock."""
    minutes, step_min = records["minute"].astype(np.intp), row.summary["interval_min"]
    phase_min = row.summary["last_min"]
    if phase_min is None:
        offset = Calendar(row.timezone).moment(int(minutes.max(initial=0))).utcoffset()
        phase_min = -int(offset.total_seconds()) // 60 if offset and step_min > 15 else 0
    return np.asarray(minutes - (minutes - phase_min) % step_min)


def covered(row: SetRow, records: Records, readings: Readings) -> Mask:
    """Which records are of a station and interval that `readings` has."""
    starts_min, km = _starts_min(row, records), records["km"]
    found = np.isin(starts_min, readings.starts_min) & np.isin(km, readings.km)
    cell = readings.starts_min.searchsorted(starts_min[found]), readings.km.searchsorted(km[found])
    found[found] = np.isfinite(readings.flow_vph[cell]) | np.isfinite(readings.speed_kmh[cell])
    return found
