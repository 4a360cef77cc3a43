import datetime as dt

from sqlalchemy import JSON, ForeignKey
from sqlalchemy.orm import Mapped, mapped_column

from app.db.base import Base


class ActualRow(Base):
    """Measured values for each slot of a date at one entry, with None where there is none."""

    __tablename__ = "actuals"

    corridor_id: Mapped[str] = mapped_column(ForeignKey("corridors.id"), primary_key=True)
    date: Mapped[dt.date] = mapped_column(primary_key=True)
    entry: Mapped[str] = mapped_column(primary_key=True)
    minutes: Mapped[list[float | None]] = mapped_column(JSON)
    queue_km: Mapped[list[float | None] | None] = mapped_column(JSON(none_as_null=True))
    stored_at: Mapped[dt.datetime]
