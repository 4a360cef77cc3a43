import datetime as dt

from sqlalchemy.orm import Mapped, mapped_column

from app.base.db.base import Base, Document

NAMES_PLACE = {"names": "place"}
"""Marks a column whose entries or exits must outlive any change to their corridor."""


class CorridorRow(Base):
    """Whoever changes anything of a corridor locks this row, and calls `record_change`.

    That renews `version`, which is random, so that a worker's cache can never mistake one state for
    another, not even after a rollback or a restored backup. Forecasts of dates up to
    `frozen_through` have been kept for scoring. `set_id` is the detector set that measures this
    road, if one does. `measured_until` is set while live readings correct its forecasts.
    `changed_at` goes with the version, and is unknown until the first change. `earned` is the trust
    that it has learnt, as JSON.
    """

    __tablename__ = "corridors"

    id: Mapped[str] = mapped_column(primary_key=True)
    definition: Mapped[str]
    parameters: Mapped[Document]
    version: Mapped[str]
    frozen_through: Mapped[dt.date]
    measured_until: Mapped[dt.datetime | None]
    changed_at: Mapped[dt.datetime | None]
    earned: Mapped[str | None]
    set_id: Mapped[str | None]
