"""The only writer of responses and their sums. Call it under the corridor's lock."""

import datetime as dt
from collections import Counter
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from sqlalchemy import ColumnElement, func, select, update
from sqlalchemy.orm import Session

from app.db.base import Base, add_to_counters
from app.responses.tables import Choice, CountRow, Ending, ResponseRow, Status, TotalRow

Key = tuple[object, ...]
Sums = dict[type[Base], Counter[Key]]


class _Kind(NamedTuple):
    """The columns of a response that decide which sums it is in."""

    corridor_id: str
    planned_date: dt.date
    entry: str
    planned_slot: int
    chosen_date: dt.date | None
    chosen_slot: int | None
    days_ahead: int
    source: str
    status: str

    @classmethod
    def of(cls, row: ResponseRow) -> "_Kind":
        return cls._make(getattr(row, name) for name in cls._fields)

    @property
    def choice(self) -> Choice:
        if self.chosen_slot is None:
            return Choice.UNDECIDED
        if self.chosen_date != self.planned_date:
            return Choice.OTHER_DATE
        if self.chosen_slot == self.planned_slot:
            return Choice.KEPT
        return Choice.EARLIER if self.chosen_slot < self.planned_slot else Choice.LATER


def current_response(
    session: Session, corridor_id: str, source: str, respondent: str, date: dt.date
) -> ResponseRow | None:
    return session.scalar(
        select(ResponseRow).filter_by(
            respondent=respondent,
            source=source,
            corridor_id=corridor_id,
            planned_date=date,
            ended_at=None,
        )
    )


def inherit_standing(row: ResponseRow, earlier: ResponseRow) -> None:
    """Answering again neither escapes a hold or an exclusion, nor forfeits a release."""
    row.exclusion_id, row.was_held = earlier.exclusion_id, earlier.was_held
    row.address_hash = earlier.address_hash
    if earlier.exclusion_id:
        row.status = Status.EXCLUDED
    elif earlier.status == Status.HELD:
        row.status = Status.HELD


def record(session: Session, row: ResponseRow, replacing: ResponseRow | None = None) -> None:
    if replacing:
        end(session, replacing, Ending.REPLACED, row.received_at)
    record_all(session, [row])


def record_all(session: Session, rows: list[ResponseRow]) -> None:
    session.add_all(rows)
    store_sums(session, _sums((_Kind.of(row), 1) for row in rows))


def end(session: Session, row: ResponseRow, ending: Ending, now: dt.datetime) -> None:
    if row.ended_at is None:
        store_sums(session, _sums([(_Kind.of(row), -1)]))
        row.ended_at, row.ending = now, ending
        # The row must give up its place in the unique index before another takes it.
        session.flush()


def restate(session: Session, which: ColumnElement[bool], status: Status, **columns: object) -> int:
    """Give many current responses another status at once. Returns how many there were."""
    kinds = list(_kinds(session, which))
    changes = [(kind, -n) for kind, n in kinds] + [(k._replace(status=status), n) for k, n in kinds]
    store_sums(session, _sums(changes))
    session.connection().execute(
        update(ResponseRow)
        .where(which, ResponseRow.ended_at.is_(None))
        .values(status=status, **columns)
    )
    return sum(responses for _, responses in kinds)


def forget_exclusion(session: Session, corridor_id: str, number: int) -> None:
    """Ended responses carry the mark too, and would pass it on if their plan came back."""
    marked = update(ResponseRow).filter_by(corridor_id=corridor_id, exclusion_id=number)
    session.connection().execute(marked.values(exclusion_id=None, was_held=False))


def recount(session: Session, corridor_id: str) -> Sums:
    """What the sums should be, from the responses themselves."""
    return _sums(_kinds(session, ResponseRow.corridor_id == corridor_id))


def store_sums(session: Session, changes: Sums) -> None:
    for table, counter in changes.items():
        names = [column.name for column in table.__table__.primary_key]
        rows = [dict(zip(names, key, strict=True), responses=n) for key, n in counter.items() if n]
        add_to_counters(session, table, "responses", rows)


def _kinds(session: Session, which: ColumnElement[bool]) -> Iterator[tuple[_Kind, int]]:
    columns = [getattr(ResponseRow, name) for name in _Kind._fields]
    query = select(*columns, func.count()).where(which, ResponseRow.ended_at.is_(None))
    for *values, responses in session.execute(query.group_by(*columns)):
        yield _Kind._make(values), responses


def _sums(changes: Iterable[tuple[_Kind, int]]) -> Sums:
    """Keys are in the order of each table's primary key."""
    counts, totals = Counter[Key](), Counter[Key]()
    for kind, change in changes:
        day = (kind.corridor_id, kind.planned_date)
        totals[*day, kind.days_ahead, kind.source, str(kind.status), str(kind.choice)] += change
        if kind.status == Status.COUNTED:
            slot = kind.planned_slot if kind.chosen_slot is None else kind.chosen_slot
            date = kind.chosen_date or kind.planned_date
            counts[*day, kind.entry, kind.planned_slot, date, slot] += change
    return {CountRow: counts, TotalRow: totals}
