import datetime as dt

from sqlalchemy import Double, ForeignKey, Index, false
from sqlalchemy.orm import Mapped, mapped_column

from app.base.db.base import Base, Document, RowId


class BaselineRow(Base):
    """One that is `automatic` was published by following, which may replace it.

    `set_id` is the detector set whose history it was made from. If an operator published it,
    `outdated` is the message that says how history now differs.
    """

    __tablename__ = "baselines"

    corridor_id: Mapped[str] = mapped_column(ForeignKey("corridors.id"), primary_key=True)
    date: Mapped[dt.date] = mapped_column(primary_key=True)
    definition: Mapped[Document]
    parameters: Mapped[Document]
    example: Mapped[bool]
    published_at: Mapped[dt.datetime]
    automatic: Mapped[bool] = mapped_column(default=False, server_default=false())
    set_id: Mapped[str | None]
    outdated: Mapped[Document | None]


class WithdrawalRow(Base):
    """A date that an operator has withdrawn, which following therefore leaves unpublished."""

    __tablename__ = "withdrawals"

    corridor_id: Mapped[str] = mapped_column(ForeignKey("corridors.id"), primary_key=True)
    date: Mapped[dt.date] = mapped_column(primary_key=True)


class LiveRow(Base):
    """What was lately measured along a corridor, and what its past has taught.

    The minutes are the whole trip's at that moment, by the day's forecast and as corrected.
    """

    __tablename__ = "live_states"

    corridor_id: Mapped[str] = mapped_column(ForeignKey("corridors.id"), primary_key=True)
    observation: Mapped[Document | None] = mapped_column("sighting")
    coefficients: Mapped[Document | None] = mapped_column("lessons")
    expected_min: Mapped[float | None] = mapped_column(Double)
    measured_min: Mapped[float | None] = mapped_column(Double)


class CountRow(Base):
    """The current, counted responses, summed. This is all that a forecast reads of them."""

    __tablename__ = "response_counts"
    __table_args__ = (Index(None, "corridor_id", "chosen_date", "planned_date"),)

    corridor_id: Mapped[str] = mapped_column(ForeignKey("corridors.id"), primary_key=True)
    planned_date: Mapped[dt.date] = mapped_column(primary_key=True)
    entry: Mapped[str] = mapped_column(primary_key=True)
    planned_slot: Mapped[int] = mapped_column(primary_key=True)
    chosen_date: Mapped[dt.date] = mapped_column(primary_key=True)
    chosen_slot: Mapped[int] = mapped_column(primary_key=True)
    responses: Mapped[int]
    weight: Mapped[float] = mapped_column(Double, server_default="0")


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
    bottleneck: Mapped[str] = mapped_column(server_default="bottleneck")


class FrozenRow(Base):
    """A forecast as it stood when its date began. `frozen.py` lays out `entries`."""

    __tablename__ = "frozen_forecasts"

    corridor_id: Mapped[str] = mapped_column(ForeignKey("corridors.id"), primary_key=True)
    date: Mapped[dt.date] = mapped_column(primary_key=True)
    respondents: Mapped[int]
    entries: Mapped[Document]


class LargeMoveRow(Base):
    """A date whose forecast answers have at some time moved a long way, and so is worth a look."""

    __tablename__ = "large_moves"

    corridor_id: Mapped[str] = mapped_column(ForeignKey("corridors.id"), primary_key=True)
    date: Mapped[dt.date] = mapped_column(primary_key=True)


class TrailRow(Base):
    """The worst delay that was forecast when a date had so many respondents."""

    __tablename__ = "peak_trail"

    corridor_id: Mapped[str] = mapped_column(ForeignKey("corridors.id"), primary_key=True)
    date: Mapped[dt.date] = mapped_column(primary_key=True)
    respondents: Mapped[int] = mapped_column(primary_key=True)
    at: Mapped[dt.datetime]
    delay_min: Mapped[float] = mapped_column(Double)
    peak_at: Mapped[dt.datetime | None]
