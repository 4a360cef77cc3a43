"""The job that follows up the table of changes, and what it has yet to do."""

import datetime as dt

from sqlalchemy import ColumnElement, delete, func, or_, select, union, update
from sqlalchemy.orm import Session

from app.base.context import Context
from app.base.jobs import queue
from app.base.jobs.kinds import Job, JobKind
from app.base.jobs.tables import JobRow
from app.forecasting.changes.service import REVIEW as REVIEW_NAME
from app.forecasting.changes.tables import IS_PENDING, OF_HISTORY, ChangeRow
from app.forecasting.corridors.road import ANY_ZONE
from app.forecasting.corridors.tables import CorridorRow
from app.forecasting.forecasts.large_moves import mark_large_moves
from app.forecasting.forecasts.tables import BaselineRow
from app.measuring.live.upkeep import UPKEEP
from models.errors import Message

_EVERY = dt.timedelta(hours=1)
_KEPT_FOR = dt.timedelta(days=7)


def review(context: Context) -> None:
    """Safe to repeat. Changes that come meanwhile have later ids, and stay for the next run."""
    owner = ChangeRow.corridor_id, ChangeRow.set_id
    latest = select(*owner, func.max(ChangeRow.id)).where(IS_PENDING).group_by(*owner)
    with context.database.read() as session:
        pending, affected = session.execute(latest).all(), _affected(session, context.now())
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
        session.execute(old)


def being_renewed(session: Session, now: dt.datetime) -> set[str]:
    """The corridors whose forecasts from history have yet to catch up with a change."""
    is_under_way: ColumnElement[bool] = or_(JobRow.lease.is_not(None), JobRow.due_at <= now)
    busy = select(JobRow.subject).filter_by(kind=UPKEEP.name).where(is_under_way)
    return _affected(session, now) | set(session.scalars(busy))


def _affected(session: Session, now: dt.datetime) -> set[str]:
    """The corridors that have a set or a forecast from history on which a pending change bears."""
    changes = select(ChangeRow.corridor_id, ChangeRow.set_id).distinct()
    rows = session.execute(changes.where(IS_PENDING, ChangeRow.kind.in_(OF_HISTORY))).all()
    if not rows:
        return set()
    corridors, sets = ({each for each in column if each} for column in zip(*rows, strict=True))
    tied = select(CorridorRow.id).where(
        CorridorRow.set_id.is_not(None),
        CorridorRow.id.in_(corridors) | CorridorRow.set_id.in_(sets),
    )
    published = select(BaselineRow.corridor_id).where(
        BaselineRow.date >= now.date() - ANY_ZONE,
        BaselineRow.set_id.is_not(None),
        BaselineRow.corridor_id.in_(corridors) | BaselineRow.set_id.in_(sets),
    )
    return set(session.scalars(union(tied, published)))


def _run(context: Context, _job: Job) -> dt.datetime:
    review(context)
    return context.now() + _EVERY


REVIEW = JobKind(REVIEW_NAME, Message("Following up changes"), _run, retry=dt.timedelta(minutes=1))
