"""Readings that came in batches, kept at their own stamps in a row for each hour."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray
from sqlalchemy import select
from sqlalchemy.orm import Session

from app.measuring.detectors import blocks
from app.measuring.detectors.local_days import Calendar
from app.measuring.detectors.tables import ArrivalRow, HourRow, SetRow
from models.arrays import Indices, Mask, Series
from models.detectors.readings import Readings, combined, gridded

Records = NDArray[np.void]

# `minute` is the one that the reading counts for, since a logger's clock may run a little early.
RECORD = np.dtype(
    [("start_s", "<i8"), ("minute", "<i4"), ("km", "<f8"), ("flow", "<f4"), ("speed", "<f4")]
)


def unpacked(rows: Iterable[bytes]) -> Records:
    return np.frombuffer(b"".join(rows), RECORD)


def records_of(session: Session, set_id: str, since_min: int = 0) -> Records:
    query = select(HourRow.records).filter_by(set_id=set_id).where(HourRow.hour >= since_min // 60)
    return unpacked(session.scalars(query.order_by(HourRow.hour)))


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
    if not len(records):
        return stored
    flow, speed = records["flow"].astype(float), records["speed"].astype(float)
    pooled = gridded(_starts_min(row, records), stored.step_min, records["km"], flow, speed)
    # As in the blocks, so that folding changes no figure.
    flow, speed = (v.astype(np.float32).astype(float) for v in (pooled.flow_vph, pooled.speed_kmh))
    return combined([stored, replace(pooled, flow_vph=flow, speed_kmh=speed)])


def count_added(row: SetRow, records: Records, stored: Readings) -> int:
    records = measured(records)
    records = records[~_covered(row, records, stored)]
    return len(set(zip(_starts_min(row, records).tolist(), records["km"].tolist(), strict=True)))


def count_again(session: Session, row: SetRow, stored: Readings) -> None:
    for hour in session.scalars(select(HourRow).filter_by(set_id=row.id)):
        hour.added = count_added(row, unpacked([hour.records]), stored)


def give_way(session: Session, row: SetRow, imported: Readings, stored: Readings) -> bool:
    """Drop the records that an import replaces. Returns whether there were any."""
    first, last = (imported.starts_min[[0, -1]] // 60).tolist()
    query = select(HourRow).filter_by(set_id=row.id).where(HourRow.hour.between(first, last + 1))
    has_dropped = False
    for hour in session.scalars(query).all():
        records = unpacked([hour.records])
        if (covered := _covered(row, records, imported)).any():
            has_dropped, hour.records = True, records[~covered].tobytes()
            hour.added = count_added(row, records[~covered], stored)
    return has_dropped


def posts_of(session: Session, row: SetRow) -> Series:
    """Every station that the set has had a reading from."""
    arrivals = session.get(ArrivalRow, row.id)
    return np.union1d(
        blocks.whole_summary(session, row)["km"], arrivals.posts["km"] if arrivals else []
    )


def measured(records: Records) -> Records:
    kept: Records = records[np.isfinite(records["flow"]) | np.isfinite(records["speed"])]
    return kept


def _starts_min(row: SetRow, records: Records) -> Indices:
    """Intervals keep step with the history, or without any, with the local clock."""
    minutes, step_min = records["minute"].astype(np.intp), row.summary["interval_min"]
    phase_min = row.summary.get("last_min")
    if phase_min is None:
        offset = Calendar(row.timezone).moment(int(minutes.max(initial=0))).utcoffset()
        phase_min = -int(offset.total_seconds()) // 60 if offset and step_min > 15 else 0
    return np.asarray(minutes - (minutes - phase_min) % step_min)


def _covered(row: SetRow, records: Records, readings: Readings) -> Mask:
    starts_min, km = _starts_min(row, records), records["km"]
    covered = np.isin(starts_min, readings.starts_min) & np.isin(km, readings.km)
    cell = (
        np.searchsorted(readings.starts_min, starts_min[covered]),
        np.searchsorted(readings.km, km[covered]),
    )
    covered[covered] = np.isfinite(readings.flow_vph[cell]) | np.isfinite(readings.speed_kmh[cell])
    return covered
