"""The job that keeps a corridor's dates from history up to date, and scores them if it follows."""

import datetime as dt
import hashlib
from collections.abc import Collection, Mapping

from sqlalchemy import func, select
from sqlalchemy.orm import Session

from app.base.access import audit
from app.base.context import Context
from app.base.db.messages import message_as_json
from app.base.jobs.kinds import Job, JobKind
from app.base.problems import Problem
from app.forecasting.changes.service import record_change
from app.forecasting.changes.tables import Changed, ChangeRow
from app.forecasting.corridors.corridor import Corridor
from app.forecasting.corridors.service import load_corridor, tie_to_set
from app.forecasting.forecasts import pending
from app.forecasting.forecasts.baselines import BaselineSpec
from app.forecasting.forecasts.changes import changing
from app.forecasting.forecasts.service import forecasts_for
from app.forecasting.forecasts.tables import BaselineRow, LiveRow, WithdrawalRow
from app.forecasting.publishing.service import put_baseline
from app.measuring.actuals.service import store_actuals
from app.measuring.actuals.tables import ActualRow
from app.measuring.detectors.store import find_row
from app.measuring.detectors.tables import SetRow
from app.measuring.live.correcting import correct_corridor, forget_readings, record_live
from app.measuring.live.renewing import flag_outdated, from_history, redrafted
from app.measuring.live.studying import study
from app.measuring.live.tables import FollowingRow
from models.errors import InputError, Message

_LOOK_EVERY = dt.timedelta(minutes=10)
# By then yesterday's last vehicles have arrived, and most late readings too.
_SETTLED_HOUR = 4
_DAYS_RESCORED = 3


def keep_up(context: Context, corridor_id: str) -> bool:
    """Returns whether the corridor follows a set."""
    with context.database.read() as session:
        corridor, row = load_corridor(session, corridor_id), session.get(FollowingRow, corridor_id)
        grounds = _grounds(context, session, corridor, row) if row else ""
    if row is None:
        _keep_up_unfollowed(context, corridor)
        return False
    if grounds != row.upkeep.get("grounds"):
        flag_outdated(context, corridor)
        _keep_up_followed(context, corridor, row, grounds)
    # Readings may have come by an import, which no batch announced.
    correct_corridor(context, corridor.id)
    return True


def _run(context: Context, job: Job) -> dt.datetime | None:
    return context.now() + _LOOK_EVERY if keep_up(context, job.subject) else None


def _keep_up_followed(context: Context, studied: Corridor, row: FollowingRow, grounds: str) -> None:
    """Dates beyond a window that was shortened are kept up too, until they pass."""
    today = studied.date_at(context.now())
    with context.database.read() as session:
        ours, first = _automatic_dates(session, studied, today), _first_to_score(session, row)
        seen = session.scalar(select(func.max(ChangeRow.id)).filter_by(set_id=row.set_id))
    dates = sorted({*ours, *(today + dt.timedelta(ahead) for ahead in range(row.days_ahead))})
    try:
        found = study(context, studied, row.set_id, dates, first)
    except (InputError, Problem):
        with changing(context, studied.id) as (session, corridor):
            _publish(context, session, corridor, studied, ours, {})
        raise
    store_actuals(context, studied.id, found.actuals, automatic_since=first)
    with changing(context, studied.id) as (session, corridor):
        following = session.get(FollowingRow, corridor.id)
        if following is None or following.set_id != row.set_id:
            return
        live = session.get(LiveRow, corridor.id) or LiveRow(corridor_id=corridor.id)
        live.coefficients = found.coefficients.as_json()
        session.add(live)
        notes = list(map(message_as_json, found.notes))
        following.upkeep = {"grounds": grounds, "last_change": seen or 0, "notes": notes}
        _publish(
            context, session, record_live(context, session, corridor), studied, ours, found.drafts
        )


def _keep_up_unfollowed(context: Context, studied: Corridor) -> None:
    """What following once published still rests on its set, which may even have been deleted."""
    flag_outdated(context, studied)
    with context.database.read() as session:
        rows = from_history(
            session, studied, studied.date_at(context.now()), BaselineRow.automatic.is_(True)
        )
    found = redrafted(context, studied, rows)
    drafts = {row.date: draft for row, draft in found if isinstance(draft, BaselineSpec)}
    with changing(context, studied.id) as (session, corridor):
        if session.get(FollowingRow, corridor.id):
            return
        if corridor.set_id and not find_row(session, corridor.set_id):
            tie_to_set(session, corridor, None)
        corridor = forget_readings(context, session, corridor)
        _publish(context, session, corridor, studied, [row.date for row in rows], drafts)


