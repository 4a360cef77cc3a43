"""Asking for jobs, and looking at them."""

import datetime as dt
import secrets
from collections.abc import Mapping
from typing import Literal

from sqlalchemy import delete, or_, select, update
from sqlalchemy.orm import Session

from app.base.context import Context
from app.base.db.base import Document, insert_if_absent
from app.base.jobs.kinds import JobKind
from app.base.jobs.leases import MOST_STARTS, lease_end
from app.base.jobs.tables import JobPartRow, JobRow

State = Literal["waiting", "running", "done", "failed"]

# Small enough that storing one does not keep drivers waiting for SQLite's lock.
_PART_BYTES = 4_000_000
_STORING = "storing"
_KEPT_FOR = dt.timedelta(days=1)
# So that a job that is wanted now is due for a worker whose clock is behind.
_CLOCKS_DIFFER = dt.timedelta(minutes=5)


def ask(
    context: Context, session: Session, kind: JobKind, subject: str, at: dt.datetime | None = None
) -> None:
    """Make a job due now, or by `at`. One that is running runs once more."""
    ask_by_name(context, session, kind.name, subject, at)


def ask_by_name(
    context: Context, session: Session, kind: str, subject: str = "", at: dt.datetime | None = None
) -> None:
    """For a kind of job that a higher layer defines."""
    at = at or context.now() - _CLOCKS_DIFFER
    _add(context, session, kind, subject, {}, at)
    is_later = or_(JobRow.due_at.is_(None), JobRow.due_at > at)
    own = update(JobRow).filter_by(kind=kind, subject=subject)
    session.execute(own.where(is_later).values(due_at=at))


def keep_scheduled(context: Context, session: Session, kind: JobKind, subject: str = "") -> None:
    """Start a job that repeats, unless it has its schedule already."""
    _add(context, session, kind.name, subject, {}, context.now())


def ask_with_files(
    context: Context, kind: JobKind, subject: str, arguments: Document, files: Mapping[str, bytes]
) -> str | None:
    """Returns the job's id, or None if one for the same subject has yet to end."""
    with context.database.write() as session:
        is_over = JobRow.lease.is_(None) & JobRow.due_at.is_(None)
        own = delete(JobRow).filter_by(kind=kind.name, subject=subject)
        session.execute(own.where(is_over))
        job_id = _add(context, session, kind.name, subject, arguments, context.now())
        if (row := session.get(JobRow, job_id)) is None:
            return None
        if sum(map(len, files.values())) <= _PART_BYTES:
            session.add_all(
                JobPartRow(job_id=job_id, name=n, number=0, data=d) for n, d in files.items()
            )
            return job_id
        # Held until its files are whole. If this server dies first, it ends as interrupted.
        row.lease, row.leased_until, row.starts = _STORING, lease_end(context), MOST_STARTS
        row.due_at = None
    for name, data in files.items():
        store_file(context, job_id, name, data)
    whole = {"due_at": context.now(), "lease": None, "leased_until": None, "starts": 0}
    with context.database.write() as session:
        session.execute(update(JobRow).filter_by(id=job_id, lease=_STORING).values(whole))
    return job_id


def cancel(session: Session, kind: JobKind, subject: str) -> None:
    """If it is running, it can commit nothing more."""
    session.execute(delete(JobRow).filter_by(kind=kind.name, subject=subject))


def forget(context: Context, job_id: str) -> None:
    with context.database.write() as session:
        session.execute(delete(JobRow).filter_by(id=job_id))


def forget_old(context: Context) -> None:
    ended = delete(JobRow).filter_by(lease=None, due_at=None)
    with context.database.write() as session:
        session.execute(ended.where(JobRow.changed_at < context.now() - _KEPT_FOR))


def find_job(session: Session, kind: JobKind, subject: str) -> JobRow | None:
    return session.scalar(select(JobRow).filter_by(kind=kind.name, subject=subject))


def state_of(row: JobRow | None) -> State:
    """A job that will be tried again is failed until a try succeeds."""
    if row and row.lease:
        return "running"
    if row and row.error:
        return "failed"
    return "waiting" if row and row.due_at else "done"


def store_file(context: Context, job_id: str, name: str, data: bytes) -> None:
    for number, start in enumerate(range(0, len(data), _PART_BYTES)):
        part = data[start : start + _PART_BYTES]
        with context.database.write() as session:
            session.merge(JobPartRow(job_id=job_id, name=name, number=number, data=part))


def file_of(context: Context, job_id: str, name: str) -> bytes:
    query = select(JobPartRow.data).filter_by(job_id=job_id, name=name).order_by(JobPartRow.number)
    with context.database.read() as session:
        return b"".join(session.scalars(query))


def _add(
    context: Context,
    session: Session,
    kind: str,
    subject: str,
    arguments: Document,
    due_at: dt.datetime,
) -> str:
    job_id = secrets.token_hex(12)
    insert_if_absent(
        session,
        JobRow,
        id=job_id,
        kind=kind,
        subject=subject,
        actor=context.actor if arguments else "system",
        arguments=arguments,
        due_at=due_at,
        starts=0,
        failures=0,
        has_written=False,
        changed_at=context.now(),
    )
    return job_id
