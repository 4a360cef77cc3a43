"""Once a day, the readings of batches that have settled are moved into the blocks."""

import datetime as dt
from functools import partial

from sqlalchemy import func, select

from app.base.context import Context
from app.base.jobs.kinds import Job, JobKind
from app.measuring.detectors import blocks, hours, spans
from app.measuring.detectors.store import find_row
from app.measuring.detectors.tables import HourRow
from models.errors import Message

FOLD_EVERY = dt.timedelta(days=1)
# Until then, a late minute is still pooled with the others of its interval.
KEPT_FOR = dt.timedelta(days=2)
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
    now = context.now()
    with context.database.write() as session:
        if not (row := find_row(session, set_id, lock=True)):
            return False
        until_min = int((now - KEPT_FOR).timestamp()) // 3600 * 60 - 1
        for number in spans.unfolded(session, row):
            first_min, last_min = blocks.span_of(number)
            # Hours that a sender is still filling in wait for the next time.
            busy_hour = session.scalar(
                select(func.min(HourRow.hour))
                .filter_by(set_id=set_id)
                .where(HourRow.hour >= first_min // 60, HourRow.changed_at >= now - _SETTLED_AFTER)
            )
            last_min = min(last_min, until_min, 60 * busy_hour - 1 if busy_hour else until_min)
            if len(records := hours.records_of(session, row, first_min, last_min)):
                after = hours.laid_over(blocks.load(session, row, number), row, records)
                blocks.save(session, row, number, after)
                is_due = partial(hours.in_span, row, first_min=first_min, last_min=last_min)
                hours.revise(session, row, number, after, is_due)
                hours.sum_up(session, row)
                return True
    return False
