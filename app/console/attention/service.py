"""What needs an operator's attention, in a few queries however many corridors there are."""

import datetime as dt
import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Annotated, Literal

from pydantic import Field
from sqlalchemy import select
from sqlalchemy.orm import Session

from app.base.context import Context
from app.base.fields import Said
from app.base.jobs.kinds import REQUEST, JobKind
from app.console.jobs.service import all_jobs
from app.console.moderation.holds import held_groups
from app.console.moderation.proxies import over_ceiling, untrusted_proxies
from app.forecasting.corridors.corridor import ANY_ZONE, Corridor
from app.forecasting.corridors.service import all_corridors
from app.forecasting.forecasts.large_moves import large_moves
from app.forecasting.forecasts.live import quiet_after
from app.forecasting.forecasts.service import last_dates
from app.forecasting.forecasts.tables import LiveRow
from app.forecasting.responses.tables import HoldRow
from app.measuring.feeds.state import feed_states
from app.measuring.live.renewing import outdated_dates
from app.measuring.live.studying import station_concerns
from app.measuring.live.tables import FollowingRow
from models.errors import Message

Kind = Literal[
    "quiet_feed",
    "failing_feed",
    "faulty_batches",
    "faulty_station",
    "unmeasured_stretch",
    "failing_job",
    "running_out",
    "slower_than_forecast",
    "held_answers",
    "untrusted_proxy",
    "crowded_address",
    "large_move",
    "out_of_date",
]

_LEAST_DAYS_PUBLISHED = 3
# A corridor whose last forecast is older than this is out of use, or between seasons.
_FORGOTTEN_AFTER_DAYS = 7
_FAR_SLOWER_SHARE, _FAR_SLOWER_MIN = 0.25, 5


@dataclass(frozen=True)
class Concern:
    """`subject` is the id of a set or a corridor, or two such names joined by a colon."""

    kind: Kind
    subject: str
    summary: Said
    page: Annotated[str, Field(exclude=True)]


def concerns(context: Context, kinds: Mapping[str, JobKind]) -> list[Concern]:
    """What drivers suffer from now comes first."""
    now = context.now()
    with context.database.read() as session:
        corridors = {corridor.id: corridor for corridor in all_corridors(session)}
        found = [*_slow_roads(session, corridors, now), *_feeds(session, now)]
        found += _stations(session, corridors)
        found += _outdated(session, corridors, now)
        found += [*_held_answers(session, corridors, now), *_large_moves(session, corridors, now)]
        found += _proxies(session, corridors, now)
        ending = list(_running_out(session, corridors, now))
    return [*found, *_failing_jobs(context, kinds), *ending]


def _slow_roads(
    session: Session, corridors: Mapping[str, Corridor], now: dt.datetime
) -> Iterator[Concern]:
    excess_min = LiveRow.measured_min - LiveRow.expected_min
    is_far_slower = (excess_min >= _FAR_SLOWER_MIN) & (
        excess_min >= _FAR_SLOWER_SHARE * LiveRow.expected_min
    )
    for row in session.scalars(select(LiveRow).where(is_far_slower)):
        corridor, until = corridors[row.corridor_id], corridors[row.corridor_id].measured_until
        if until and row.observation and now - until <= quiet_after(row.observation["step_min"]):
            message = Message(
                "%(name)s takes %(measured).0f min now, where %(expected).0f were forecast.",
                name=corridor.spec.name,
                measured=row.measured_min,
                expected=row.expected_min,
            )
            page = f"/operator/corridors/{corridor.id}/dates/{corridor.date_at(until)}"
            yield Concern("slower_than_forecast", corridor.id, message, page)


def _held_answers(
    session: Session, corridors: Mapping[str, Corridor], now: dt.datetime
) -> Iterator[Concern]:
    for hold in held_groups(session, corridors, HoldRow.date >= now.date() - ANY_ZONE):
        corridor = corridors[hold.corridor_id]
        if hold.date >= corridor.date_at(now):
            message = Message(
                "%(name)s, %(date)s: a group of responses is held (%(count)s). %(reason)s",
                name=corridor.spec.name,
                date=hold.date,
                count=hold.responses,
                reason=hold.reason,
            )
            page = f"/operator/corridors/{corridor.id}/responses?hold={hold.id}"
            yield Concern("held_answers", f"{corridor.id}:{hold.id}", message, page)