def _publish(
    context: Context,
    session: Session,
    corridor: Corridor,
    studied: Corridor,
    ours: Collection[dt.date],
    drafts: Mapping[dt.date, BaselineSpec],
) -> None:
    """One of `ours` that has no draft is withdrawn. What an operator did is left as it is.

    If the corridor has changed since it was `studied`, that change brings the job back.
    """
    if corridor.spec.document != studied.spec.document:
        return
    query = select(BaselineRow).filter_by(corridor_id=corridor.id)
    stored = {
        b.date: b for b in session.scalars(query.where(BaselineRow.date.in_({*ours, *drafts})))
    }
    withdrawn = set(session.scalars(select(WithdrawalRow.date).filter_by(corridor_id=corridor.id)))
    changed = [
        date
        for date, draft in sorted(drafts.items())
        if date not in withdrawn and _may_replace(stored.get(date), draft)
    ]
    lost = [date for date, row in sorted(stored.items()) if row.automatic and date not in drafts]
    for date in changed:
        put_baseline(context, session, corridor, date, drafts[date]).automatic = True
    for date in lost:
        session.delete(stored[date])
    if changed or lost:
        # Computed before the commit, so that a baseline that does not fit is never stored.
        corridor = record_change(context, session, corridor, Changed.BASELINE, changed + lost)
        forecasts_for(session, corridor, changed)
    if changed:
        summary = Message(
            "Published %(first)s to %(last)s from history (dates: %(count)s).", **_span(changed)
        )
        audit.log(context, session, "baseline.followed", corridor.id, summary)
    if lost:
        summary = Message(
            "Withdrew %(first)s to %(last)s, which history can no longer give (dates: %(count)s).",
            **_span(lost),
        )
        audit.log(context, session, "baseline.withdrawn", corridor.id, summary)


def _may_replace(stored: BaselineRow | None, draft: BaselineSpec) -> bool:
    return stored is None or (stored.automatic and stored.definition != draft.stored)


def _span(dates: list[dt.date]) -> dict[str, object]:
    return {"first": dates[0], "last": dates[-1], "count": len(dates)}


def _automatic_dates(session: Session, corridor: Corridor, today: dt.date) -> list[dt.date]:
    query = select(BaselineRow.date).filter_by(corridor_id=corridor.id, automatic=True)
    return list(session.scalars(query.where(BaselineRow.date >= today)))


def _grounds(context: Context, session: Session, corridor: Corridor, row: FollowingRow) -> str:
    """The work is done again when any of these changes, and so at least twice a day."""
    now = corridor.local(context.now())
    used = select(BaselineRow.set_id).filter_by(corridor_id=corridor.id)
    is_used = (SetRow.id == row.set_id) | SetRow.id.in_(used.where(BaselineRow.date >= now.date()))
    versions = sorted(session.scalars(select(SetRow.version).where(is_used)))
    parts = now.date(), now.hour >= _SETTLED_HOUR, row.days_ahead, row.set_id, versions
    return hashlib.blake2b(
        repr((parts, corridor.spec.document)).encode(), digest_size=8
    ).hexdigest()


def _first_to_score(session: Session, row: FollowingRow) -> dt.date:
    """From before the last date scored, however late the readings come or the server starts.

    Where the set's past has changed since the last run, from that date.
    """
    query = select(func.max(ActualRow.date)).filter_by(corridor_id=row.corridor_id, automatic=True)
    first = (session.scalar(query) or row.since) - dt.timedelta(_DAYS_RESCORED - 1)
    changed = select(func.min(func.coalesce(ChangeRow.first_date, row.since))).where(
        ChangeRow.set_id == row.set_id, ChangeRow.id > row.upkeep.get("last_change", 0)
    )
    return max(min(first, session.scalar(changed) or first), row.since)


UPKEEP = JobKind(
    pending.UPKEEP, Message("Publishing and scoring %(subject)s"), _run, retry=_LOOK_EVERY / 2
)
