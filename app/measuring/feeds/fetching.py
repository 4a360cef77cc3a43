"""Fetching a set's readings on a schedule."""

import datetime as dt
import ssl
from collections.abc import Mapping, Sequence
from dataclasses import replace
from email.utils import parsedate_to_datetime

from sqlalchemy import delete, update
from sqlalchemy.orm import Session

from app.base.access import audit
from app.base.context import Context
from app.base.db.messages import refusal_as_json
from app.base.files.upload import Upload
from app.base.jobs import queue
from app.base.jobs.kinds import Job, JobKind
from app.base.problems import Problem
from app.measuring.detectors.formats.datex.publications import asks_for_site_table
from app.measuring.detectors.formats.options import ReadOptions
from app.measuring.detectors.store import check_zone, row_of
from app.measuring.feeds.connections import load_client_certificate
from app.measuring.feeds.download import download
from app.measuring.feeds.receiving import receive
from app.measuring.feeds.site_table import renew_records
from app.measuring.feeds.sources import Source, shown
from app.measuring.feeds.tables import FeedRow, SourceRow
from models.errors import InputError, Message

_LONGEST_BACK_OFF_S, _LONGEST_ASKED_PAUSE_S = 900, 3600


def source_of(context: Context, set_id: str) -> Source | None:
    with context.database.read() as session:
        row = session.get(SourceRow, row_of(session, set_id).id)
    return Source.model_validate(row.source) if row else None


def start_fetching(context: Context, set_id: str, source: Source) -> None:
    """The first request is made at once."""
    if source.left_out:
        raise InputError("The backup left this out. Enter it again.", field=source.left_out[0])
    load_client_certificate(ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT), source)
    now = context.now()
    with context.database.write() as session:
        zone = row_of(session, set_id, lock=True).timezone
        check_zone(source.options.timezone, zone, "options.timezone")
        session.execute(delete(SourceRow).filter_by(set_id=set_id))
        values = {"source": source.model_dump(mode="json"), "validators": {}, "failures": 0}
        session.add(SourceRow(set_id=set_id, set_at=now, next_at=now, **values))
        session.execute(update(FeedRow).filter_by(set_id=set_id).values(retired_revision=None))
        # A download from the old address may be under way.
        queue.cancel(session, FETCH, set_id)
        queue.ask(context, session, FETCH, set_id)
        summary = Message(
            "Set “%(name)s” to be fetched from %(address)s.",
            name=set_id,
            address=shown(source.url),
        )
        audit.log(context, session, "feed.fetching", None, summary)


def stop_fetching(context: Context, set_id: str) -> None:
    with context.database.write() as session:
        if drop_source(session, row_of(session, set_id, lock=True).id):
            summary = Message("Stopped fetching “%(name)s”.", name=set_id)
            audit.log(context, session, "feed.stopped", None, summary)


def drop_source(session: Session, set_id: str) -> bool:
    """Returns whether there was one. The set's row must be locked."""
    if row := session.get(SourceRow, set_id):
        session.delete(row)
        session.execute(update(FeedRow).filter_by(set_id=set_id).values(refusals=0))
        queue.cancel(session, FETCH, set_id)
    return row is not None


def _fetch(context: Context, job: Job) -> dt.datetime | None:
    """A server that fails is the feed's state, and no failure of the job."""
    with context.database.read() as session:
        row = session.get(SourceRow, job.subject)
    if not row:
        return None
    source, began = Source.model_validate(row.source), context.now()
    if source.left_out:
        return began + dt.timedelta(seconds=_LONGEST_BACK_OFF_S)
    values: dict[str, object] = {"tried_at": began, "failure": None}
    has_failed, asked_s = False, 0.0
    renew_records(context, row)
    try:
        if found := download(source, row.validators):
            has_failed = not _take(context, row, found.pages, source.options)
            # A refused file is asked for again, since its cause may be mended here.
            values["validators"] = {} if has_failed else found.validators
    except Problem as failure:
        values["failure"] = refusal_as_json(failure)
        has_failed, asked_s = True, _asked_pause_s(failure.headers, context.now())
    failures, next_at = 0, began + dt.timedelta(seconds=source.every_s)
    if has_failed:
        failures = row.failures + 1
        backed_off_s = min(source.every_s * 2 ** min(failures, 12), _LONGEST_BACK_OFF_S)
        next_at = context.now() + dt.timedelta(seconds=max(source.every_s, backed_off_s, asked_s))
    with context.database.write() as session:
        own = update(SourceRow).filter_by(set_id=job.subject)
        session.execute(own.values(values | {"failures": failures, "next_at": next_at}))
    return next_at


FETCH = JobKind(
    "fetch",
    Message("Fetching the readings of %(subject)s"),
    _fetch,
    is_quick=True,
    calls_out=True,
    retry=dt.timedelta(minutes=1),
)


def _take(context: Context, row: SourceRow, pages: Sequence[Upload], options: ReadOptions) -> bool:
    """Returns whether it was taken. If sites have changed, it is read again by the new table."""
    try:
        fresh = [replace(page, notes=[]) for page in pages]
        is_taken, said = True, receive(context, row.set_id, fresh, options).notes
    except (InputError, Problem) as refusal:
        is_taken, said = False, [refusal.message]
    if any(map(asks_for_site_table, said)) and renew_records(context, row, are_missed=True):
        return _take(context, row, pages, options)
    return is_taken


def _asked_pause_s(headers: Mapping[str, str], now: dt.datetime) -> float:
    """A date is by the server's clock, so it is measured from the reply's own."""
    if (asked := headers.get("Retry-After", "").strip()).isdecimal():
        return min(float(asked), _LONGEST_ASKED_PAUSE_S)
    if not (until := _moment(asked)):
        return 0
    pause = until - (_moment(headers.get("Date", "")) or now)
    return min(pause.total_seconds(), _LONGEST_ASKED_PAUSE_S)


def _moment(text: str) -> dt.datetime | None:
    try:
        moment = parsedate_to_datetime(text)
    except (ValueError, OverflowError):
        return None
    return moment.replace(tzinfo=moment.tzinfo or dt.UTC)
