"""What is running, waiting or failing."""

import datetime as dt
from collections.abc import Mapping

from pydantic import BaseModel, ConfigDict, Field
from sqlalchemy import select

from app.base.context import Context
from app.base.db.messages import message_from_json
from app.base.fields import Said
from app.base.jobs.kinds import JobKind
from app.base.jobs.queue import State, state_of
from app.base.jobs.tables import JobRow
from models.errors import Message

_ORDER = ("failed", "running", "waiting", "done")


class JobReply(BaseModel):
    model_config = ConfigDict(title="Job")

    id: str
    kind: str
    subject: str
    state: State = Field(description="One that will be tried again is failed until it succeeds.")
    due_at: dt.datetime | None
    changed_at: dt.datetime = Field(description="When it was last asked for, begun or ended.")
    failures: int = Field(description="In a row.")
    progress: Said | None
    error: Said | None
    label: Said = Field(exclude=True)


def all_jobs(
    context: Context, kinds: Mapping[str, JobKind], *, failing: bool = False
) -> list[JobReply]:
    query = select(JobRow).where(JobRow.kind.in_(kinds))
    with context.database.read() as session:
        rows = session.scalars(query.where(JobRow.error.is_not(None)) if failing else query)
        jobs = [_job(row, kinds[row.kind]) for row in rows]
    return sorted(jobs, key=lambda job: (_ORDER.index(job.state), job.kind, job.subject))


def find_job(context: Context, kind: JobKind, job_id: str) -> JobReply | None:
    with context.database.read() as session:
        # PostgreSQL fails on a text that holds NUL.
        row = session.get(JobRow, job_id) if job_id.isalnum() else None
        return _job(row, kind) if row and row.kind == kind.name else None


def _job(row: JobRow, kind: JobKind) -> JobReply:
    own = row.arguments.get("label")
    return JobReply(
        id=row.id,
        kind=row.kind,
        subject=row.subject,
        state=state_of(row),
        due_at=row.due_at,
        changed_at=row.changed_at,
        failures=row.failures,
        progress=message_from_json(row.progress) if row.progress else None,
        error=message_from_json(row.error["message"]) if row.error else None,
        label=message_from_json(own) if own else Message(kind.label.template, subject=row.subject),
    )
