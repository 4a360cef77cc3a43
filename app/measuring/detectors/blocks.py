"""A set's history, in blocks of four weeks."""

import datetime as dt
import io
import threading
from collections.abc import Mapping
from dataclasses import replace

import numpy as np
from cachetools import LRUCache
from sqlalchemy import delete, select
from sqlalchemy.orm import Session

from app.base.db.base import Document
from app.base.files.clocks import DAY_MIN
from app.forecasting.corridors.service import new_stamp
from app.measuring.detectors.local_days import Calendar
from app.measuring.detectors.tables import BlockRow, SetRow
from models.arrays import Series
from models.detectors.readings import Readings, combined

BLOCK_MIN = 28 * DAY_MIN
_days: LRUCache[tuple[str, int, int], Readings] = LRUCache(
    64_000_000, getsizeof=lambda readings: 2 * readings.flow_vph.nbytes + 2000
)
_days_lock = threading.Lock()


def stored(
    session: Session, set_id: str, span_min: tuple[int, int] | None = None
) -> dict[int, bytes]:
    query = select(BlockRow.number, BlockRow.arrays).filter_by(set_id=set_id)
    if span_min:
        first, last = (end // BLOCK_MIN for end in span_min)
        query = query.where(BlockRow.number.between(first, last))
    return dict(session.execute(query.order_by(BlockRow.number)).all())


def rewrite(session: Session, row: SetRow, blocks: Mapping[int, bytes]) -> None:
    session.execute(delete(BlockRow).filter_by(set_id=row.id).where(BlockRow.number.in_(blocks)))
    session.add_all(BlockRow(set_id=row.id, number=n, arrays=data) for n, data in blocks.items())
    row.stamp = new_stamp()


def packed(readings: Readings) -> dict[int, bytes]:
    numbers, blocks = readings.starts_min // BLOCK_MIN, {}
    for number in np.unique(numbers).tolist():
        part, data = readings.during(numbers == number), io.BytesIO()
        values = np.array([part.flow_vph, part.speed_kmh], dtype=np.float32)
        # NaN has many spellings, and equal readings must give equal bytes.
        for array in (
            part.starts_min,
            part.km,
            np.where(np.isnan(values), np.float32("nan"), values),
        ):
            np.save(data, np.ascontiguousarray(array))
        blocks[number] = data.getvalue()
    return blocks


def unpacked(row: SetRow, blocks: Mapping[int, bytes]) -> Readings:
    parts = []
    for data in map(io.BytesIO, blocks.values()):
        starts_min, km, values = (np.load(data) for _ in range(3))
        parts.append(Readings(starts_min, row.summary["interval_min"], km, *values.astype(float)))
    return replace(combined(parts or [nothing(row)]), stated_direction=row.summary["direction"])


def nothing(row: SetRow, km: Series | None = None) -> Readings:
    km = np.empty(0) if km is None else km
    values, summary = np.empty((0, len(km))), row.summary
    return Readings(
        np.empty(0, np.intp), summary["interval_min"], km, values, values, summary["direction"]
    )


def between(session: Session, row: SetRow, first_min: int, last_min: int) -> Readings:
    """A worker keeps the days that it was asked for, so a block is read about once a day."""
    last_min = min(last_min, _latest_possible_min(row))
    if last_min < first_min:
        return nothing(row)
    first_day, last_day = first_min // DAY_MIN, last_min // DAY_MIN
    with _days_lock:
        days = _days.get(key := (row.stamp, first_day, last_day))
    if days is None:
        span_min = first_day * DAY_MIN, (last_day + 1) * DAY_MIN - 1
        days = _within(unpacked(row, stored(session, row.id, span_min)), *span_min)
        with _days_lock:
            if _days.getsizeof(days) < _days.maxsize / 8:
                _days[key] = days
    return _within(days, first_min, last_min)


def summary_of(readings: Readings, timezone: str) -> Document:
    first_min, last_min = readings.starts_min[[0, -1]].tolist()
    return {
        "stations": len(readings.km),
        "readings": int(readings.present.sum()),
        "interval_min": readings.step_min,
        "first_date": Calendar(timezone).moment(first_min).date().isoformat(),
        "last_date": Calendar(timezone).moment(last_min).date().isoformat(),
        "direction": readings.stated_direction,
        "km": readings.km.tolist(),
        "last_min": last_min,
    }


def whole_summary(session: Session, row: SetRow) -> Document:
    """Release 0.1.0 stored neither the posts nor the last time. Its last block has both."""
    if "km" in row.summary:
        return row.summary
    last_min = _latest_possible_min(row)
    ending = unpacked(row, stored(session, row.id, (last_min - 3 * DAY_MIN, last_min)))
    return summary_of(ending, row.timezone) | row.summary


def _latest_possible_min(row: SetRow) -> int:
    if "last_min" in row.summary:
        return int(row.summary["last_min"] or -1)
    return ((dt.date.fromisoformat(row.summary["last_date"]) - dt.date(1970, 1, 1)).days + 2) * 1440


def _within(readings: Readings, first_min: int, last_min: int) -> Readings:
    return readings.during((first_min <= readings.starts_min) & (readings.starts_min <= last_min))
