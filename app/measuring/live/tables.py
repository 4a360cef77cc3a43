import datetime as dt

from sqlalchemy import ForeignKey
from sqlalchemy.orm import Mapped, mapped_column

from app.base.db.base import Base, Document


class FollowingRow(Base):
    """A corridor that a set of detectors keeps up to date.

    `upkeep` is the job's own record: what it last worked from, when, and its notes.
    """

    __tablename__ = "following"

    corridor_id: Mapped[str] = mapped_column(ForeignKey("corridors.id"), primary_key=True)
    set_id: Mapped[str] = mapped_column(
        ForeignKey("detector_sets.id", ondelete="CASCADE"), index=True
    )
    days_ahead: Mapped[int]
    since: Mapped[dt.date]
    upkeep: Mapped[Document]
