"""Sets of readings in the database. A worker keeps the last few that it has unpacked."""

import io
import re
import threading
from dataclasses import replace

import numpy as np
from cachetools import LRUCache
from sqlalchemy import delete, select, update
from sqlalchemy.orm import Session

from app.base.access import audit
from app.base.context import Context
from app.base.db.base import insert_if_absent
from app.base.fields import ID_PATTERN, check_id
from app.base.problems import Problem
from app.forecasting.corridors.service import new_stamp
from app.measuring.detectors.analysis import Survey
from app.measuring.detectors.schemas import DetectorSet
from app.measuring.detectors.tables import BlockRow, ImportRow, SetRow
from models.detectors.readings import Readings, combined
from models.errors import InputError, Message

_BLOCK_MIN = 28 * 1440
_unpacked: LRUCache[str, Survey] = LRUCache(2)
_unpacked_lock = threading.Lock()


def all_sets(context: Context) -> list[DetectorSet]:
    with context.database.read() as session:
        return [_described(row) for row in session.scalars(select(SetRow).order_by(SetRow.id))]


def find_set(context: Context, set_id: str) -> DetectorSet | None:
    with context.database.read() as session:
        row = _find(session, set_id)
        return _described(row) if row else None


def no_set(set_id: str) -> Problem:
    return Problem(
        "There is no detector set “%(name)s”.", status=404, field="set", name=set_id[:64]
    )


def load_survey(context: Context, set_id: str) -> Survey:
    with context.database.read() as session:
        if not (row := _find(session, set_id)):
            raise no_set(set_id)
        with _unpacked_lock:
            survey = _unpacked.get(row.stamp)
        survey = survey or Survey(_unpack(row, _blocks(session, set_id)), row.timezone)
        with _unpacked_lock:
            _unpacked[row.stamp] = survey
    return survey


def zone_for(context: Context, set_id: str, given: str | None) -> str:
    """A new set needs a time zone, and keeps it."""
    known = find_set(context, check_id(set_id, "set"))
    if known and given not in (None, known.timezone):
        raise InputError("This set is in %(zone)s.", field="timezone", zone=known.timezone)
    if not (zone := known.timezone if known else given):
        raise InputError("This is required.", field="timezone")
    return zone


def add_readings(context: Context, set_id: str, timezone: str, new: Readings) -> bool:
    """New readings replace those of the same station and time. Returns whether any changed.

    The merging is done before the write lock is taken.
    """
    with context.database.read() as session:
        row, stored = _find(session, set_id), _blocks(session, set_id)
        old_stamp = row.stamp if row else None
        parts = [_unpack(row, stored), new] if row else [new]
    if parts[0].step_min < new.step_min:
        raise InputError(
            "This set has readings every %(minutes)s min, which longer intervals would blur. "
            "Put these files in another set.",
            field="file",
            minutes=parts[0].step_min,
        )
    survey = Survey(combined(parts), timezone)
    blocks = {n: data for n, data in _pack(survey.readings).items() if data != stored.get(n)}
    if not blocks:
        return False
    values = {"stamp": new_stamp(), "timezone": timezone, "summary": _summary(survey)}
    with context.database.write() as session:
        if old_stamp:
            session.execute(update(SetRow).filter_by(id=set_id, stamp=old_stamp).values(values))
        else:
            insert_if_absent(session, SetRow, id=set_id, **values)
        if session.scalar(select(SetRow.stamp).filter_by(id=set_id)) != values["stamp"]:
            raise Problem("The set was changed meanwhile. Please import again.", status=409)
        session.execute(
            delete(BlockRow).filter_by(set_id=set_id).where(BlockRow.number.in_(blocks))
        )
        session.add_all(
            BlockRow(set_id=set_id, number=n, arrays=data) for n, data in blocks.items()
        )
        summary = Message("Imported readings into the detector set “%(name)s”.", name=set_id)
        audit.log(context, session, "detectors.imported", None, summary)
    return True


def delete_set(context: Context, set_id: str) -> None:
    """The corridors, baselines and actuals that were made from it stay."""
    with context.database.write() as session:
        if not (row := _find(session, set_id, lock=True)):
            raise no_set(set_id)
        for table in (BlockRow, ImportRow):
            session.execute(delete(table).filter_by(set_id=set_id))
        session.delete(row)
        summary = Message("Deleted the detector set “%(name)s”.", name=set_id)
        audit.log(context, session, "detectors.deleted", None, summary)


def _find(session: Session, set_id: str, *, lock: bool = False) -> SetRow | None:
    is_valid = re.fullmatch(ID_PATTERN, set_id)
    return session.get(SetRow, set_id, with_for_update=lock or None) if is_valid else None


def _described(row: SetRow) -> DetectorSet:
    return DetectorSet(id=row.id, timezone=row.timezone, **row.summary)


def _summary(survey: Survey) -> dict[str, object]:
    readings = survey.readings
    first, last = (survey.calendar.moment(int(m)).date() for m in readings.starts_min[[0, -1]])
    return {
        "stations": len(readings.km),
        "readings": int(readings.present.sum()),
        "interval_min": readings.step_min,
        "first_date": first.isoformat(),
        "last_date": last.isoformat(),
        "direction": readings.stated_direction,
    }


def _blocks(session: Session, set_id: str) -> dict[int, bytes]:
    query = select(BlockRow.number, BlockRow.arrays).filter_by(set_id=set_id)
    return dict(session.execute(query.order_by(BlockRow.number)).all())


def _pack(readings: Readings) -> dict[int, bytes]:
    numbers, blocks = readings.starts_min // _BLOCK_MIN, {}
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


def _unpack(row: SetRow, blocks: dict[int, bytes]) -> Readings:
    described, parts = _described(row), []
    for data in map(io.BytesIO, blocks.values()):
        starts_min, km, values = (np.load(data) for _ in range(3))
        parts.append(Readings(starts_min, described.interval_min, km, *values.astype(float)))
    return replace(combined(parts), stated_direction=described.direction)