def _proxies(
    session: Session, corridors: Mapping[str, Corridor], now: dt.datetime
) -> Iterator[Concern]:
    for corridor, proxy, count in untrusted_proxies(session, corridors, now):
        message = Message(
            "%(name)s: responses forwarded by %(address)s count as one network’s (%(count)s). "
            "If that is your proxy, name it in PEAKSHIFT_TRUSTED_PROXIES, and release them.",
            name=corridor.spec.name,
            address=proxy,
            count=count,
        )
        page = f"/operator/corridors/{corridor.id}/responses?proxy={proxy}"
        yield Concern("untrusted_proxy", f"{corridor.id}:{proxy}", message, page)
    for corridor, count in over_ceiling(session, corridors, now):
        message = Message(
            "%(name)s: responses are held because too many came from one address (%(count)s). "
            "If that is your proxy, have it set X-Forwarded-For, and name it in "
            "PEAKSHIFT_TRUSTED_PROXIES.",
            name=corridor.spec.name,
            count=count,
        )
        page = f"/operator/corridors/{corridor.id}/responses?status=held"
        yield Concern("crowded_address", corridor.id, message, page)


def _large_moves(
    session: Session, corridors: Mapping[str, Corridor], now: dt.datetime
) -> Iterator[Concern]:
    for corridor, forecast in large_moves(session, corridors, now):
        message = Message(
            "%(name)s, %(date)s: responses have moved a slot by %(minutes)+.0f min.",
            name=corridor.spec.name,
            date=forecast.date,
            minutes=forecast.largest_move_min,
        )
        page = f"/operator/corridors/{corridor.id}/dates/{forecast.date}"
        yield Concern("large_move", f"{corridor.id}:{forecast.date}", message, page)


def _outdated(
    session: Session, corridors: Mapping[str, Corridor], now: dt.datetime
) -> Iterator[Concern]:
    for corridor_id, reasons in outdated_dates(session, corridors, now).items():
        first = min(reasons)
        message = Message(
            "%(name)s has dates that are out of date (%(count)s). %(date)s: %(reason)s",
            name=corridors[corridor_id].spec.name,
            count=len(reasons),
            date=first,
            reason=reasons[first],
        )
        yield Concern("out_of_date", corridor_id, message, f"/operator/corridors/{corridor_id}")


def _feeds(session: Session, now: dt.datetime) -> Iterator[Concern]:
    for name, state in feed_states(session, now).items():
        page = f"/operator/detectors/{name}/feed"
        if state.is_quiet and state.quiet_min:
            message = Message(
                "The feed of %(name)s has been quiet for %(minutes)s min.",
                name=name,
                minutes=int(state.quiet_min),
            )
            yield Concern("quiet_feed", name, message, page)
        if state.reason:
            message = Message(
                "The feed of %(name)s is failing: %(reason)s", name=name, reason=state.reason
            )
            yield Concern("failing_feed", name, message, page)
        if state.lasting_fault:
            message = Message(
                "The feed of %(name)s is taken only in part. %(reason)s",
                name=name,
                reason=state.lasting_fault,
            )
            yield Concern("faulty_batches", name, message, page)


def _stations(session: Session, corridors: Mapping[str, Corridor]) -> Iterator[Concern]:
    for kind, corridor_id, set_id, fault in station_concerns(session):
        message = Message("%(name)s: %(fault)s", name=corridors[corridor_id].spec.name, fault=fault)
        yield Concern(kind, corridor_id, message, f"/operator/detectors/{set_id}")


def _failing_jobs(context: Context, kinds: Mapping[str, JobKind]) -> Iterator[Concern]:
    """Whoever made a request has been told of its failure."""
    unasked = {name: kind for name, kind in kinds.items() if name != REQUEST}
    for job in all_jobs(context, unasked, failing=True):
        message = Message("%(job)s has failed: %(reason)s", job=job.label, reason=job.error)
        yield Concern("failing_job", f"{job.kind}:{job.subject}", message, "/operator/jobs")


def _running_out(
    session: Session, corridors: Mapping[str, Corridor], now: dt.datetime
) -> Iterator[Concern]:
    wanted = dict(session.execute(select(FollowingRow.corridor_id, FollowingRow.days_ahead)).all())
    ends = last_dates(session)
    for corridor in corridors.values():
        last, days_ahead = ends.get(corridor.id), wanted.get(corridor.id)
        left = (last - corridor.date_at(now)).days + 1 if last else -_FORGOTTEN_AFTER_DAYS
        # Just after midnight, a following corridor is one date short until its job has run.
        least = min(_LEAST_DAYS_PUBLISHED, max(days_ahead - 1, 1) if days_ahead else math.inf)
        if left < least and (days_ahead or left > -_FORGOTTEN_AFTER_DAYS):
            message = (
                Message(
                    "The forecasts of %(name)s end on %(date)s.", name=corridor.spec.name, date=last
                )
                if last
                else Message("%(name)s has no forecast.", name=corridor.spec.name)
            )
            page = f"/operator/corridors/{corridor.id}/{'live' if days_ahead else 'publish'}"
            yield Concern("running_out", corridor.id, message, page)
