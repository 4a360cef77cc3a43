import datetime as dt

from sqlalchemy import ForeignKey, LargeBinary, UniqueConstraint
from sqlalchemy.orm import Mapped, mapped_column

from app.base.db.base import Base, Document


class JobRow(Base):
    """A piece of work. Asking for it again makes it due again, so it is never there twice.

    It runs while it has a `lease`, and waits while it has a `due_at`. `starts` counts the tries of
    the present run, and `failures` the runs that have failed in a row. `has_written` says that
    the present run has committed something.
    """

    __tablename__ = "jobs"
    __table_args__ = (UniqueConstraint("kind", "subject"),)

    id: Mapped[str] = mapped_column(primary_key=True)
    kind: Mapped[str]
    subject: Mapped[str]
    actor: Mapped[str]
    arguments: Mapped[Document]
    due_at: Mapped[dt.datetime | None] = mapped_column(index=True)
    lease: Mapped[str | None]
    leased_until: Mapped[dt.datetime | None] = mapped_column(index=True)
    starts: Mapped[int]
    failures: Mapped[int]
    has_written: Mapped[bool]
    progress: Mapped[Document | None]
    error: Mapped[Document | None]
    changed_at: Mapped[dt.datetime]


class JobPartRow(Base):
    """A piece of a file that a job reads or has made."""

    __tablename__ = "job_parts"

    job_id: Mapped[str] = mapped_column(ForeignKey("jobs.id", ondelete="CASCADE"), primary_key=True)
    name: Mapped[str] = mapped_column(primary_key=True)
    number: Mapped[int] = mapped_column(primary_key=True)
    data: Mapped[bytes] = mapped_column(LargeBinary)
