import datetime as dt

from sqlalchemy import ForeignKey, LargeBinary
from sqlalchemy.orm import Mapped, mapped_column

from app.base.db.base import Base, Document

# The kinds of job whose subject is a set, and which end with it.
JOBS_OF_A_SET = ("import", "fold", "fetch")


def set_key() -> Mapped[str]:
    """The key of a row that is deleted with its set."""
    return mapped_column(ForeignKey("detector_sets.id", ondelete="CASCADE"), primary_key=True)


class SetRow(Base):
    """The detectors along one direction of a road. `version` is renewed with its blocks."""

    __tablename__ = "detector_sets"

    id: Mapped[str] = mapped_column(primary_key=True)
    timezone: Mapped[str]
    version: Mapped[str]
    summary: Mapped[Document]


class BlockRow(Base):
    """Four weeks of a set's readings, as NumPy arrays. An import rewrites only what it changes."""

    __tablename__ = "detector_blocks"

    set_id: Mapped[str] = mapped_column(ForeignKey("detector_sets.id"), primary_key=True)
    number: Mapped[int] = mapped_column(primary_key=True)
    arrays: Mapped[bytes] = mapped_column(LargeBinary)


class BlockSummaryRow(Base):
    """Apart from the arrays, since SQLite would walk through those to reach a later column."""

    __tablename__ = "detector_block_summaries"

    set_id: Mapped[str] = set_key()
    number: Mapped[int] = mapped_column(primary_key=True)
    summary: Mapped[Document]


class HourRow(Base):
    """What batches brought for one hour since 1970, until it is folded into the blocks.

    `added` counts the set's readings that are here and not in the blocks.
    """

    __tablename__ = "detector_hours"

    set_id: Mapped[str] = set_key()
    hour: Mapped[int] = mapped_column(primary_key=True)
    records: Mapped[bytes] = mapped_column(LargeBinary)
    added: Mapped[int]
    changed_at: Mapped[dt.datetime]


class ArrivalRow(Base):
    """What a set's batches come to. `revision` counts those that changed anything.

    `posts` are those of the hours that are not yet folded.
    """

    __tablename__ = "detector_arrivals"

    set_id: Mapped[str] = set_key()
    posts: Mapped[Document]
    first_min: Mapped[int | None]
    last_min: Mapped[int | None]
    measured_until: Mapped[dt.datetime | None]
    started_at: Mapped[dt.datetime]
    arrived_at: Mapped[dt.datetime]
    revision: Mapped[int]


class StationsRow(Base):
    """Each named station's post, and the DATEX II records of those that have one.

    Each of `posts` is a list: the post, and then the fields of a `Station`.
    """

    __tablename__ = "detector_stations"

    set_id: Mapped[str] = set_key()
    posts: Mapped[Document]
    sites: Mapped[Document]


class ImportRow(Base):
    """How a set's latest import ended. The set need not exist yet."""

    __tablename__ = "detector_imports"

    set_id: Mapped[str] = mapped_column(primary_key=True)
    ticket: Mapped[str]
    state: Mapped[str]
    rows: Mapped[int]
    outcome: Mapped[Document]
    seen_at: Mapped[dt.datetime]


class PastImportRow(Base):
    """An import that changed a set. `settings` has the set's own before it and after it."""

    __tablename__ = "detector_past_imports"

    id: Mapped[str] = mapped_column(primary_key=True)
    set_id: Mapped[str] = mapped_column(ForeignKey("detector_sets.id", ondelete="CASCADE"))
    number: Mapped[int]
    at: Mapped[dt.datetime]
    undone_at: Mapped[dt.datetime | None]
    summary: Mapped[Document]
    settings: Mapped[Document]


class ReplacedRow(Base):
    """What an import replaced in one block."""

    __tablename__ = "detector_replaced"

    import_id: Mapped[str] = mapped_column(
        ForeignKey("detector_past_imports.id", ondelete="CASCADE"), primary_key=True
    )
    number: Mapped[int] = mapped_column(primary_key=True)
    arrays: Mapped[bytes] = mapped_column(LargeBinary)
