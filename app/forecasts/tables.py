import datetime as dt

from sqlalchemy import Double, ForeignKey
from sqlalchemy.orm import Mapped, mapped_column

from app.db.base import Base, Document


class BaselineRow(Base):
    __tablename__ = "baselines"

    corridor_id: Mapped[str] = mapped_column(ForeignKey("corridors.id"), primary_key=True)
    date: Mapped[dt.date] = mapped_column(primary_key=True)
    definition: Mapped[Document]
    parameters: Mapped[Document]
    example: Mapped[bool]
    published_at: Mapped[dt.datetime]


class FrozenRow(Base):
    """A forecast as it stood when its date began. `entries` holds each entry's slots."""

    __tablename__ = "frozen_forecasts"

    corridor_id: Mapped[str] = mapped_column(ForeignKey("corridors.id"), primary_key=True)
    date: Mapped[dt.date] = mapped_column(primary_key=True)
    respondents: Mapped[int]
    entries: Mapped[Document]


class TrailRow(Base):
    """The worst delay that was forecast when a date had so many respondents."""

    __tablename__ = "peak_trail"

    corridor_id: Mapped[str] = mapped_column(ForeignKey("corridors.id"), primary_key=True)
    date: Mapped[dt.date] = mapped_column(primary_key=True)
    respondents: Mapped[int] = mapped_column(primary_key=True)
    at: Mapped[dt.datetime]
    delay_min: Mapped[float] = mapped_column(Double)
    peak_at: Mapped[dt.datetime | None]
