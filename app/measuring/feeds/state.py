"""Whether readings are coming in, and if not, why."""

import datetime as dt
from dataclasses import dataclass

from sqlalchemy import Select, select
from sqlalchemy.orm import Session

from app.base.context import Context
from app.base.db.base import Document
from app.base.db.messages import refusal_from_json
from app.forecasting.forecasts.live import quiet_after
from app.measuring.detectors.store import row_of
from app.measuring.detectors.tables import ArrivalRow, SetRow
from app.measuring.feeds.receiving import reply_of
from app.measuring.feeds.schemas import FeedReply, Fetching, Status
from app.measuring.feeds.sources import Source
from app.measuring.feeds.tables import FeedRow, SourceRow
from models.errors import Message


@dataclass(frozen=True)
class FeedState:
    """`quiet_for` runs from the latest reading's end, or without one, from the feed's start.

    `reason` says why it is failing. A feed can be failing and quiet at once.
    """

    set_id: str
    timezone: str
    quiet_for: dt.timedelta | None
    is_quiet: bool
    reason: Message | None
    arrivals: ArrivalRow | None
    feed: FeedRow | None
    source: SourceRow | None

    @property
    def status(self) -> Status:
        if self.reason:
            return "failing"
        if self.is_quiet:
            return "quiet"
        if self.arrivals and self.arrivals.measured_until:
            return "live"
        return "waiting" if self.source or self.arrivals else "none"

    @property
    def refusal(self) -> Message | None:
        return _cause(self.feed.refusal if self.feed else None)

    @property
    def failure(self) -> Message | None:
        return _cause(self.source.failure if self.source else None)

    @property
    def fetching(self) -> Fetching | None:
        if not (row := self.source):
            return None
        source = Source.model_validate(row.source)
        return Fetching(
            address=source.shown_address,
            header_name=source.header_name,
            every_s=source.every_s,
            timeout_s=source.timeout_s,
            tried_at=row.tried_at,
            next_at=row.next_at,
            failures=row.failures,
            failure=str(self.failure) if self.failure else None,
        )

    def reply(self) -> FeedReply:
        arrivals, feed, quiet_for = self.arrivals, self.feed, self.quiet_for
        return FeedReply(
            status=self.status,
            reason=str(self.reason) if self.reason else None,
            quiet_min=None if quiet_for is None else round(quiet_for.total_seconds() / 60, 1),
            measured_until=arrivals.measured_until if arrivals else None,
            arrived_at=arrivals.arrived_at if arrivals else None,
            last_batch=reply_of(feed.last_batch) if feed and feed.last_batch else None,
            refused_at=feed.refused_at if feed else None,
            refusal=str(self.refusal) if self.refusal else None,
            refusals=feed.refusals if feed else 0,
            fetching=self.fetching,
        )


def feed_states(session: Session, now: dt.datetime) -> dict[str, FeedState]:
    """Of every set, in one query."""
    return {rows[0].id: _state(now, *rows) for rows in session.execute(_joined())}


def feed_state(context: Context, set_id: str) -> FeedState:
    with context.database.read() as session:
        own = _joined().where(SetRow.id == row_of(session, set_id).id)
        return _state(context.now(), *session.execute(own).one())


def _joined() -> Select[SetRow, ArrivalRow, FeedRow, SourceRow]:
    query = select(SetRow, ArrivalRow, FeedRow, SourceRow).select_from(SetRow).order_by(SetRow.id)
    for table in (ArrivalRow, FeedRow, SourceRow):
        query = query.outerjoin(table, table.set_id == SetRow.id)
    return query


def _state(
    now: dt.datetime,
    row: SetRow,
    arrivals: ArrivalRow | None,
    feed: FeedRow | None,
    source: SourceRow | None,
) -> FeedState:
    since = arrivals.measured_until if arrivals else None
    since = since or (source.set_at if source else arrivals.started_at if arrivals else None)
    quiet_for = max(now - since, dt.timedelta()) if since else None
    usual_s = max(60 * row.summary["interval_min"], source.source["every_s"] if source else 0)
    is_quiet = quiet_for is not None and quiet_for > quiet_after(usual_s / 60)
    reason = _cause(source.failure if source else None)
    reason = reason or _cause(feed.refusal if feed and feed.refusals else None)
    return FeedState(row.id, row.timezone, quiet_for, is_quiet, reason, arrivals, feed, source)


def _cause(stored: Document | None) -> Message | None:
    if stored is None:
        return None
    refusal = refusal_from_json(stored)
    if refusal.field in ("", "file", "body"):
        return refusal.message
    return Message("%(file)s: %(reason)s", file=refusal.field, reason=refusal.message)
