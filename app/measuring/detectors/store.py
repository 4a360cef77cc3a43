"""Sets of readings in the database. A worker keeps the last few that it has unpacked."""

import re
import threading
from collections.abc import Mapping, Sequence

from cachetools import LRUCache
from sqlalchemy import delete, func, select
from sqlalchemy.orm import Session

from app.base.access import audit, partners
from app.base.context import Context
from app.base.db.base import insert_if_absent
from app.base.fields import ID_PATTERN, check_id
from app.base.files.directions import are_opposite
from app.base.jobs.tables import JobRow
from app.base.problems import Problem
from app.forecasting.corridors.service import new_stamp
from app.measuring.detectors import blocks, hours
from app.measuring.detectors.analysis import Survey
from app.measuring.detectors.formats.mixing import check_one_road
from app.measuring.detectors.formats.summary import replacing_notes
from app.measuring.detectors.local_days import Calendar
from app.measuring.detectors.schemas import DetectorSet
from app.measuring.detectors.tables import (
    JOBS_OF_A_SET,
    ArrivalRow,
    BlockRow,
    HourRow,
    ImportRow,
    SetRow,
)
from models.detectors.readings import Readings, combined
from models.errors import InputError, Message

_TRIES = 3
_unpacked: LRUCache[tuple[str, int], Survey] = LRUCache(2)
_unpacked_lock = threading.Lock()


def all_sets(context: Context) -> list[DetectorSet]:
    with context.database.read() as session:
        rows = session.scalars(select(SetRow).order_by(SetRow.id)).all()
        return [_described(session, row) for row in rows]


def find_set(context: Context, set_id: str) -> DetectorSet | None:
    with context.database.read() as session:
        row = find_row(session, set_id)
        return _described(session, row) if row else None


def get_set(context: Context, set_id: str) -> DetectorSet:
    with context.database.read() as session:
        return _described(session, row_of(session, set_id))


def find_row(session: Session, set_id: str, *, lock: bool = False) -> SetRow | None:
    is_valid = re.fullmatch(ID_PATTERN, set_id)
    return session.get(SetRow, set_id, with_for_update=lock or None) if is_valid else None


def row_of(session: Session, set_id: str, *, lock: bool = False) -> SetRow:
    """Whatever changes a set, or what hangs on it, locks this row first."""
    if row := find_row(session, set_id, lock=lock):
        return row
    raise no_set(set_id)


def no_set(set_id: str) -> Problem:
    return Problem(
        "There is no detector set “%(name)s”.", status=404, field="set", name=set_id[:64]
    )


def load_survey(context: Context, set_id: str) -> Survey:
    with context.database.read() as session:
        row, arrivals = row_of(session, set_id), session.get(ArrivalRow, set_id)
        version = row.stamp, arrivals.revision if arrivals else 0
        with _unpacked_lock:
            survey = _unpacked.get(version)
        if survey is None:
            stored = blocks.unpacked(row, blocks.stored(session, set_id))
            survey = Survey(
                hours.laid_over(stored, row, hours.records_of(session, set_id)), row.timezone
            )
    if not len(survey.readings.starts_min):
        raise Problem(
            "The detector set “%(name)s” has no readings yet. Import a file, or connect a feed.",
            status=409,
            field="set",
            name=set_id,
        )
    with _unpacked_lock:
        _unpacked[version] = survey
    return survey


def check_zone(given: str | None, own: str, field: str = "timezone") -> None:
    if given not in (None, own):
        raise InputError("This set is in %(zone)s.", field=field, zone=own)


def zone_for(context: Context, set_id: str, given: str | None) -> str:
    """A new set needs a time zone, and keeps it."""
    known = find_set(context, check_id(set_id, "set"))
    if known:
        check_zone(given, known.timezone)
    if not (zone := known.timezone if known else given):
        raise InputError("This is required.", field="timezone")
    return zone


