"""Remove what could identify a person from old responses. The answers and the counts stay."""

import datetime as dt
import logging
import threading
from collections.abc import Iterator
from contextlib import contextmanager

from sqlalchemy import delete, or_, select, update
from sqlalchemy.exc import SQLAlchemyError

from app.base.access import audit
from app.base.context import Context
from app.forecasting.corridors.road import Road
from app.forecasting.corridors.service import all_roads
from app.forecasting.forecasts.changes import changing
from app.forecasting.responses.tables import DeviceRow, ResponseRow
from models.errors import Message

_EVERY_S = 3600
_ROWS_AT_A_TIME = 2000
_log = logging.getLogger("peakshift")


def apply_retention(context: Context, stop: threading.Event | None = None) -> int:
    """Returns how many responses it anonymised."""
    with context.database.read() as session:
        roads = all_roads(session)
    removed = sum(_anonymise(context, road, stop or threading.Event()) for road in roads)
    waited = context.now() - dt.timedelta(minutes=context.settings.plan_interval_minutes)
    if roads:
        with context.database.write() as session:
            session.execute(delete(DeviceRow).where(DeviceRow.planned_at < waited))
    return removed


@contextmanager
def retention_in_background(context: Context) -> Iterator[None]:
    """At start and every hour. Every worker does it, which is harmless."""
    stop = threading.Event()

    def keep_applying() -> None:
        while not stop.is_set():
            try:
                apply_retention(context, stop)
            except SQLAlchemyError as error:
                _log.warning("Retention will be tried again: %s", type(error).__name__)
            stop.wait(_EVERY_S)

    thread = threading.Thread(target=keep_applying, name="retention", daemon=True)
    thread.start()
    try:
        yield
    finally:
        stop.set()
        thread.join()


def _anonymise(context: Context, road: Road, stop: threading.Event) -> int:
    """The time runs from the trip, since until then a device must find its own answer."""
    first_kept = road.date_at(context.now()) - dt.timedelta(context.settings.retention_days)
    row = ResponseRow
    due = select(row.id).where(
        row.corridor_id == road.id,
        row.respondent.is_not(None),
        row.planned_date < first_kept,
        or_(row.chosen_date.is_(None), row.chosen_date < first_kept),
    )
    removed, last_id = 0, 0
    # Short transactions, with a pause between them, keep drivers from waiting.
    while not stop.wait(0.05 if removed else 0):
        with context.database.read() as session:
            ids = session.scalars(
                due.where(row.id > last_id).order_by(row.id).limit(_ROWS_AT_A_TIME)
            ).all()
        if not ids:
            break
        with changing(context, road.id) as (session, _):
            blanks = dict.fromkeys(["respondent", "address_hash", "referrer", "previous_access_at"])
            blanking = (
                update(row).where(row.id.in_(ids), row.respondent.is_not(None)).values(blanks)
            )
            if count := session.connection().execute(blanking).rowcount:
                summary = Message("Anonymised old responses: %(count)s.", count=count)
                audit.log(context, session, "responses.anonymised", road.id, summary)
        removed, last_id = removed + count, ids[-1]
    return removed
