"""A set's readings as they stand: its blocks, with the batches that are not yet folded."""

import datetime as dt
from collections.abc import Iterator
from zoneinfo import ZoneInfo

from sqlalchemy import select
from sqlalchemy.orm import Session

from app.measuring.detectors import blocks, hours
from app.measuring.detectors.blocks import BLOCK_MIN, NO_END_MIN
from app.measuring.detectors.schemas import Dates
from app.measuring.detectors.tables import HourRow, SetRow
from models.detectors.readings import Readings


def minutes_of(row: SetRow, dates: Dates) -> tuple[int, int]:
    def midnight_min(date: dt.date) -> int:
        return int(dt.datetime.combine(date, dt.time(), ZoneInfo(row.timezone)).timestamp()) // 60

    return (
        midnight_min(dates.first_date) if dates.first_date else 0,
        midnight_min(dates.last_date + dt.timedelta(1)) - 1 if dates.last_date else NO_END_MIN,
    )


def numbers(session: Session, row: SetRow, first_min: int, last_min: int) -> list[int]:
    """Of the blocks that may have a reading in the span."""
    every = {*blocks.summaries(session, row.id), *unfolded(session, row)}
    return sorted(n for n in every if first_min // BLOCK_MIN <= n <= last_min // BLOCK_MIN)


def block(
    session: Session, row: SetRow, number: int, first_min: int = 0, last_min: int = NO_END_MIN
) -> Readings:
    """The intervals of one block that start in the span."""
    start_min, end_min = blocks.span_of(number)
    span_min = max(first_min, start_min), min(last_min, end_min)
    stored = blocks.within(blocks.load(session, row, number), *span_min)
    return hours.laid_over(stored, row, hours.records_of(session, row, *span_min))


def by_block(session: Session, row: SetRow, first_min: int, last_min: int) -> Iterator[Readings]:
    for number in numbers(session, row, first_min, last_min):
        yield block(session, row, number, first_min, last_min)


def digests(session: Session, row: SetRow) -> dict[int, int]:
    """A block's arrays are read only while a batch that reaches back into them is unfolded."""
    stored = blocks.summaries(session, row.id)
    found = {number: summary["digest"] for number, summary in stored.items()}
    for number in unfolded(session, row):
        records = hours.records_of(session, row, *blocks.span_of(number))
        if not len((added := hours.laid_over(blocks.nothing(row), row, records)).starts_min):
            continue
        if number in stored and added.starts_min[0] <= stored[number]["last_min"]:
            found[number] = blocks.digest(block(session, row, number))
        else:
            found[number] = (found.get(number, 0) + blocks.digest(added)) % 2**64
    return dict(sorted(found.items()))


def unfolded(session: Session, row: SetRow) -> list[int]:
    """The blocks that batches wait for. An interval may begin in the hour before its records."""
    held = session.scalars(select(HourRow.hour).filter_by(set_id=row.id))
    return sorted({60 * each // BLOCK_MIN for hour in held for each in (hour - 1, hour)})
