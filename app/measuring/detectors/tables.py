import datetime as dt

from sqlalchemy import ForeignKey, LargeBinary
from sqlalchemy.orm import Mapped, mapped_column

from app.base.db.base import Base, Document


class SetRow(Base):
    """The detectors along one direction of a road. `stamp` is renewed with its readings."""

    __tablename__ = "detector_sets"

    id: Mapped[str] = mapped_column(primary_key=True)
    timezone: Mapped[str]
    stamp: Mapped[str]
    summary: Mapped[Document]


class BlockRow(Base):
    """Four weeks of a set's readings, as NumPy arrays. An import rewrites only what it changes."""

    __tablename__ = "detector_blocks"

    set_id: Mapped[str] = mapped_column(ForeignKey("detector_sets.id"), primary_key=True)
    number: Mapped[int] = mapped_column(primary_key=True)
    arrays: Mapped[bytes] = mapped_column(LargeBinary)


class ImportRow(Base):
    """How a set's latest import ended. The set need not exist yet."""

    __tablename__ = "detector_imports"

    set_id: Mapped[str] = mapped_column(primary_key=True)
    ticket: Mapped[str]
    state: Mapped[str]
    rows: Mapped[int]
    outcome: Mapped[Document]
    seen_at: Mapped[dt.datetime]
