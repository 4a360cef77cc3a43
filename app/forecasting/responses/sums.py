"""The sums of responses that forecasts and the console read instead of the responses."""

import datetime as dt
from collections import defaultdict
from collections.abc import Iterable, Iterator
from operator import attrgetter
from typing import Any, NamedTuple

from sqlalchemy import ColumnElement, func, select
from sqlalchemy.orm import Session

from app.base.db.base import Base, add_to_counters
from app.forecasting.changes.steps import CountChange
from app.forecasting.forecasts.tables import CountRow
from app.forecasting.responses.tables import Choice, ResponseRow, Status, TotalRow

Key = tuple[Any, ...]


class Kind(NamedTuple):
    """The columns of a response that decide which sums it is in, and with what weight."""

    corridor_id: str
    planned_date: dt.date
    entry: str
    planned_slot: int
    chosen_date: dt.date | None
    chosen_slot: int | None
    days_ahead: int
    source: str
    status: str
    weight: float

    @classmethod
    def of(cls, row: ResponseRow) -> "Kind":
        return cls._make(_columns_of_kind(row))

    @property
    def choice(self) -> Choice:
        if self.chosen_slot is None:
            return Choice.UNDECIDED
        if self.chosen_date != self.planned_date:
            return Choice.OTHER_DATE
        if self.chosen_slot == self.planned_slot:
            return Choice.KEPT
        return Choice.EARLIER if self.chosen_slot < self.planned_slot else Choice.LATER


_columns_of_kind = attrgetter(*Kind._fields)


def kinds_among(session: Session, which: ColumnElement[bool]) -> Iterator[tuple[Kind, int]]:
    """How many current responses there are of each kind."""
    columns = [getattr(ResponseRow, name) for name in Kind._fields]
    query = select(*columns, func.count()).where(which, ResponseRow.ended_at.is_(None))
    for *values, responses in session.execute(query.group_by(*columns)):
        yield Kind._make(values), responses


class Sums:
    """Changes to the rows of both tables, each under its primary key."""

    def __init__(self) -> None:
        self._rows: dict[type[Base], defaultdict[Key, list[Any]]] = {
            CountRow: defaultdict(lambda: [0, 0.0]),
            TotalRow: defaultdict(lambda: [0]),
        }

    @classmethod
    def corrections(cls, session: Session, corridor_id: str) -> "Sums":
        """What the stored sums lack, by a recount of the responses themselves."""
        sums = cls()
        for kind, responses in kinds_among(session, ResponseRow.corridor_id == corridor_id):
            sums.add(kind, responses)
        for table in sums._rows:
            width = len(list(table.__table__.primary_key))
            for row in session.execute(select(table.__table__).filter_by(corridor_id=corridor_id)):
                sums._add(table, tuple(row[:width]), (-stored for stored in row[width:]))
        return sums

    def __len__(self) -> int:
        return sum(len(self._changed(table)) for table in self._rows)

    def add(self, kind: Kind, responses: int) -> None:
        day, how = (kind.corridor_id, kind.planned_date), (str(kind.status), str(kind.choice))
        self._add(TotalRow, (*day, kind.days_ahead, kind.source, *how), [responses])
        if kind.status == Status.COUNTED:
            slot = kind.planned_slot if kind.chosen_slot is None else kind.chosen_slot
            key = (*day, kind.entry, kind.planned_slot, kind.chosen_date or kind.planned_date, slot)
            self._add(CountRow, key, [responses, responses * kind.weight])

    def store(self, session: Session) -> None:
        for table in self._rows:
            names = table.__table__.c.keys()
            rows = [dict(zip(names, row, strict=True)) for row in self._changed(table)]
            add_to_counters(session, table, rows)

    @property
    def count_changes(self) -> list[CountChange]:
        return [
            CountChange(planned.toordinal(), entry, slot, chosen.toordinal(), *rest)
            for _, planned, entry, slot, chosen, *rest in self._changed(CountRow)
        ]

    def _add(self, table: type[Base], key: Key, amounts: Iterable[float]) -> None:
        row = self._rows[table][key]
        for place, amount in enumerate(amounts):
            row[place] += amount

    def _changed(self, table: type[Base]) -> list[Key]:
        return [(*key, *amounts) for key, amounts in self._rows[table].items() if any(amounts)]
