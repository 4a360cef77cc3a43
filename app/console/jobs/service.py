"""What is running, waiting or failing."""

import datetime as dt
from collections.abc import Mapping
from dataclasses import dataclass

from pydantic import BaseModel, ConfigDict, Field
from sqlalchemy import select

from app.base.context import Context
from app.base.db.messages import message_from_json
from app.base.jobs.kinds import JobKind
from app.base.jobs.queue import State, state_of
from app.base.jobs.tables import JobRow
from models.errors import Message


class JobReply(BaseModel):
    model_config = ConfigDict(title="Job")

    id: str
    kind: str
    subject: str
    state: State = Field(description="One that will be tried again is failed until it succeeds.")
    due_at: dt.datetime | None
    changed_at: dt.datetime = Field(description="When it was last asked for, begun or ended.")
    failures: int = Field(description="In a row.")
    progress: str | None
    error: str | None


@dataclass(frozen=True)
class JobView:
    row: JobRow
    label: Message

    @property
    def state(self) -> State:
        return state_of(self.row)

    @property
    def progress(self) -> Message | None:
        return message_from_json(self.row.progress) if self.row.progress else None

    @property
    def error(self) -> Message | None:
        return message_from_json(self.row.error["message"]) if self.row.error else None

    def reply(self) -> JobReply:
        said = {"progress": self.progress, "error": self.error}
        plain = ("id", "kind", "subject", "due_at", "changed_at", "failures")
        return JobReply.model_validate(
            {name: getattr(self.row, name) for name in plain}
            | {name: message and str(message) for name, message in said.items()}
            | {"state": self.state}
        )


def all_jobs(
    context: Context, kinds: Mapping[str, JobKind], *, failing: bool = False
) -> list[JobView]:
    """Those that fail come first, then those that run."""
    query = select(JobRow).where(JobRow.kind.in_(kinds))
    with context.database.read() as session:
        rows = session.scalars(query.where(JobRow.error.is_not(None)) if failing else query).all()
    views = [JobView(row, _label(row, kinds[row.kind])) for row in rows]
    order = ("failed", "running", "waiting", "done")
    return sorted(views, key=lambda job: (order.index(job.state), job.row.kind, job.row.subject))


def _label(row: JobRow, kind: JobKind) -> Message:
    if "label" in row.arguments:
        return message_from_json(row.arguments["label"])
    return Message(kind.label.template, subject=row.subject)
