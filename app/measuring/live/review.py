"""The job that follows up the table of changes."""

import datetime as dt

from sqlalchemy import delete, func, select, update

from app.base.context import Context
from app.base.jobs import queue
from app.base.jobs.kinds import Job, JobKind
from app.forecasting.changes.service import REVIEW as REVIEW_NAME
from app.forecasting.changes.tables import IS_PENDING, ChangeRow
from app.forecasting.forecasts.large_moves import mark_large_moves
from app.forecasting.forecasts.pending import affected_corridors
from app.measuring.live.upkeep import UPKEEP
from models.errors import Message

_EVERY = dt.timedelta(hours=1)
_KEPT_FOR = dt.timedelta(days=7)


def review(context: Context) -> None:
    """Safe to repeat. Changes that come meanwhile have later ids, and stay for the next run."""
    owner = ChangeRow.corridor_id, ChangeRow.set_id
    latest = select(*owner, func.max(ChangeRow.id)).where(IS_PENDING).group_by(*owner)
    with context.database.read() as session:
        pending, affected = (
            session.execute(latest).all(),
            affected_corridors(session, context.now()),
        )
    if affected:
        with context.database.write() as session:
            for subject in sorted(affected):
                queue.ask(context, session, UPKEEP, subject)
    for corridor_id, set_id, last_id in pending:
        if corridor_id:
            mark_large_moves(context, corridor_id)
        own = update(ChangeRow).filter_by(corridor_id=corridor_id, set_id=set_id)
        with context.database.write() as session:
            session.execute(own.where(IS_PENDING, ChangeRow.id <= last_id).values(is_reviewed=True))
    old = delete(ChangeRow).where(ChangeRow.is_reviewed, ChangeRow.at < context.now() - _KEPT_FOR)
    with context.database.write() as session:
        # The last row stays, or SQLite would use its id again.
        session.execute(old.where(ChangeRow.id < select(func.max(ChangeRow.id)).scalar_subquery()))


def _run(context: Context, _job: Job) -> dt.datetime:
    review(context)
    return context.now() + _EVERY


REVIEW = JobKind(REVIEW_NAME, Message("Following up changes"), _run, retry=dt.timedelta(minutes=1))
