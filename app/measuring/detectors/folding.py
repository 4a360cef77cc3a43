"""Once a day, the readings of batches that have settled are moved into the blocks."""

import datetime as dt

import numpy as np
from sqlalchemy import select

from app.base.context import Context
from app.base.jobs.kinds import Job, JobKind
from app.measuring.detectors import blocks, hours
from app.measuring.detectors.store import find_row
from app.measuring.detectors.tables import HourRow
from models.errors import Message

FOLD_EVERY = dt.timedelta(days=1)
# Until then, a late minute is still pooled with the others of its interval.
_KEPT_FOR = dt.timedelta(days=2)
_SETTLED_AFTER = dt.timedelta(hours=1)


def _fold(context: Context, job: Job) -> dt.datetime | None:
    while _fold_a_block(context, job.subject):
        pass
    with context.database.read() as session:
        left = session.scalar(select(HourRow.hour).filter_by(set_id=job.subject).limit(1))
    return None if left is None else context.now() + FOLD_EVERY


FOLD = JobKind(
    "fold", Message("Filing the readings of %(subject)s"), _fold, retry=dt.timedelta(minutes=5)
)


def _fold_a_block(context: Context, set_id: str) -> bool:
    """One transaction moves them, so they are in one place or the other whatever happens."""
    settled = (
        select(HourRow)
        .filter_by(set_id=set_id)
        .where(
            HourRow.hour < int((context.now() - _KEPT_FOR).timestamp()) // 3600,
            HourRow.changed_at < context.now() - _SETTLED_AFTER,
        )
        .order_by(HourRow.hour)
    )
    with context.database.write() as session:
        row = find_row(session, set_id, lock=True)
        if not (row and (first := session.scalar(settled.limit(1)))):
            return False
        end_min = (60 * first.hour // blocks.BLOCK_MIN + 1) * blocks.BLOCK_MIN
        due = session.scalars(settled.where(HourRow.hour < end_min // 60)).all()
        row.summary = old = blocks.whole_summary(session, row)
        # An interval may begin in the hour before.
        stored = blocks.stored(session, set_id, (60 * first.hour - 60, end_min - 1))
        before = blocks.unpacked(row, stored)
        after = hours.laid_over(before, row, hours.unpacked(hour.records for hour in due))
        for hour in due:
            session.delete(hour)
        if after is not before:
            new = blocks.summary_of(after, row.timezone)
            km = np.union1d(old["km"], new["km"]).tolist()
            row.summary = old | {
                "km": km,
                "stations": len(km),
                "readings": old["readings"] + new["readings"] - int(before.present.sum()),
                "first_date": min(filter(None, (old["first_date"], new["first_date"]))),
                "last_date": max(old["last_date"] or "", new["last_date"]),
                "last_min": max(old["last_min"] or 0, new["last_min"]),
            }
            blocks.rewrite(session, row, blocks.packed(after))
    return True
