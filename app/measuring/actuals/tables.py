import datetime as dt
from typing import Any

from sqlalchemy import JSON, ForeignKey, false
from sqlalchemy.orm import Mapped, mapped_column

from app.base.db.base import Base, Document
from app.forecasting.corridors.tables import NAMES_PLACE


class ActualRow(Base):
    """Measured values for each slot of a date, with None where there is none.

    Those that are `automatic` were stored by following, which may replace them.
    """

    __tablename__ = "actuals"

    corridor_id: Mapped[str] = mapped_column(ForeignKey("corridors.id"), primary_key=True)
    date: Mapped[dt.date] = mapped_column(primary_key=True)
    entry: Mapped[str] = mapped_column(primary_key=True, info=NAMES_PLACE)
    exit: Mapped[str] = mapped_column(primary_key=True, info=NAMES_PLACE)
    minutes: Mapped[list[float | None]] = mapped_column(JSON)
    queue_km: Mapped[list[float | None] | None] = mapped_column(JSON(none_as_null=True))
    stored_at: Mapped[dt.datetime]
    automatic: Mapped[bool] = mapped_column(default=False, server_default=false())


class LeadRow(Base):
    """What was forecast for a date's whole trip shortly before each slot. See `leads.py`."""

    __tablename__ = "lead_forecasts"

    corridor_id: Mapped[str] = mapped_column(ForeignKey("corridors.id"), primary_key=True)
    date: Mapped[dt.date] = mapped_column(primary_key=True)
    entry: Mapped[str]
    exit: Mapped[str]
    minutes: Mapped[Document]


class EvidenceRow(Base):
    """What a past date tells of the respondents. It is weighed again if its `grounds` change."""

    __tablename__ = "trust_evidence"

    corridor_id: Mapped[str] = mapped_column(ForeignKey("corridors.id"), primary_key=True)
    date: Mapped[dt.date] = mapped_column(primary_key=True)
    grounds: Mapped[str]
    respondents: Mapped[int]
    evidence: Mapped[list[Any]] = mapped_column(JSON(none_as_null=True))
