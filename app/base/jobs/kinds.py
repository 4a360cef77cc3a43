"""What a feature says about its background work, and what that work is given."""

import datetime as dt
from collections.abc import Callable
from dataclasses import dataclass

from app.base.context import Context
from app.base.db.base import Document
from models.errors import Message

REQUEST = "request"
"""The kind of job that answers an operator's request."""


@dataclass(frozen=True)
class Job:
    """`has_written` is true if an earlier try committed something before it was cut short."""

    id: str
    kind: str
    subject: str
    actor: str
    arguments: Document
    lease: str
    has_written: bool


@dataclass(frozen=True)
class JobKind:
    """`run` goes to another process by its name, and must be safe to run twice.

    If it returns a time, the job is due again then. Otherwise it is deleted, unless `is_kept`.
    With `retry`, a failed job is tried again after that long, and twice as long each further time.
    A quick job never waits behind a slow one, and neither waits behind one that `calls_out` to
    another server. `label` has a place for the job's `subject`.
    """

    name: str
    label: Message
    run: Callable[[Context, Job], dt.datetime | None]
    is_quick: bool = False
    calls_out: bool = False
    is_kept: bool = False
    retry: dt.timedelta | None = None

    @property
    def lane(self) -> tuple[bool, bool]:
        return self.is_quick, self.calls_out
