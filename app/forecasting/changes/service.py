"""Recording a change. That is all that its maker has to do: a job follows it up."""

import datetime as dt
from collections.abc import Collection, Sequence
from dataclasses import replace

from pydantic_core import to_json
from sqlalchemy import bindparam, insert, select, update
from sqlalchemy.orm import Session

from app.base.context import Context
from app.base.jobs import queue
from app.forecasting.changes.steps import MOST_COUNTS_A_STEP, CountChange, remember
from app.forecasting.changes.tables import IS_PENDING, OF_HISTORY, Changed, ChangeRow
from app.forecasting.corridors.corridor import Corridor
from app.forecasting.corridors.service import new_version
from app.forecasting.corridors.tables import CorridorRow

REVIEW = "review"
"""The kind of job that follows changes up."""

# Built once, since building a statement costs more than running it.
_NEW_VERSION = update(CorridorRow).where(CorridorRow.id == bindparam("corridor"))
_ADD = insert(ChangeRow)


def record_change(
    context: Context,
    session: Session,
    corridor: Corridor,
    kind: Changed,
    dates: Collection[dt.date] = (),
    counts: Sequence[CountChange] | None = None,
) -> Corridor:
    """This outdates every worker's cached forecasts. Use the road returned from here on.

    `counts` says that nothing else has changed of what revisions are computed from.
    """
    version, now = new_version(), context.now()
    counts = counts if counts is None or len(counts) <= MOST_COUNTS_A_STEP else None
    # First, since the row's lock puts the corridor's changes in the order of their ids.
    session.connection().execute(
        _NEW_VERSION, {"corridor": corridor.id, "version": version, "changed_at": now}
    )
    own = {"corridor_id": corridor.id, "version_before": corridor.version, "version": version}
    stored = None if counts is None else to_json(counts).decode()
    _add(context, session, kind, dates, counts=stored, **own)
    remember(version, corridor.version, counts)
    return replace(corridor, version=version, changed_at=now)


def record_set_change(
    context: Context, session: Session, set_id: str, dates: Collection[dt.date] = ()
) -> None:
    """Of a detector set's past. Its row must be locked."""
    _add(context, session, Changed.READINGS, dates, set_id=set_id)


def pending_corridors(session: Session) -> set[str]:
    """Those with a change of their own that is yet to be followed up."""
    query = select(ChangeRow.corridor_id).where(IS_PENDING).distinct()
    return set(filter(None, session.scalars(query)))


def _add(
    context: Context, session: Session, kind: Changed, dates: Collection[dt.date], **own: object
) -> None:
    span = {"first_date": min(dates, default=None), "last_date": max(dates, default=None)}
    # Nothing stored rests on the live correction.
    values = {"kind": str(kind), "at": context.now(), "is_reviewed": kind == Changed.LIVE}
    session.connection().execute(_ADD, values | span | own)
    if kind in OF_HISTORY:
        queue.ask_by_name(context, session, REVIEW)
