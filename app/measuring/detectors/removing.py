"""Removing dates or stations from a set."""

from functools import partial

import numpy as np
from sqlalchemy.orm import Session

from app.base.access import audit
from app.base.context import Context
from app.base.problems import Problem
from app.measuring.detectors import blocks, hours, spans, store
from app.measuring.detectors.formats.notes import listing
from app.measuring.detectors.schemas import Removal, RemovalReply
from app.measuring.detectors.tables import SetRow
from models.arrays import Mask, Series
from models.errors import Message


def remove_readings(context: Context, set_id: str, removal: Removal) -> RemovalReply:
    """Without `confirm` it only counts. With it, it removes what was counted, or nothing."""
    with context.database.write() if removal.confirm else context.database.read() as session:
        row = store.row_of(session, set_id, lock=bool(removal.confirm))
        found = _counted(session, row, removal)
        if not (removal.confirm and found.first_date and found.last_date):
            return found
        if removal.confirm != found.confirm:
            raise Problem(
                "These readings have changed since they were counted, so none was removed.",
                status=409,
                field="confirm",
            )
        span_min = spans.minutes_of(row, removal)
        for number in spans.numbers(session, row, *span_min):
            stored = blocks.load(session, row, number)
            is_due = (span_min[0] <= stored.starts_min) & (stored.starts_min <= span_min[1])
            if (cells := np.outer(is_due, _is_chosen(removal, stored.km))).any():
                stored = blocks.trimmed(stored.without(cells))
                blocks.save(session, row, number, stored)
            hours.revise(session, row, number, stored, partial(_is_removed, row, removal))
        hours.sum_up(session, row)
        store.changed(context, session, row, found.first_date, found.last_date)
        done = Message(
            "Removed %(count)s readings of %(first)s to %(last)s at %(posts)s km from “%(name)s”.",
            name=set_id,
            first=found.first_date,
            last=found.last_date,
            count=found.readings,
            posts=listing(f"{km:g}" for km in found.km),
        )
        audit.log(context, session, "detectors.removed", None, done)
        return found.model_copy(update={"removed": True})


def _counted(session: Session, row: SetRow, removal: Removal) -> RemovalReply:
    count, digest, posts, ends_min = 0, 0, set[float](), list[int]()
    for part in spans.by_block(session, row, *spans.minutes_of(row, removal)):
        if len((part := blocks.trimmed(part.at(_is_chosen(removal, part.km)))).km):
            count, digest = count + int(part.present.sum()), digest + blocks.digest(part)
            posts.update(part.km.tolist())
            ends_min += part.starts_min[[0, -1]].tolist()
    first, last = store.dates_of(row, ends_min[0], ends_min[-1]) if count else (None, None)
    return RemovalReply(
        readings=count,
        km=sorted(posts),
        first_date=first,
        last_date=last,
        confirm=f"{digest % 2**64:016x}",
        removed=False,
    )


def _is_chosen(removal: Removal, km: Series) -> Mask:
    return np.isin(km.round(3), np.round(removal.km, 3)) | (not removal.km)


def _is_removed(row: SetRow, removal: Removal, records: hours.Records) -> Mask:
    is_due = hours.in_span(row, records, *spans.minutes_of(row, removal))
    return is_due & _is_chosen(removal, records["km"])
