import datetime as dt
from enum import StrEnum

from sqlalchemy import ColumnElement, Double, ForeignKey, Index, text
from sqlalchemy.orm import Mapped, mapped_column

from app.base.db.base import Base, Document, RowId
from app.forecasting.corridors.tables import NAMES_PLACE

WEB = "web"
SYNTHETIC = "synthetic"
PARTNER = "partner:"
FORWARDING = ("proxy", "claimed_address_hash", "claimed_network")
_HAS_NETWORK = "network IS NOT NULL"


class Status(StrEnum):
    COUNTED = "counted"
    HELD = "held"
    EXCLUDED = "excluded"
    MISSES_BOTTLENECK = "misses_bottleneck"


class Choice(StrEnum):
    UNDECIDED = "undecided"
    KEPT = "kept"
    EARLIER = "earlier"
    LATER = "later"
    OTHER_DATE = "other_date"


class Ending(StrEnum):
    REPLACED = "replaced"
    WITHDRAWN = "withdrawn"


def _index_of_current(name: str, *columns: str, unique: bool = False, only: str = "") -> Index:
    current = text("ended_at IS NULL" + (only and f" AND {only}"))
    return Index(name, *columns, unique=unique, sqlite_where=current, postgresql_where=current)


class ResponseRow(Base):
    """One answer as it was given (Akahane and Katoh, Table 1). A later one ends it, and it stays.

    Slots are numbered from 0 within their local date. Without a chosen slot, the respondent
    left before keeping or changing. `shown_min` maps each date seen to its travel times.
    `was_held` lets an exclusion be undone without releasing what was held before it.
    `advice` is what was advised, if that is known. `answered_min` is the slot's travel time as the
    driver's result page first showed it, with their own answer counted. Both kinds of time end at
    the exit, unless `shown_to` names a bottleneck before it.
    A web answer shares its `weight` with the others from its `network`. `first_id` is the answer
    that began its chain. `hold_id` stays after a release, so that it is not held again.
    `proxy` is the sender's address, if it claimed to forward for another and was not believed.
    """

    __tablename__ = "responses"
    __table_args__ = (
        _index_of_current(
            "uq_responses_voice", "respondent", "source", "corridor_id", "planned_date", unique=True
        ),
        _index_of_current(
            "ix_responses_address", "address_hash", "corridor_id", "planned_date", "status"
        ),
        _index_of_current(
            "ix_responses_network", "network", "corridor_id", "planned_date", only=_HAS_NETWORK
        ),
        _index_of_current(
            "ix_responses_web", "corridor_id", "planned_date", "id", only=_HAS_NETWORK
        ),
        _index_of_current(
            "ix_responses_moved_in",
            *("corridor_id", "chosen_date", "status", "network"),
            only="chosen_date != planned_date",
        ),
        _index_of_current("ix_responses_hold", "hold_id", "status", only="hold_id IS NOT NULL"),
        _index_of_current("ix_responses_proxy", "planned_date", "proxy", only="proxy IS NOT NULL"),
        Index("ix_responses_newest", "corridor_id", "id"),
        Index("ix_responses_date", "corridor_id", "planned_date", "id"),
        Index("ix_responses_status", "corridor_id", "status", "id"),
    )

    id: Mapped[int] = mapped_column(RowId, primary_key=True)
    corridor_id: Mapped[str] = mapped_column(ForeignKey("corridors.id"))
    source: Mapped[str]
    respondent: Mapped[str | None]
    plan_key: Mapped[str | None] = mapped_column(index=True)
    entry: Mapped[str] = mapped_column(info=NAMES_PLACE)
    exit: Mapped[str] = mapped_column(info=NAMES_PLACE)
    planned_date: Mapped[dt.date]
    planned_slot: Mapped[int]
    chosen_date: Mapped[dt.date | None]
    chosen_slot: Mapped[int | None]
    shown_min: Mapped[Document]
    advice: Mapped[Document | None]
    answered_min: Mapped[float | None] = mapped_column(Double)
    shown_to: Mapped[str | None]
    status: Mapped[str]
    exclusion_id: Mapped[int | None] = mapped_column(RowId, ForeignKey("exclusions.id"))
    was_held: Mapped[bool] = mapped_column(default=False)
    days_ahead: Mapped[int]
    received_at: Mapped[dt.datetime]
    previous_access_at: Mapped[dt.datetime | None]
    visits: Mapped[int | None]
    referrer: Mapped[str | None]
    address_hash: Mapped[str | None]
    ended_at: Mapped[dt.datetime | None]
    ending: Mapped[str | None]
    network: Mapped[str | None]
    weight: Mapped[float] = mapped_column(Double, default=1.0, server_default="1")
    first_id: Mapped[int | None] = mapped_column(RowId)
    hold_id: Mapped[int | None] = mapped_column(RowId)
    proxy: Mapped[str | None]
    claimed_address_hash: Mapped[str | None]
    claimed_network: Mapped[str | None]


# Joining nothing on keeps the database from choosing the index of all counted responses.
IS_COUNTED = ResponseRow.status + "" == Status.COUNTED


def moved_to(date: object) -> ColumnElement[bool]:
    """Worded as `ix_responses_moved_in` is, so that the database can use it."""
    row = ResponseRow
    return (row.chosen_date == date) & (row.chosen_date != row.planned_date)


class TotalRow(Base):
    """The current responses of every status, summed, so that the console need not read them."""

    __tablename__ = "response_totals"

    corridor_id: Mapped[str] = mapped_column(ForeignKey("corridors.id"), primary_key=True)
    planned_date: Mapped[dt.date] = mapped_column(primary_key=True)
    days_ahead: Mapped[int] = mapped_column(primary_key=True)
    source: Mapped[str] = mapped_column(primary_key=True)
    status: Mapped[str] = mapped_column(primary_key=True)
    choice: Mapped[str] = mapped_column(primary_key=True)
    responses: Mapped[int]


class ExclusionRow(Base):
    __tablename__ = "exclusions"

    id: Mapped[int] = mapped_column(RowId, primary_key=True)
    corridor_id: Mapped[str] = mapped_column(ForeignKey("corridors.id"))
    created_at: Mapped[dt.datetime]
    reason: Mapped[str | None]
    responses: Mapped[int]
    undone_at: Mapped[dt.datetime | None]


class HoldRow(Base):
    """Why some of a date's answers are held: the fields of a `Trait`, and its honest share."""

    __tablename__ = "holds"
    __table_args__ = (Index(None, "corridor_id", "date"),)

    id: Mapped[int] = mapped_column(RowId, primary_key=True)
    corridor_id: Mapped[str] = mapped_column(ForeignKey("corridors.id"))
    date: Mapped[dt.date]
    kind: Mapped[str]
    hour: Mapped[int]
    hours: Mapped[int]
    to_hour: Mapped[int]
    honest_share: Mapped[float] = mapped_column(Double)
    created_at: Mapped[dt.datetime]
    released_at: Mapped[dt.datetime | None]


class DeviceRow(Base):
    """A device's last new plan, and how many it has made in a row without a wait between them."""

    __tablename__ = "devices"

    id: Mapped[str] = mapped_column(primary_key=True)
    planned_at: Mapped[dt.datetime | None]
    plan_key: Mapped[str | None]
    plans_in_a_row: Mapped[int] = mapped_column(server_default="1")
