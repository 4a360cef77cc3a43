import datetime as dt
from enum import StrEnum

from sqlalchemy import ForeignKey, Index, text
from sqlalchemy.orm import Mapped, mapped_column

from app.base.db.base import Base, RowId


class Changed(StrEnum):
    RESPONSES = "responses"
    LIVE = "live"
    BASELINE = "baseline"
    INCIDENT = "incident"
    PARAMETERS = "parameters"
    CORRIDOR = "corridor"
    CALENDAR = "calendar"
    READINGS = "readings"


OF_HISTORY = (Changed.CORRIDOR, Changed.CALENDAR, Changed.READINGS)
"""What forecasts from history rest on."""

IS_PENDING = text("NOT is_reviewed")


class ChangeRow(Base):
    """One change to a corridor, or to a detector set's past, written in its own transaction.

    The dates are those that it names, and are empty if it concerns all. `version_before` and
    `version` link a corridor's changes in a chain. `counts` is JSON, and is there only if forecasts
    follow from those before it by these changes to the counts.
    """

    __tablename__ = "changes"
    __table_args__ = (
        Index(None, "corridor_id", "id"),
        Index(
            "ix_changes_pending",
            *("corridor_id", "set_id", "kind", "id"),
            sqlite_where=IS_PENDING,
            postgresql_where=IS_PENDING,
        ),
    )

    id: Mapped[int] = mapped_column(RowId, primary_key=True)
    corridor_id: Mapped[str | None] = mapped_column(ForeignKey("corridors.id"))
    set_id: Mapped[str | None]
    kind: Mapped[str]
    first_date: Mapped[dt.date | None]
    last_date: Mapped[dt.date | None]
    at: Mapped[dt.datetime]
    version_before: Mapped[str | None]
    version: Mapped[str | None]
    counts: Mapped[str | None]
    is_reviewed: Mapped[bool]
