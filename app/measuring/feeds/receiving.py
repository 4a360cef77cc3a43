"""Reading what arrived, and keeping a record of how it fared."""

import datetime as dt
from collections.abc import Sequence
from functools import partial

import numpy as np
from sqlalchemy.orm import Session

from app.base.context import Context
from app.base.db.base import Document
from app.base.db.messages import message_as_json, message_from_json, refusal_as_json
from app.base.fields import check_id
from app.base.files.upload import Upload
from app.base.problems import Problem
from app.measuring.detectors.formats.options import ReadOptions
from app.measuring.detectors.recent import Batch, Freshness, add_batch, freshness
from app.measuring.detectors.sets import define_set
from app.measuring.detectors.store import check_zone, find_row, no_set
from app.measuring.feeds.bodies import rows_in
from app.measuring.feeds.checking import batch_of
from app.measuring.feeds.schemas import BatchReply
from app.measuring.feeds.tables import FeedRow
from app.measuring.feeds.target import Target, target_of
from app.measuring.live.correcting import correct_followers
from models.detectors.readings import check_size
from models.errors import InputError, Message

_CLEAN_FOR_S, _LASTING_MIN = 900, 60
_SAID = ("notes", "faults")


def receive(
    context: Context, set_id: str, uploads: Sequence[Upload], options: ReadOptions
) -> BatchReply:
    """Take the good readings. With a time zone in `options`, a missing set is created."""
    try:
        reply = _take(context, set_id, uploads, options)
    except (InputError, Problem) as refusal:
        note_refusal(context, set_id, refusal)
        raise
    with context.database.write() as session:
        if feed := _feed_to_change(session, set_id):
            said = {name: list(map(message_as_json, getattr(reply, name))) for name in _SAID}
            run = _run_of_faults(feed.last_batch, context.now(), next(iter(reply.faults), None))
            feed.last_batch = reply.model_dump(mode="json") | said | {"run_of_faults": run}
            feed.refusals = 0
    return reply


def take_batch(context: Context, set_id: str, batch: Batch) -> bool:
    """Returns whether it changed anything.

    A repeat corrects the forecasts too, in case the first try was cut short before it could.
    """
    has_changed = add_batch(context, set_id, batch)
    correct_followers(context, set_id)
    return has_changed


def note_refusal(context: Context, set_id: str, refusal: InputError | Problem) -> None:
    with context.database.write() as session:
        if feed := _feed_to_change(session, set_id):
            feed.refusal, feed.refused_at = refusal_as_json(refusal), context.now()
            feed.refusals += 1
            if feed.last_batch:
                run = _run_of_faults(feed.last_batch, context.now(), refusal.message)
                feed.last_batch = feed.last_batch | {"run_of_faults": run}


def stored_batch(stored: Document) -> BatchReply:
    said = {name: list(map(message_from_json, stored[name])) for name in _SAID}
    return BatchReply(**stored | said)


def lasting_fault(stored: Document | None) -> Message | None:
    """Of a feed whose last batch was taken: why most of that was not, or what keeps going wrong."""
    if not (stored and (run := stored["run_of_faults"])):
        return None
    fault = message_from_json(run["fault"])
    if stored["passed_over"] >= stored["taken"]:
        return Message(
            "Its last batch had %(count)s readings passed over and %(taken)s taken. %(reason)s",
            count=stored["passed_over"],
            taken=stored["taken"],
            reason=fault,
        )
    if (minutes := int(run["until_s"] - run["since_s"]) // 60) >= _LASTING_MIN:
        return Message(
            "Batches have had faults for %(minutes)s min. %(reason)s", minutes=minutes, reason=fault
        )
    return None


def _take(
    context: Context, set_id: str, uploads: Sequence[Upload], options: ReadOptions
) -> BatchReply:
    if not (target := target_of(context, set_id)):
        if not options.timezone:
            raise no_set(set_id)
        check_id(set_id, "set")
        target = Target(options.timezone, context.now())
    check_zone(options.timezone, target.timezone)
    files, notes = rows_in(uploads, options, target)
    batch, account = batch_of(files, target, partial(_freshness, context, set_id))
    notes += account.notes
    if target.step_min is None:
        check_size(1, len(np.unique(batch.km)))
        with context.database.write() as session:
            define_set(context, session, set_id, target.timezone, batch.interval_s)
        seconds = batch.interval_s
        notes.append(Message("The set was created, for readings every %(s)s s.", s=seconds))
    has_changed = take_batch(context, set_id, batch)
    return BatchReply(
        taken=len(batch.km),
        passed_over=account.passed_over,
        faults=account.faults,
        stations=len(np.unique(batch.km)),
        first_time=target.moment(batch.starts_s.min()),
        last_time=target.moment(batch.starts_s.max()),
        without_speed=int((~(batch.speed_kmh > 0)).sum()),
        changed=has_changed,
        notes=notes,
    )


def _freshness(context: Context, set_id: str) -> Freshness:
    with context.database.read() as session:
        return freshness(session, set_id)


def _run_of_faults(last: Document | None, now: dt.datetime, fault: Message | None) -> Document:
    """A clean batch ends it only after a while, since that may be of other stations."""
    run: Document = (last or {}).get("run_of_faults", {})
    now_s = now.timestamp()
    if fault:
        return {"since_s": now_s} | run | {"until_s": now_s, "fault": message_as_json(fault)}
    return run if run and now_s - run["until_s"] <= _CLEAN_FOR_S else {}


def _feed_to_change(session: Session, set_id: str) -> FeedRow | None:
    if not find_row(session, set_id, lock=True):
        return None
    session.add(feed := session.get(FeedRow, set_id) or FeedRow(set_id=set_id, refusals=0))
    return feed
