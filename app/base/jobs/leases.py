"""Who may run a job. Leases go by the real clock, whatever clock the application has."""

import datetime as dt
import secrets
from collections.abc import Collection, Iterator
from contextlib import contextmanager

from sqlalchemy import Engine, delete, or_, select, update
from sqlalchemy.orm import Session

from app.base.context import Context, system_clock
from app.base.db.engine import Database
from app.base.db.messages import refusal_as_json
from app.base.jobs.kinds import Job, JobKind
from app.base.jobs.tables import JobPartRow, JobRow
from app.base.problems import Problem

MOST_STARTS = 3
_LONGEST_PAUSE = dt.timedelta(hours=1)


class LeaseLostError(Exception):
    """The job was cancelled, or another worker has taken it over."""


def interrupted() -> Problem:
    return Problem("The work was interrupted. Please try again.", status=503)


def claim(context: Context, kinds: Collection[JobKind]) -> Job | None:
    """The job that has waited longest, or one whose worker has fallen silent."""
    by_name = {kind.name: kind for kind in kinds}
    is_due = JobRow.lease.is_(None) & (JobRow.due_at <= context.now())
    query = (
        select(JobRow)
        .where(JobRow.kind.in_(by_name), or_(is_due, JobRow.leased_until < system_clock()))
        .order_by(JobRow.due_at.nulls_first())
        .limit(1)
    )
    # Mostly there is none, and looking must not take the write lock.
    with context.database.read() as session:
        if session.scalar(query.with_only_columns(JobRow.id)) is None:
            return None
    with context.database.write() as session:
        while row := session.scalar(query.with_for_update(skip_locked=True)):
            if row.starts >= MOST_STARTS:
                _close(context, session, row, by_name[row.kind], interrupted())
                continue
            row.lease, row.leased_until = secrets.token_hex(12), lease_end(context)
            row.due_at, row.starts, row.changed_at = None, row.starts + 1, context.now()
            fields = row.id, row.kind, row.subject, row.actor, row.arguments
            return Job(*fields, row.lease, row.has_written)
    return None


def hold(context: Context, session: Session, job: Job, **columns: object) -> None:
    """Renew the lease, or fail the transaction if it is no longer this worker's."""
    values = {"leased_until": lease_end(context)} | columns
    own = update(JobRow).filter_by(id=job.id, lease=job.lease).values(values)
    if not session.connection().execute(own).rowcount:
        raise LeaseLostError


def finish(
    context: Context, job: Job, kind: JobKind, outcome: dt.datetime | Problem | None
) -> None:
    with context.database.write() as session:
        own = select(JobRow).filter_by(id=job.id, lease=job.lease).with_for_update()
        if row := session.scalar(own):
            _close(context, session, row, kind, outcome)


def give_up(context: Context, job: Job, *, is_blameless: bool) -> None:
    """Let the next worker take it at once."""
    starts = JobRow.starts - int(is_blameless)
    with context.database.write() as session:
        hold(context, session, job, leased_until=system_clock(), starts=starts)


class FencedDatabase(Database):
    """Commits only while the job's lease holds, so that a worker given up on doubles nothing."""

    holder: tuple[Context, Job]
    # Another job may hold SQLite's one lock for longer than a request would wait.
    _sqlite_patience_s = 60

    @contextmanager
    def _writing(self, engine: Engine, *, is_change: bool) -> Iterator[Session]:
        with super()._writing(engine, is_change=is_change) as session:
            yield session
            context, job = self.holder
            session.flush()
            hold(context, session, job, **{"has_written": True} if is_change else {})


def _close(
    context: Context,
    session: Session,
    row: JobRow,
    kind: JobKind,
    outcome: dt.datetime | Problem | None,
) -> None:
    if isinstance(outcome, Problem):
        pause = kind.retry and min(kind.retry * 2 ** min(row.failures, 12), _LONGEST_PAUSE)
        again_at = context.now() + pause if pause else None
        row.error, row.failures = refusal_as_json(outcome), row.failures + 1
        session.execute(delete(JobPartRow).filter_by(job_id=row.id))
    else:
        again_at, row.error, row.failures = outcome, None, 0
    # It may have been asked for again while it ran.
    row.due_at = min(filter(None, (row.due_at, again_at)), default=None)
    row.lease = row.leased_until = row.progress = None
    row.starts, row.has_written, row.changed_at = 0, False, context.now()
    if not (row.due_at or row.error or kind.is_kept):
        session.delete(row)
    session.flush()


def lease_end(context: Context) -> dt.datetime:
    return system_clock() + dt.timedelta(seconds=context.settings.job_lease_seconds)
