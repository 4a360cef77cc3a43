"""A set's history, in blocks of four weeks. Each has only the stations of its own time."""

import io
import threading
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
from cachetools import LRUCache
from numpy.typing import NDArray
from sqlalchemy import delete, insert, select
from sqlalchemy.orm import Session

from app.base.db.base import Document
from app.base.files.clocks import DAY_MIN
from app.forecasting.corridors.service import new_version
from app.measuring.detectors.local_days import Calendar
from app.measuring.detectors.tables import BlockRow, BlockSummaryRow, SetRow
from models.arrays import Indices, Series
from models.detectors.readings import Readings, combined
from models.errors import InputError

BLOCK_MIN = 28 * DAY_MIN
MOST_STATIONS = 500
NO_END_MIN = 2**31 - 1
_days: LRUCache[tuple[str, int, int], Readings] = LRUCache(
    64_000_000, getsizeof=lambda readings: 2 * readings.flow_vph.nbytes + 2000
)
_days_lock = threading.Lock()


def span_of(number: int) -> tuple[int, int]:
    """A block's first and last minute."""
    return number * BLOCK_MIN, (number + 1) * BLOCK_MIN - 1


def summaries(session: Session, set_id: str) -> dict[int, Document]:
    query = select(BlockSummaryRow.number, BlockSummaryRow.summary).filter_by(set_id=set_id)
    return dict(session.execute(query.order_by(BlockSummaryRow.number)).all())


def load(session: Session, row: SetRow, number: int) -> Readings:
    data = session.scalar(select(BlockRow.arrays).filter_by(set_id=row.id, number=number))
    return unpacked(row, data) if data else nothing(row)


def save(session: Session, row: SetRow, number: int, readings: Readings) -> None:
    """Call `sum_up` after the last one."""
    key = {"set_id": row.id, "number": number}
    for table in (BlockRow, BlockSummaryRow):
        session.execute(delete(table).filter_by(**key))
    if (present := readings.present).any():
        starts_min = readings.starts_min[present.any(axis=1)]
        summary = {
            "digest": digest(readings),
            "readings": int(present.sum()),
            "km": readings.km.tolist(),
            "first_min": int(starts_min[0]),
            "last_min": int(starts_min[-1]),
        }
        session.execute(insert(BlockRow), key | {"arrays": packed(readings)})
        session.execute(insert(BlockSummaryRow), key | {"summary": summary})


def sum_up(session: Session, row: SetRow) -> None:
    """Describe the set from its blocks' summaries."""
    each, calendar = list(summaries(session, row.id).values()), Calendar(row.timezone)
    km = sorted({km for block in each for km in block["km"]})
    first_min, last_min = (each[0]["first_min"], each[-1]["last_min"]) if each else (None, None)
    row.version = new_version()
    row.summary = row.summary | {
        "stations": len(km),
        "readings": sum(block["readings"] for block in each),
        "first_date": first_min and calendar.moment(first_min).date().isoformat(),
        "last_date": last_min and calendar.moment(last_min).date().isoformat(),
        "km": km,
        "recent_km": sorted({km for block in each[-2:] for km in block["km"]}),
        "last_min": last_min,
    }


def packed(readings: Readings) -> bytes:
    data = io.BytesIO()
    for array in (readings.starts_min, readings.km, _values(readings)):
        np.save(data, np.ascontiguousarray(array))
    return data.getvalue()


def unpacked(row: SetRow, data: bytes) -> Readings:
    file = io.BytesIO(data)
    starts_min, km, values = (np.load(file) for _ in range(3))
    flow, speed = values.astype(float)
    return replace(nothing(row), starts_min=starts_min, km=km, flow_vph=flow, speed_kmh=speed)


def nothing(row: SetRow, km: Series | None = None) -> Readings:
    km = np.empty(0) if km is None else km
    values, summary = np.empty((0, len(km))), row.summary
    return Readings(
        np.empty(0, np.intp), summary["interval_min"], km, values, values, summary["direction"]
    )


def hashes(readings: Readings) -> NDArray[np.uint64]:
    """Of each reading with its time and post, and 0 for a gap."""
    flow, speed = _values(readings).view(np.uint32).astype(np.uint64)
    metres = np.round(1000 * readings.km).astype(np.int64)
    places = (readings.starts_min.astype(np.int64)[:, None] << 32) + metres
    return _mixed(_mixed(places.view(np.uint64)) ^ (flow << 32 | speed)) * readings.present


def digest(readings: Readings) -> int:
    """A sum, so the digests of separate readings add up, modulo 2**64, to that of them all."""
    return int(hashes(readings).sum())


