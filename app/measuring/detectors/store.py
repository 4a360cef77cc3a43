"""Sets of readings in the database. A worker keeps the last few that it has unpacked."""

import datetime as dt
import re
import threading
from collections.abc import Callable, Sequence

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
from app.forecasting.changes.service import record_set_change
from app.forecasting.corridors.service import new_version
from app.measuring.detectors import blocks, hours, import_log, spans
from app.measuring.detectors.analysis import Survey
from app.measuring.detectors.formats.summary import loss_notes
from app.measuring.detectors.local_days import Calendar
from app.measuring.detectors.merging import merge
from app.measuring.detectors.schemas import DetectorSet
from app.measuring.detectors.tables import (
    JOBS_OF_A_SET,
    ArrivalRow,
    BlockRow,
    HourRow,
    ImportRow,
    PastImportRow,
    SetRow,
)
from app.measuring.detectors.window import latest_survey
from models.detectors.readings import Readings, combined
from models.errors import InputError, Message

_EMPTY = {
    "stations": 0,
    "readings": 0,
    "km": [],
    "recent_km": [],
    "is_imported": False,
    "heading": "",
}
_EMPTY |= dict.fromkeys(["first_date", "last_date", "last_min", "direction"])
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


def open_row(session: Session, set_id: str, timezone: str) -> SetRow:
    """Locked, and created if need be. The caller gives a new set its interval."""
    values = {"timezone": timezone, "version": new_version(), "summary": _EMPTY}
    insert_if_absent(session, SetRow, id=check_id(set_id, "set"), **values)
    row = row_of(session, set_id, lock=True)
    check_zone(timezone, row.timezone)
    return row


def no_set(set_id: str) -> Problem:
    return Problem(
        "There is no detector set “%(name)s”.", status=404, field="set", name=set_id[:64]
    )


def changed(
    context: Context,
    session: Session,
    row: SetRow,
    first_date: dt.date,
    last_date: dt.date,
) -> None:
    """Every change to a set's stored past passes through here, in its own transaction.

    The dates are local, and both count. A set that is being deleted still has its row.
    """
    row.version = new_version()
    record_set_change(context, session, row.id, (first_date, last_date))


def dates_of(row: SetRow, first_min: int, last_min: int) -> tuple[dt.date, dt.date]:
    calendar = Calendar(row.timezone)
    return calendar.moment(first_min).date(), calendar.moment(last_min).date()


def load_readings(session: Session, set_id: str, first_min: int, last_min: int) -> Readings:
    """The intervals that start from `first_min` to `last_min`, imports and batches alike.

    Only intervals and stations with a reading in that span are there, so it may be empty.
    """
    row = row_of(session, set_id)
    parts = spans.by_block(session, row, first_min, last_min)
    return blocks.joined(row, [blocks.trimmed(part) for part in parts])


def block_versions(session: Session, set_id: str) -> dict[int, str]:
    """For each block with readings, a text that changes with them, and not when they are folded.

    `blocks.span_of` gives a block's minutes.
    """
    row = row_of(session, set_id)
    step_min = row.summary["interval_min"]
    return {n: f"{step_min}-{digest:016x}" for n, digest in spans.digests(session, row).items()}


def load_survey(context: Context, set_id: str) -> Survey:
    with context.database.read() as session:
        row, arrivals = row_of(session, set_id), session.get(ArrivalRow, set_id)
        version = row.version, arrivals.revision if arrivals else 0
        with _unpacked_lock:
            survey = _unpacked.get(version)
        if survey is None:
            survey = latest_survey(session, row)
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
    files: Sequence[str] = (),
    prepare: Callable[[Session, SetRow], None] | None = None,
) -> bool:
    """New readings replace those of the same station and time, and `notes` are told of that.

    Returns whether any changed. The set remembers `heading`, and refuses the opposite one.
    `prepare` runs first in the same transaction, and is undone with the import.
    """
    with context.database.write() as session:
        row = open_row(session, set_id, timezone)
        settings = import_log.settings_of(session, row)
        if prepare:
            prepare(session, row)
        _admit(row, new, heading)
        steps_min = {new.step_min, row.summary["interval_min"]}
        if len(steps_min) > 1:
            new = combined([blocks.nothing(row), new])
        entry = PastImportRow(
            id=new_version(), set_id=set_id, number=0, at=context.now(), summary={}, settings={}
        )
        session.add(entry)
        session.flush()
        replaced, changed_min = 0, list[int]()
        for part in merge(session, row, new):
            marks = import_log.marks_of(part.after)
            import_log.keep(session, entry.id, part.number, part.before, marks)
            replaced += part.replaced
            changed_min += part.after.starts_min[[0, -1]].tolist() * part.has_changed
        if notes is not None:
            notes += loss_notes(steps_min, replaced)
        if not changed_min:
            session.delete(entry)
            return False
        hours.sum_up(session, row)
        first_date, last_date = dates_of(row, *new.starts_min[[0, -1]].tolist())
        entry.settings = {"before": settings, "after": import_log.settings_of(session, row)}
        entry.summary = {
            "files": list(files),
            "readings": int(new.present.sum()),
            "replaced": replaced,
            "first_date": first_date.isoformat(),
            "last_date": last_date.isoformat(),
        }
        import_log.make_latest(session, entry)
        changed(context, session, row, *dates_of(row, changed_min[0], changed_min[-1]))
        done = Message("Imported readings into the detector set “%(name)s”.", name=set_id)
        audit.log(context, session, "detectors.imported", None, done)
    return True


def check_fits(interval_s: int, step_min: int, field: str) -> None:
    if interval_s > 60 * step_min:
        raise InputError(
            "This set has readings every %(minutes)s min, which longer intervals would blur. "
            "Put these files in another set.",
            field=field,
            minutes=step_min,
        )


def delete_set(context: Context, set_id: str) -> None:
    """The dates that following published from it are withdrawn. Corridors and actuals stay."""
    with context.database.write() as session:
        row = row_of(session, set_id, lock=True)
        known, today = _described(session, row), context.now().date()
        changed(context, session, row, known.first_date or today, known.last_date or today)
        for table in (BlockRow, ImportRow):
            session.execute(delete(table).filter_by(set_id=set_id))
        jobs = delete(JobRow).filter_by(subject=set_id).where(JobRow.kind.in_(JOBS_OF_A_SET))
        session.execute(jobs)
        partners.delete_keys_of_set(session, set_id)
        session.delete(row)
        summary = Message("Deleted the detector set “%(name)s”.", name=set_id)
        audit.log(context, session, "detectors.deleted", None, summary)


def _admit(row: SetRow, new: Readings, heading: str) -> None:
    """A set with neither readings nor a feed takes on the interval of the files."""
    held = row.summary["heading"]
    if are_opposite(held, heading):
        raise InputError(
            "This set is of the direction “%(held)s”, and these files or their names say "
            "“%(new)s”. Put them in another set.",
            field="file",
            held=held,
            new=heading,
        )
    is_settled = row.summary["readings"] or "feed_interval_s" in row.summary
    step_min = row.summary["interval_min"] if is_settled else new.step_min
    check_fits(60 * new.step_min, step_min, "file")
    row.summary = row.summary | {
        "interval_min": step_min,
        "direction": row.summary["direction"] or new.stated_direction,
        "heading": held or heading,
        "is_imported": True,
    }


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
