import datetime as dt

from sqlalchemy import Double, ForeignKey, Index
from sqlalchemy.orm import Mapped, mapped_column

from app.db.base import Base, RowId


class DropRow(Base):
    """A lifted drop stays as a record, but no forecast reads it."""

    __tablename__ = "capacity_drops"
    __table_args__ = (Index("ix_capacity_drops_end", "corridor_id", "ends_at"),)

    id: Mapped[int] = mapped_column(RowId, primary_key=True)
    corridor_id: Mapped[str] = mapped_column(ForeignKey("corridors.id"))
    starts_at: Mapped[dt.datetime]
    ends_at: Mapped[dt.datetime]
    capacity_vph: Mapped[float] = mapped_column(Double)
    reason: Mapped[str | None]
    lifted_at: Mapped[dt.datetime | None]
