"""The only writer of responses and their sums. Call it under the corridor's lock."""

import datetime as dt
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple

from sqlalchemy import ColumnElement, bindparam, func, select, update
from sqlalchemy.orm import Session

from app.base.db.base import Base, add_to_counters
from app.forecasting.corridors.road import CountChange, Road
from app.forecasting.corridors.service import touch
from app.forecasting.forecasts.tables import CountRow
from app.forecasting.responses.tables import Choice, Ending, ResponseRow, Status, TotalRow

Key = tuple[Any, ...]
Sums = dict[type[Base], Counter[Key]]


_UNANNOUNCED = "count changes"
# By respondent alone, which leaves the database only the index that starts with it.
_CURRENT = select(ResponseRow).where(
    ResponseRow.respondent.in_(bindparam("respondents", expanding=True)),
    ResponseRow.ended_at.is_(None),
)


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
    found = session.scalars(_CURRENT, {"respondents": [respondent]}).all()
    wanted = (corridor_id, source, date)
    return next((r for r in found if (r.corridor_id, r.source, r.planned_date) == wanted), None)


def voice_of(row: ResponseRow) -> Key:
    """What a current response has to itself, within its corridor."""
    return row.source, row.respondent, row.planned_date


def current_responses(session: Session, rows: list[ResponseRow]) -> dict[Key, ResponseRow]:
    """By voice, those that the given rows of one corridor might replace."""
    found = session.scalars(_CURRENT, {"respondents": [row.respondent for row in rows]})
    return {voice_of(row): row for row in found if row.corridor_id == rows[0].corridor_id}


def inherit_standing(row: ResponseRow, earlier: ResponseRow) -> None:
    """Answering again neither escapes a hold or an exclusion, nor forfeits a release."""
    row.exclusion_id, row.was_held = earlier.exclusion_id, earlier.was_held
    row.address_hash = earlier.address_hash
    if row.status == Status.MISSES_BOTTLENECK:
        return
    if earlier.exclusion_id:
        row.status = Status.EXCLUDED
    elif earlier.status == Status.HELD:
        row.status = Status.HELD


def record(session: Session, row: ResponseRow, replacing: ResponseRow | None = None) -> None:
    record_all(session, [row], [replacing] if replacing else [])


def record_all(
    session: Session, rows: list[ResponseRow], replacing: Sequence[ResponseRow] = ()
) -> None:
    """A row may be in both lists, if a later one has already replaced it."""
    ended = _end(session, replacing, Ending.REPLACED, rows[-1].received_at)
    session.add_all(rows)
    _count(session, [*ended, *((_Kind.of(row), +1) for row in rows)])


def end(session: Session, row: ResponseRow, ending: Ending, now: dt.datetime) -> None:
    _count(session, _end(session, [row], ending, now))


def announce(session: Session, road: Road) -> Road:
    """`touch`, for a transaction that has done nothing but record and end responses."""
    return touch(session, road, only=session.info.pop(_UNANNOUNCED, []))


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


def _end(
    session: Session, rows: Sequence[ResponseRow], ending: Ending, now: dt.datetime
) -> list[tuple[_Kind, int]]:
    current = [row for row in rows if row.ended_at is None]
    for row in current:
        row.ended_at, row.ending = now, ending
    # They must give up their places in the unique index before others take them.
    session.flush()
    return [(_Kind.of(row), -1) for row in current]


def _count(session: Session, changes: list[tuple[_Kind, int]]) -> None:
    sums = _sums(changes)
    store_sums(session, sums)
    session.info.setdefault(_UNANNOUNCED, []).extend(
        CountChange(planned.toordinal(), entry, planned_slot, chosen.toordinal(), chosen_slot, n)
        for (_, planned, entry, planned_slot, chosen, chosen_slot), n in sums[CountRow].items()
        if n
    )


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
