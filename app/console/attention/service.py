"""What needs an operator's attention, in a few queries however many corridors there are."""

import datetime as dt
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Literal

from sqlalchemy import func, select
from sqlalchemy.orm import Session

from app.base.context import Context
from app.base.jobs.kinds import REQUEST, JobKind
from app.console.jobs.service import all_jobs
from app.forecasting.corridors.road import Road
from app.forecasting.corridors.service import all_roads
from app.forecasting.forecasts.live import quiet_after
from app.forecasting.forecasts.tables import BaselineRow, LiveRow
from app.measuring.feeds.state import feed_states
from app.measuring.live.tables import FollowingRow
from models.errors import Message

Kind = Literal["quiet_feed", "failing_feed", "failing_job", "running_out", "slower_than_forecast"]

_LEAST_DAYS_PUBLISHED = 3
# A corridor whose last forecast is older than this is out of use, or between seasons.
_FORGOTTEN_AFTER_DAYS = 7
_FAR_SLOWER_SHARE, _FAR_SLOWER_MIN = 0.25, 5


@dataclass(frozen=True)
class Concern:
    """`subject` is the id of a set or a corridor, or a job's kind and subject."""

    kind: Kind
    subject: str
    message: Message
    page: str


def concerns(context: Context, kinds: Mapping[str, JobKind]) -> list[Concern]:
    """What drivers suffer from now comes first."""
    now = context.now()
    with context.database.read() as session:
        roads = {road.id: road for road in all_roads(session)}
        found = [*_slow_roads(session, roads, now), *_feeds(session, now)]
        ending = list(_running_out(session, roads, now))
    return [*found, *_failing_jobs(context, kinds), *ending]


def _slow_roads(session: Session, roads: Mapping[str, Road], now: dt.datetime) -> Iterator[Concern]:
    excess_min = LiveRow.measured_min - LiveRow.expected_min
    is_far_slower = (excess_min >= _FAR_SLOWER_MIN) & (
        excess_min >= _FAR_SLOWER_SHARE * LiveRow.expected_min
    )
    for row in session.scalars(select(LiveRow).where(is_far_slower)):
        road, until = roads[row.corridor_id], roads[row.corridor_id].measured_until
        if until and row.sighting and now - until <= quiet_after(row.sighting["step_min"]):
            message = Message(
                "%(name)s takes %(measured).0f min now, where %(expected).0f were forecast.",
                name=road.spec.name,
                measured=row.measured_min,
                expected=row.expected_min,
            )
            page = f"/operator/corridors/{road.id}/dates/{road.date_at(until)}"
            yield Concern("slower_than_forecast", road.id, message, page)


def _feeds(session: Session, now: dt.datetime) -> Iterator[Concern]:
    for name, state in feed_states(session, now).items():
        page = f"/operator/detectors/{name}/feed"
        if state.is_quiet and state.quiet_for:
            minutes = state.quiet_for // dt.timedelta(minutes=1)
            message = Message(
                "The feed of %(name)s has been quiet for %(minutes)s min.",
                name=name,
                minutes=minutes,
            )
            yield Concern("quiet_feed", name, message, page)
        if state.reason:
            message = Message(
                "The feed of %(name)s is failing: %(reason)s", name=name, reason=state.reason
            )
            yield Concern("failing_feed", name, message, page)


def _failing_jobs(context: Context, kinds: Mapping[str, JobKind]) -> Iterator[Concern]:
    """Whoever made a request has been told of its failure."""
    for job in all_jobs(
        context, {n: kind for n, kind in kinds.items() if n != REQUEST}, failing=True
    ):
        message = Message("%(job)s has failed: %(reason)s", job=job.label, reason=job.error)
        yield Concern("failing_job", f"{job.row.kind}:{job.row.subject}", message, "/operator/jobs")


def _running_out(
    session: Session, roads: Mapping[str, Road], now: dt.datetime
) -> Iterator[Concern]:
    wanted = dict(session.execute(select(FollowingRow.corridor_id, FollowingRow.days_ahead)).all())
    query = select(BaselineRow.corridor_id, func.max(BaselineRow.date))
    last_dates = dict(session.execute(query.group_by(BaselineRow.corridor_id)).all())
    for road in roads.values():
        last, days_ahead = last_dates.get(road.id), wanted.get(road.id)
        left = (last - road.date_at(now)).days + 1 if last else -_FORGOTTEN_AFTER_DAYS
        # Just after midnight, a following corridor is one date short until its job has run.
        least = (
            min(_LEAST_DAYS_PUBLISHED, max(days_ahead - 1, 1))
            if days_ahead
            else _LEAST_DAYS_PUBLISHED
        )
        if left < least and (days_ahead or left > -_FORGOTTEN_AFTER_DAYS):
            message = (
                Message(
                    "The forecasts of %(name)s end on %(date)s.", name=road.spec.name, date=last
                )
                if last
                else Message("%(name)s has no forecast.", name=road.spec.name)
            )
            page = f"/operator/corridors/{road.id}/{'live' if days_ahead else 'publish'}"
            yield Concern("running_out", road.id, message, page)