def add_readings(
    context: Context,
    set_id: str,
    timezone: str,
    new: Readings,
    notes: list[Message] | None = None,
    heading: str = "",
) -> bool:
    """New readings replace those of the same station and time, and `notes` are told of that.

    Returns whether any changed. The set remembers `heading`, and refuses the opposite one.
    """
    for _ in range(_TRIES):
        with context.database.read() as session:
            old, stored = find_row(session, set_id), blocks.stored(session, set_id)
            parts = [blocks.unpacked(old, stored), new] if old else [new]
        held = old.summary.get("heading", "") if old else ""
        if are_opposite(held, heading):
            raise InputError(
                "This set is of the direction “%(held)s”, and these files or their names say "
                "“%(new)s”. Put them in another set.",
                field="file",
                held=held,
                new=heading,
            )
        if (
            changed := _try_to_add(context, set_id, timezone, parts, old, stored, held or heading)
        ) is not None:
            if notes is not None:
                notes += replacing_notes(parts)
            return changed
    raise Problem("The set was changed meanwhile. Please import again.", status=409)


def check_fits(interval_s: int, step_min: int, field: str) -> None:
    if interval_s > 60 * step_min:
        raise InputError(
            "This set has readings every %(minutes)s min, which longer intervals would blur. "
            "Put these files in another set.",
            field=field,
            minutes=step_min,
        )


def delete_set(context: Context, set_id: str) -> None:
    """The corridors, baselines and actuals that were made from it stay."""
    with context.database.write() as session:
        row = row_of(session, set_id, lock=True)
        for table in (BlockRow, ImportRow):
            session.execute(delete(table).filter_by(set_id=set_id))
        jobs = delete(JobRow).filter_by(subject=set_id).where(JobRow.kind.in_(JOBS_OF_A_SET))
        session.execute(jobs)
        partners.delete_keys_of_set(session, set_id)
        session.delete(row)
        summary = Message("Deleted the detector set “%(name)s”.", name=set_id)
        audit.log(context, session, "detectors.deleted", None, summary)


def _try_to_add(
    context: Context,
    set_id: str,
    timezone: str,
    parts: Sequence[Readings],
    old: SetRow | None,
    stored: Mapping[int, bytes],
    heading: str,
) -> bool | None:
    """The merging is done before the write lock is taken. None if the blocks changed meanwhile."""
    new = parts[-1]
    check_fits(60 * new.step_min, parts[0].step_min, "file")
    readings, stamp = combined(parts), old.stamp if old else new_stamp()
    check_one_road(readings, {set_id: parts[0].km})
    changed = {n: data for n, data in blocks.packed(readings).items() if data != stored.get(n)}
    summary = blocks.summary_of(readings, timezone) | {"is_imported": True, "heading": heading}
    with context.database.write() as session:
        if not old:
            insert_if_absent(session, SetRow, id=set_id, stamp=stamp, timezone=timezone, summary={})
        row = find_row(session, set_id, lock=True)
        if row is None or row.stamp != stamp:
            return None
        row.summary = row.summary | summary
        imported = combined([blocks.nothing(row), new])
        if not (hours.give_way(session, row, imported, readings) or changed):
            return False
        blocks.rewrite(session, row, changed)
        done = Message("Imported readings into the detector set “%(name)s”.", name=set_id)
        audit.log(context, session, "detectors.imported", None, done)
    return True


def _described(session: Session, row: SetRow) -> DetectorSet:
    described = DetectorSet(id=row.id, timezone=row.timezone, **row.summary)
    if not (arrivals := session.get(ArrivalRow, row.id)):
        return described
    added = session.scalar(select(func.sum(HourRow.added)).filter_by(set_id=row.id)) or 0
    ends_min = filter(None, (arrivals.first_min, arrivals.last_min))
    dates = [Calendar(row.timezone).moment(minute).date() for minute in ends_min]
    dates += filter(None, (described.first_date, described.last_date))
    return described.model_copy(
        update={
            "stations": len(hours.posts_of(session, row)),
            "readings": described.readings + added,
            "first_date": min(dates, default=None),
            "last_date": max(dates, default=None),
        }
    )
