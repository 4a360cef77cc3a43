"""Starting and stopping a corridor's following, and its state."""

import datetime as dt

from sqlalchemy import func, select

from app.base.access import audit
from app.base.context import Context
from app.base.db.messages import message_from_json
from app.base.jobs import queue
from app.base.problems import Problem
from app.forecasting.corridors.service import corridor_named, load_corridor, tie_to_set
from app.forecasting.forecasts.changes import changing
from app.forecasting.forecasts.live import coefficients_of
from app.forecasting.forecasts.tables import BaselineRow, LiveRow
from app.measuring.detectors.store import row_of
from app.measuring.detectors.ties import check_belongs
from app.measuring.live.correcting import correct_corridor, forget_readings
from app.measuring.live.schemas import Following, FollowingRequest
from app.measuring.live.tables import FollowingRow
from app.measuring.live.upkeep import UPKEEP
from models.errors import Message


def follow(context: Context, corridor_id: str, wanted: FollowingRequest) -> None:
    check_belongs(context, corridor_named(context, corridor_id), wanted.set, "set")
    with changing(context, corridor_id) as (session, corridor):
        row_of(session, wanted.set)
        row = session.get(FollowingRow, corridor.id)
        if row and (row.set_id, row.days_ahead) == (wanted.set, wanted.days_ahead):
            return
        if row is None or row.set_id != wanted.set:
            forget_readings(context, session, corridor)
        row = row or FollowingRow(
            corridor_id=corridor.id, since=corridor.date_at(context.now()), upkeep={}
        )
        row.set_id, row.days_ahead = wanted.set, wanted.days_ahead
        session.add(row)
        tie_to_set(session, corridor, wanted.set)
        queue.ask(context, session, UPKEEP, corridor.id)
        summary = Message(
            "Follows the detector set “%(name)s”, %(days)s days ahead.",
            name=wanted.set,
            days=wanted.days_ahead,
        )
        audit.log(context, session, "following.started", corridor.id, summary)
    correct_corridor(context, corridor_id)


def stop_following(context: Context, corridor_id: str) -> None:
    """What it has published stays."""
    with changing(context, corridor_id) as (session, corridor):
        if row := session.get(FollowingRow, corridor.id):
            session.delete(row)
            queue.cancel(session, UPKEEP, corridor.id)
            forget_readings(context, session, corridor)
            summary = Message("Stopped following the detector set “%(name)s”.", name=row.set_id)
            audit.log(context, session, "following.stopped", corridor.id, summary)


def find_following(context: Context, corridor_id: str) -> Following | None:
    with context.database.read() as session:
        corridor = load_corridor(session, corridor_id)
        if not (row := session.get(FollowingRow, corridor.id)):
            return None
        job, live = queue.find_job(session, UPKEEP, corridor.id), session.get(LiveRow, corridor.id)
        last: dt.date | None = session.scalar(
            select(func.max(BaselineRow.date)).filter_by(corridor_id=corridor.id)
        )
    return Following(
        set=row.set_id,
        days_ahead=row.days_ahead,
        state=queue.state_of(job),
        error=message_from_json(job.error["message"]) if job and job.error else None,
        published_until=last,
        measured_until=corridor.measured_until and corridor.local(corridor.measured_until),
        left_out_km=live.observation["left_out_km"] if live and live.observation else [],
        learnt_days=coefficients_of(live).days,
        notes=[message_from_json(note) for note in row.upkeep.get("notes", [])],
    )


def get_following(context: Context, corridor_id: str) -> Following:
    if following := find_following(context, corridor_id):
        return following
    raise Problem("This corridor follows no detector set.", status=404, field="id")
