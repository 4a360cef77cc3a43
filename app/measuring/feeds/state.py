"""Whether readings are coming in, and if not, why."""

import datetime as dt

from sqlalchemy import Select, select
from sqlalchemy.orm import Session

from app.base.context import Context
from app.base.db.base import Document
from app.base.db.messages import refusal_from_json
from app.forecasting.forecasts.live import quiet_after
from app.measuring.detectors.store import row_of
from app.measuring.detectors.tables import ArrivalRow, SetRow
from app.measuring.feeds.receiving import lasting_fault, stored_batch
from app.measuring.feeds.schemas import FeedReply, Fetching, Status
from app.measuring.feeds.sources import Source, shown
from app.measuring.feeds.tables import FeedRow, SourceRow
from models.errors import Message


def feed_states(session: Session, now: dt.datetime) -> dict[str, FeedReply]:
    """Of every set, in one query."""
    return {rows[0].id: _state(now, *rows) for rows in session.execute(_joined())}


def feed_state(context: Context, set_id: str) -> FeedReply:
    with context.database.read() as session:
        own = _joined().where(SetRow.id == row_of(session, set_id).id)
        return _state(context.now(), *session.execute(own).one())


def is_retired(feed: FeedRow | None, arrivals: ArrivalRow | None) -> bool:
    return feed is not None and feed.retired_revision == (arrivals.revision if arrivals else 0)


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
) -> FeedReply:
    measured_until = arrivals.measured_until if arrivals else None
    started_at = source.set_at if source else arrivals.started_at if arrivals else None
    since = measured_until or started_at
    quiet_for = max(now - since, dt.timedelta()) if since else None
    fetching = _fetching(source) if source else None
    usual_s = max(60 * row.summary["interval_min"], fetching.every_s if fetching else 0)
    is_quiet = quiet_for is not None and quiet_for > quiet_after(usual_s / 60)
    feed = feed or FeedRow(refusals=0)
    refusal = _cause(feed.refusal)
    reason = _why_not_fetched(fetching) or (refusal if feed.refusals else None)
    status: Status = "live" if measured_until else "waiting" if source or arrivals else "none"
    if is_retired(feed, arrivals):
        status, reason, is_quiet = "retired", None, False
    return FeedReply(
        status="failing" if reason else "quiet" if is_quiet else status,
        reason=reason,
        is_quiet=is_quiet,
        quiet_min=None if quiet_for is None else round(quiet_for.total_seconds() / 60, 1),
        measured_until=measured_until,
        arrived_at=arrivals.arrived_at if arrivals else None,
        last_batch=stored_batch(feed.last_batch) if feed.last_batch else None,
        lasting_fault=lasting_fault(feed.last_batch) if status == "live" and not reason else None,
        refused_at=feed.refused_at,
        refusal=refusal,
        refusals=feed.refusals,
        fetching=fetching,
    )


def _fetching(row: SourceRow) -> Fetching:
    source = Source.model_validate(row.source)
    return Fetching(
        address=shown(source.url),
        sites_address=source.sites_url and shown(source.sites_url),
        header_name=source.header_name,
        has_client_certificate=bool(source.client_certificate),
        left_out=source.left_out,
        every_s=source.every_s,
        timeout_s=source.timeout_s,
        tried_at=row.tried_at,
        next_at=row.next_at,
        failures=row.failures,
        failure=_cause(row.failure),
        sites_tried_at=row.sites_tried_at,
        sites_failure=_cause(row.sites_failure),
    )


def _why_not_fetched(fetching: Fetching | None) -> Message | None:
    if fetching is None:
        return None
    if fetching.left_out:
        return Message(
            "It was restored from a backup, which holds no secrets. "
            "Nothing is fetched until they are entered again."
        )
    if fetching.sites_failure and not fetching.failure:
        return Message("The site table was not renewed. %(reason)s", reason=fetching.sites_failure)
    return fetching.failure


def _cause(stored: Document | None) -> Message | None:
    if stored is None:
        return None
    refusal = refusal_from_json(stored)
    if refusal.field in ("", "file", "body"):
        return refusal.message
    return Message("%(file)s: %(reason)s", file=refusal.field, reason=refusal.message)
