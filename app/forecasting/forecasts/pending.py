"""The corridors whose forecasts from history have yet to catch up with a change."""

import datetime as dt

from sqlalchemy import or_, select, union
from sqlalchemy.orm import Session

from app.base.context import Context
from app.base.jobs.tables import JobRow
from app.forecasting.changes.tables import IS_PENDING, OF_HISTORY, ChangeRow
from app.forecasting.corridors.corridor import ANY_ZONE
from app.forecasting.corridors.tables import CorridorRow
from app.forecasting.forecasts.tables import BaselineRow

UPKEEP = "upkeep"
"""The kind of job that publishes them again."""


def being_renewed(context: Context) -> set[str]:
    now = context.now()
    is_under_way = or_(JobRow.lease.is_not(None), JobRow.due_at <= now)
    with context.database.read() as session:
        busy = session.scalars(select(JobRow.subject).filter_by(kind=UPKEEP).where(is_under_way))
        return {*busy, *affected_corridors(session, now)}


def affected_corridors(session: Session, now: dt.datetime) -> set[str]:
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
