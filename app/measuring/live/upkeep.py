"""The job that keeps a following corridor's dates published, and its past dates scored."""

import datetime as dt
import hashlib

from sqlalchemy import func, select
from sqlalchemy.orm import Session

from app.base.access import audit
from app.base.context import Context
from app.base.db.messages import message_as_json
from app.base.jobs.kinds import Job, JobKind
from app.forecasting.corridors.road import Road
from app.forecasting.corridors.service import get_road, touch
from app.forecasting.forecasts.baselines import BaselineSpec
from app.forecasting.forecasts.changes import changing
from app.forecasting.forecasts.large_moves import mark_after_change
from app.forecasting.forecasts.service import forecasts_for
from app.forecasting.forecasts.tables import BaselineRow, LiveRow
from app.measuring.actuals.service import store_actuals
from app.measuring.actuals.tables import ActualRow
from app.measuring.detectors.store import row_of
from app.measuring.live.correcting import correct_corridor
from app.measuring.live.studying import Study, study
from app.measuring.live.tables import FollowingRow
from models.errors import Message

_LOOK_EVERY = dt.timedelta(minutes=10)
# By then yesterday's last vehicles have arrived, and most late readings too.
_SETTLED_HOUR = 4
_DAYS_RESCORED = 3


def keep_up(context: Context, corridor_id: str) -> bool:
    """Returns whether the corridor still follows a set."""
    with context.database.read() as session:
        road, row = get_road(session, corridor_id), session.get(FollowingRow, corridor_id)
        if row is None:
            return False
        grounds, first = _grounds(context, session, road, row), _first_to_score(session, row)
    if grounds != row.upkeep.get("grounds"):
        today = road.date_at(context.now())
        dates = [today + dt.timedelta(ahead) for ahead in range(row.days_ahead)]
        found = study(context, road, row.set_id, dates, first)
        store_actuals(context, road.id, found.actuals, automatic=True)
        _publish(context, road, found, grounds)
    # Readings may have come by an import, which no batch announced.
    correct_corridor(context, road.id)
    return True


def _run(context: Context, job: Job) -> dt.datetime | None:
    return context.now() + _LOOK_EVERY if keep_up(context, job.subject) else None


def _grounds(context: Context, session: Session, road: Road, row: FollowingRow) -> str:
    """The work is done again when any of these changes, and so at least twice a day."""
    now = road.local(context.now())
    parts = now.date(), now.hour >= _SETTLED_HOUR, row.days_ahead, row_of(session, row.set_id).stamp
    return hashlib.blake2b(repr((parts, road.spec.document)).encode(), digest_size=8).hexdigest()


def _first_to_score(session: Session, row: FollowingRow) -> dt.date:
    """From before the last date scored, however late the readings come or the server starts."""
    query = select(func.max(ActualRow.date)).filter_by(corridor_id=row.corridor_id, automatic=True)
    last = session.scalar(query) or row.since
    return max(last - dt.timedelta(_DAYS_RESCORED - 1), row.since)


def _publish(context: Context, studied: Road, found: Study, grounds: str) -> None:
    """A date that an operator has published, or has withdrawn, is left as it is."""
    with changing(context, studied.id) as (session, road):
        row, today = session.get(FollowingRow, road.id), road.date_at(context.now())
        if row is None or road.spec.document != studied.spec.document:
            return
        ours = {date for date in row.upkeep.get("published", []) if date >= str(today)}
        query = select(BaselineRow).filter_by(corridor_id=road.id)
        stored = {
            b.date: b for b in session.scalars(query.where(BaselineRow.date.in_(found.drafts)))
        }
        changed = [
            date
            for date, draft in found.drafts.items()
            if _may_publish(stored.get(date), draft, was_ours=str(date) in ours)
        ]
        for date in changed:
            baseline = stored.get(date) or BaselineRow(
                corridor_id=road.id, date=date, parameters={}
            )
            baseline.definition, baseline.published_at = found.drafts[date].stored, context.now()
            baseline.example, baseline.automatic = False, True
            session.add(baseline)
        live = session.get(LiveRow, road.id) or LiveRow(corridor_id=road.id)
        live.lessons = found.lessons.as_json()
        session.add(live)
        row.upkeep = {
            "grounds": grounds,
            "published": sorted(ours | {str(date) for date in found.drafts}),
            "notes": [message_as_json(note) for note in found.notes],
        }
        # Computed before the commit, so that a baseline that does not fit is never stored.
        forecasts_for(session, touch(session, road), changed)
        if changed:
            summary = Message(
                "Published %(first)s to %(last)s from history (dates: %(count)s).",
                first=changed[0],
                last=changed[-1],
                count=len(changed),
            )
            audit.log(context, session, "baseline.followed", road.id, summary)
    mark_after_change(context, road.id, changed)


def _may_publish(stored: BaselineRow | None, draft: BaselineSpec, *, was_ours: bool) -> bool:
    return (stored.automatic and stored.definition != draft.stored) if stored else not was_ours


UPKEEP = JobKind(
    "upkeep", Message("Publishing and scoring %(subject)s"), _run, retry=_LOOK_EVERY / 2
)
