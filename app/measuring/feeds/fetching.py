"""Fetching a set's readings on a schedule."""

import datetime as dt
from contextlib import suppress

from sqlalchemy import delete, update

from app.base.access import audit
from app.base.context import Context
from app.base.db.messages import refusal_as_json
from app.base.jobs import queue
from app.base.jobs.kinds import Job, JobKind
from app.base.problems import Problem
from app.measuring.detectors.store import check_zone, row_of
from app.measuring.feeds.download import download
from app.measuring.feeds.receiving import receive
from app.measuring.feeds.sources import Source
from app.measuring.feeds.tables import FeedRow, SourceRow
from models.errors import InputError, Message

_LONGEST_BACK_OFF_S, _LONGEST_ASKED_PAUSE_S = 900, 3600


def source_of(context: Context, set_id: str) -> Source | None:
    with context.database.read() as session:
        row = session.get(SourceRow, row_of(session, set_id).id)
    return Source.model_validate(row.source) if row else None


def start_fetching(context: Context, set_id: str, source: Source) -> None:
    """The first request is made at once."""
    now = context.now()
    with context.database.write() as session:
        zone = row_of(session, set_id, lock=True).timezone
        check_zone(source.options.timezone, zone, "options.timezone")
        session.execute(delete(SourceRow).filter_by(set_id=set_id))
        values = {"source": source.model_dump(mode="json"), "validators": {}, "failures": 0}
        session.add(SourceRow(set_id=set_id, set_at=now, next_at=now, **values))
        # A download from the old address may be under way.
        queue.cancel(session, FETCH, set_id)
        queue.ask(context, session, FETCH, set_id)
        summary = Message(
            "Set “%(name)s” to be fetched from %(address)s.",
            name=set_id,
            address=source.shown_address,
        )
        audit.log(context, session, "feed.fetching", None, summary)


def stop_fetching(context: Context, set_id: str) -> None:
    with context.database.write() as session:
        if row := session.get(SourceRow, row_of(session, set_id, lock=True).id):
            session.delete(row)
            session.execute(update(FeedRow).filter_by(set_id=set_id).values(refusals=0))
            queue.cancel(session, FETCH, set_id)
            summary = Message("Stopped fetching “%(name)s”.", name=set_id)
            audit.log(context, session, "feed.stopped", None, summary)


def _fetch(context: Context, job: Job) -> dt.datetime | None:
    """A server that fails is the feed's state, and no failure of the job."""
    with context.database.read() as session:
        if not (row := session.get(SourceRow, job.subject)):
            return None
    source, began = Source.model_validate(row.source), context.now()
    values: dict[str, object] = {"tried_at": began, "failures": 0, "failure": None}
    next_at = began + dt.timedelta(seconds=source.every_s)
    try:
        if found := download(source, row.validators):
            # A refusal is kept with the feed. That file is asked for again, since its cause
            # may be mended here.
            values["validators"] = {}
            with suppress(InputError, Problem):
                receive(context, job.subject, [found.upload], source.options)
                values["validators"] = found.validators
    except Problem as failure:
        values |= {"failures": row.failures + 1, "failure": refusal_as_json(failure)}
        next_at = context.now() + _pause(source, row.failures + 1, failure)
    with context.database.write() as session:
        own = update(SourceRow).filter_by(set_id=job.subject)
        session.execute(own.values(values | {"next_at": next_at}))
    return next_at


FETCH = JobKind(
    "fetch",
    Message("Fetching the readings of %(subject)s"),
    _fetch,
    is_quick=True,
    calls_out=True,
    retry=dt.timedelta(minutes=1),
)


def _pause(source: Source, failures: int, failure: Problem) -> dt.timedelta:
    backed_off_s = min(source.every_s * 2 ** min(failures, 12), _LONGEST_BACK_OFF_S)
    asked = failure.headers.get("Retry-After", "")
    asked_s = min(int(asked[:9]), _LONGEST_ASKED_PAUSE_S) if asked.isdecimal() else 0
    return dt.timedelta(seconds=max(source.every_s, backed_off_s, asked_s))
