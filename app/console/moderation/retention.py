"""Remove what could identify a person from old responses. Answers, weights and counts stay."""

import datetime as dt
import time

from sqlalchemy import delete, or_, select, update

from app.base.access import audit
from app.base.context import Context
from app.base.jobs.kinds import Job, JobKind
from app.base.jobs.queue import forget_old
from app.forecasting.corridors.corridor import Corridor
from app.forecasting.corridors.service import all_corridors
from app.forecasting.forecasts.changes import changing
from app.forecasting.responses.tables import FORWARDING, DeviceRow, ResponseRow
from models.errors import Message

_EVERY = dt.timedelta(hours=1)
_ROWS_AT_A_TIME = 2000
_IDENTIFYING = ("respondent", "address_hash", "network", "referrer", "previous_access_at")


def apply_retention(context: Context) -> int:
    """Returns how many responses it anonymised."""
    with context.database.read() as session:
        corridors = all_corridors(session)
    removed = sum(_anonymise(context, corridor) for corridor in corridors)
    waited = context.now() - dt.timedelta(minutes=context.settings.plan_interval_minutes)
    if corridors:
        with context.database.write() as session:
            session.execute(delete(DeviceRow).where(DeviceRow.planned_at < waited))
    return removed


def _retain(context: Context, _job: Job) -> dt.datetime:
    apply_retention(context)
    forget_old(context)
    return context.now() + _EVERY


RETENTION = JobKind("retention", Message("Anonymising old responses"), _retain, retry=_EVERY / 12)


def _anonymise(context: Context, corridor: Corridor) -> int:
    """The time runs from the trip, since until then a device must find its own answer."""
    first_kept = corridor.date_at(context.now()) - dt.timedelta(context.settings.retention_days)
    row = ResponseRow
    due = select(row.id).where(
        row.corridor_id == corridor.id,
        row.respondent.is_not(None),
        row.planned_date < first_kept,
        or_(row.chosen_date.is_(None), row.chosen_date < first_kept),
    )
    removed, last_id = 0, 0
    # Short transactions, with a pause between them, keep drivers from waiting.
    while True:
        time.sleep(0.05 if removed else 0)
        with context.database.read() as session:
            ids = session.scalars(
                due.where(row.id > last_id).order_by(row.id).limit(_ROWS_AT_A_TIME)
            ).all()
        if not ids:
            break
        with changing(context, corridor.id) as (session, _):
            blanks = dict.fromkeys((*_IDENTIFYING, *FORWARDING))
            blanking = (
                update(row).where(row.id.in_(ids), row.respondent.is_not(None)).values(blanks)
            )
            if count := session.connection().execute(blanking).rowcount:
                summary = Message("Anonymised old responses: %(count)s.", count=count)
                audit.log(context, session, "responses.anonymised", corridor.id, summary)
        removed, last_id = removed + count, ids[-1]
    return removed