def split(readings: Readings) -> Iterator[tuple[int, Readings]]:
    """By block. A station that never has a reading stays in each, for the check to name it."""
    is_dead = ~readings.present.any(axis=0)
    for number in np.unique(readings.starts_min // BLOCK_MIN).tolist():
        part = within(readings, *span_of(number))
        yield number, part.at(np.asarray(part.present.any(axis=0) | is_dead))


def joined(row: SetRow, parts: Sequence[Readings]) -> Readings:
    """Of parts that follow one another in time."""
    parts = [nothing(row), *parts]
    starts_min = np.concatenate([part.starts_min for part in parts])
    whole = on_grid(parts[0], starts_min, np.unique(np.concatenate([part.km for part in parts])))
    first = 0
    for part in parts:
        cells = slice(first, first := first + len(part.starts_min)), whole.km.searchsorted(part.km)
        whole.flow_vph[cells], whole.speed_kmh[cells] = part.flow_vph, part.speed_kmh
    return whole


def overlaid(old: Readings, new: Readings) -> Readings:
    """As `combined`, but stations that only `old` has do not count towards its limit."""
    is_shared = np.isin(old.km, new.km)
    part = combined([old.at(is_shared), new])
    if is_shared.all():
        return part
    whole = on_grid(old, part.starts_min, np.union1d(old.km, new.km))
    columns = whole.km.searchsorted(part.km)
    whole.flow_vph[:, columns], whole.speed_kmh[:, columns] = part.flow_vph, part.speed_kmh
    return whole


def check_posts(km: Series) -> None:
    """There is room for every station of the longest road to move at once."""
    if len(km) > 2 * MOST_STATIONS:
        raise InputError(
            "The set would have %(count)s posts within a few weeks, and can have %(most)s. "
            "Remove the readings of those that are wrong.",
            field="file",
            count=len(km),
            most=2 * MOST_STATIONS,
        )


def on_grid(readings: Readings, starts_min: Indices, km: Series) -> Readings:
    """A copy with exactly these rows and columns."""
    flow, speed = np.full((2, len(starts_min), len(km)), np.nan)
    rows = np.intersect1d(readings.starts_min, starts_min, return_indices=True)[1:]
    columns = np.intersect1d(readings.km, km, return_indices=True)[1:]
    old, new = (np.ix_(*each) for each in zip(rows, columns, strict=True))
    flow[new], speed[new] = readings.flow_vph[old], readings.speed_kmh[old]
    return replace(readings, starts_min=starts_min, km=km, flow_vph=flow, speed_kmh=speed)


def trimmed(readings: Readings) -> Readings:
    """Without the intervals and stations that have no reading."""
    present = readings.present
    rows, columns = np.asarray(present.any(axis=1)), np.asarray(present.any(axis=0))
    return readings if rows.all() and columns.all() else readings.during(rows).at(columns)


def within(readings: Readings, first_min: int, last_min: int) -> Readings:
    return readings.during((first_min <= readings.starts_min) & (readings.starts_min <= last_min))


def between(session: Session, row: SetRow, first_min: int, last_min: int) -> Readings:
    """A worker keeps the days that it was asked for, so a block is read about once a day."""
    last_min = min(last_min, row.summary["last_min"] or -1)
    if last_min < first_min:
        return nothing(row)
    first_day, last_day = first_min // DAY_MIN, last_min // DAY_MIN
    with _days_lock:
        days = _days.get(key := (row.version, first_day, last_day))
    if days is None:
        first, last = first_day * DAY_MIN, (last_day + 1) * DAY_MIN - 1
        is_wanted = BlockRow.number.between(first // BLOCK_MIN, last // BLOCK_MIN)
        query = select(BlockRow.arrays).filter_by(set_id=row.id).where(is_wanted)
        stored = session.scalars(query.order_by(BlockRow.number))
        days = joined(row, [within(unpacked(row, data), first, last) for data in stored])
        with _days_lock:
            if _days.getsizeof(days) < _days.maxsize / 8:
                _days[key] = days
    return within(days, first_min, last_min)


def _values(readings: Readings) -> NDArray[np.float32]:
    """NaN has many spellings, and equal readings must give equal bytes."""
    values = np.array([readings.flow_vph, readings.speed_kmh], dtype=np.float32)
    return np.where(np.isnan(values), np.float32("nan"), values)


def _mixed(bits: NDArray[np.uint64]) -> NDArray[np.uint64]:
    """The finalizer of SplitMix64."""
    bits = (bits ^ bits >> 30) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ bits >> 27) * np.uint64(0x94D049BB133111EB)
    return np.asarray(bits ^ bits >> 31, np.uint64)
