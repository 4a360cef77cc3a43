"""Keep each corridor's trust in step with its scored dates, unattended."""

import datetime as dt
import logging

from sqlalchemy import delete, select, update
from sqlalchemy.exc import SQLAlchemyError
from sqlalchemy.orm import Session

from app.base.access import audit
from app.base.context import Context
from app.base.jobs.kinds import Job, JobKind
from app.forecasting.changes.service import record_change
from app.forecasting.changes.tables import Changed
from app.forecasting.corridors.corridor import Corridor
from app.forecasting.corridors.service import EARNED, all_corridors, load_corridor
from app.forecasting.corridors.tables import CorridorRow
from app.forecasting.forecasts.changes import changing
from app.measuring.actuals.evidence import evidence_in, grounds_by_date, weigh_date
from app.measuring.actuals.tables import EvidenceRow
from models.errors import Message
from models.forecast.earned import Earned
from models.trust.learning import Trust

_REMEMBERED = dt.timedelta(days=730)
# Keeps a large upload short. Older dates weigh little, and the job catches up on them.
_MOST_DATES_AT_ONCE = 60
_EVERY = dt.timedelta(hours=1)
_log = logging.getLogger("peakshift")


def learn_after_change(context: Context, corridor_id: str) -> None:
    """The change itself is stored, so its operator must not be told that it failed."""
    try:
        learn(context, corridor_id)
    except SQLAlchemyError as error:
        _log.error("Learning from actuals is left to its next job: %s", type(error).__name__)


def learn(context: Context, corridor_id: str) -> None:
    """Weigh the dates whose grounds have changed. That is done before the corridor is locked."""
    with context.database.read() as session:
        corridor = load_corridor(session, corridor_id)
        today, known = corridor.date_at(context.now()), _known_grounds(session, corridor)
        grounds = grounds_by_date(session, corridor, today - _REMEMBERED, today)
        if grounds == known:
            return
        stale = [date for date in grounds if known.get(date) != grounds[date]]
        due, trust = stale[-_MOST_DATES_AT_ONCE:], Trust()
        rows = {row.date: row for row in evidence_rows(session, corridor)}
        for date in grounds:
            if date in due:
                rows[date] = weigh_date(session, corridor, date, grounds[date], trust)
            if date in rows:
                trust = trust.after(evidence_in(rows[date]))
    earned, outdated = trust.earned, {*due, *(known.keys() - grounds.keys())}
    with changing(context, corridor_id) as (session, corridor):
        if not (is_overtaken := _known_grounds(session, corridor) != known):
            removal = delete(EvidenceRow).filter_by(corridor_id=corridor.id)
            session.execute(removal.where(EvidenceRow.date.in_(outdated)))
            session.add_all(rows[date] for date in due)
            _adopt(context, session, corridor, earned)
    if is_overtaken:
        learn(context, corridor_id)


def evidence_rows(session: Session, corridor: Corridor) -> list[EvidenceRow]:
    query = select(EvidenceRow).filter_by(corridor_id=corridor.id).order_by(EvidenceRow.date)
    return list(session.scalars(query))


def _known_grounds(session: Session, corridor: Corridor) -> dict[dt.date, str]:
    query = select(EvidenceRow.date, EvidenceRow.grounds).filter_by(corridor_id=corridor.id)
    return dict(session.execute(query).all())


def _adopt(context: Context, session: Session, corridor: Corridor, earned: Earned) -> None:
    if earned != corridor.earned:
        stored = EARNED.dump_json(earned).decode()
        session.execute(update(CorridorRow).filter_by(id=corridor.id).values(earned=stored))
        record_change(context, session, corridor, Changed.PARAMETERS)
    if (earned.alpha_max, earned.gamma) != (corridor.earned.alpha_max, corridor.earned.gamma):
        summary = Message(
            "Adopted the learnt alpha_max=%(alpha_max)s and gamma=%(gamma)s.",
            alpha_max=earned.alpha_max,
            gamma=earned.gamma,
        )
        audit.log(context, session, "parameters.learnt", corridor.id, summary)


def _catch_up(context: Context, _job: Job) -> dt.datetime:
    """Dates pass, and incidents and exclusions are entered afterwards, with no new actuals."""
    with context.database.read() as session:
        corridors = all_corridors(session)
    for corridor in corridors:
        learn(context, corridor.id)
    return context.now() + _EVERY


LEARNING = JobKind("learning", Message("Learning from actuals"), _catch_up, retry=_EVERY / 12)
