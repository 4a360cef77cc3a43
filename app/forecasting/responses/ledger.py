"""The only writer of responses and their sums."""

import datetime as dt
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any, cast

from sqlalchemy import ColumnElement, bindparam, insert, select, update
from sqlalchemy.orm import Session

from app.base.context import Context
from app.base.db.locks import has_one_writer, lock_names
from app.forecasting.changes.service import record_change
from app.forecasting.changes.steps import dates_of
from app.forecasting.changes.tables import Changed
from app.forecasting.corridors.corridor import Corridor
from app.forecasting.corridors.service import load_corridor
from app.forecasting.forecasts.changes import changing, changing_together, lock_row
from app.forecasting.responses.networks import reweighings
from app.forecasting.responses.sums import Kind, Sums, kinds_among
from app.forecasting.responses.tables import FORWARDING, Ending, ResponseRow, Status

# By respondent alone, which leaves the database only the index that starts with it.
_CURRENT = select(ResponseRow.__table__).where(ResponseRow.ended_at.is_(None))
_OF_SEVERAL = _CURRENT.where(ResponseRow.respondent.in_(bindparam("respondents", expanding=True)))
# A statement with a list is put together anew each time.
_OF_ONE = _CURRENT.where(ResponseRow.respondent == bindparam("respondent"))
_NETWORKS = select(ResponseRow.network).where(
    ResponseRow.respondent == bindparam("device"), ResponseRow.ended_at.is_(None)
)
_COLUMNS = [column.name for column in ResponseRow.__table__.c if not column.primary_key]
_ADD = insert(ResponseRow)
_END = update(ResponseRow).where(ResponseRow.id == bindparam("row"))


class Ledger:
    """Changes to one corridor's responses, which `settle` writes with all that follows.

    It uses ready-made statements, to keep the ORM's bookkeeping out of the time under the lock.
    """

    def __init__(self, context: Context, session: Session, corridor: Corridor) -> None:
        self.session, self.corridor, self.now = session, corridor, context.now()
        self.changed_dates: set[dt.date] = set()
        self._context, self._most_weight = context, context.settings.network_weight
        self._begin()

    def add(self, row: ResponseRow) -> None:
        self._added.append(row)
        self._count(row, +1)

    def end(self, row: ResponseRow, ending: Ending = Ending.REPLACED) -> None:
        if row.ended_at or row.id in self._ended:
            return
        if row.id:
            self._ended[row.id] = {"row": row.id, "ended_at": self.now, "ending": ending}
        else:
            row.ended_at, row.ending = self.now, ending
        self._count(row, -1)

    def restate(self, which: ColumnElement[bool], status: Status, **columns: object) -> int:
        """Give many current responses another status at once. Returns how many there were."""
        row = ResponseRow
        networks = select(row.network, row.planned_date, row.chosen_date).distinct()
        current = networks.where(which, row.ended_at.is_(None))
        for network, planned, chosen in self.session.execute(current):
            self._restated |= {(network, planned), (network, chosen or planned)}
        return self._rewrite(which, {"status": status}, columns)

    def forget_exclusion(self, number: int) -> None:
        """Ended responses carry the mark too, and would pass it on if their plan came back."""
        marked = update(ResponseRow).filter_by(corridor_id=self.corridor.id, exclusion_id=number)
        self.session.connection().execute(marked.values(exclusion_id=None, was_held=False))

    def settle(self, *, lock: bool = False) -> None:
        """Store the responses, share out their networks' weights, and bring the sums into line."""
        if not (self._added or self._ended or self._restated or self._sums or lock):
            return
        connection = self.session.connection()
        # First, so that they have left the unique index.
        if self._ended:
            connection.execute(_END, list(self._ended.values()))
        given = map(vars, self._added)
        values = [{name: row.get(name) for name in _COLUMNS} for row in given]
        if len(values) == 1:
            key: Any = connection.execute(_ADD, values[0]).inserted_primary_key
            self._added[0].id = key.id
        elif values:
            connection.execute(_ADD, values)
        touched = self._touched_networks()
        for which, weight in reweighings(
            self.session, self.corridor.id, touched, self._most_weight
        ):
            self._rewrite(which, {"weight": weight}, {})
        if lock:
            self.corridor = load_corridor(self.session, self.corridor.id, lock=True)
        self._sums.store(self.session)
        if changes := self._sums.count_changes:
            dates = dates_of(changes)
            self.corridor = record_change(
                self._context, self.session, self.corridor, Changed.RESPONSES, dates, changes
            )
            self.changed_dates |= dates
        self._begin()

    def _begin(self) -> None:
        self._added: list[ResponseRow] = []
        self._ended: dict[int, dict[str, object]] = {}
        self._sums = Sums()
        self._network_changes: Counter[tuple[str | None, float, dt.date, dt.date]] = Counter()
        self._restated: set[tuple[str | None, dt.date]] = set()

    def _touched_networks(self) -> set[tuple[str, dt.date]]:
        """A response that replaces one of the same weight and dates changes no share."""
        changed = {
            (network, date)
            for (network, _, *dates), change in self._network_changes.items()
            for date in dates
            if change
        }
        return {(network, date) for network, date in changed | self._restated if network}

    def _count(self, row: ResponseRow, change: int) -> None:
        self._sums.add(Kind.of(row), change)
        if row.status == Status.COUNTED:
            dates = row.planned_date, row.chosen_date or row.planned_date
            self._network_changes[row.network, row.weight, *dates] += change

    def _rewrite(
        self, which: ColumnElement[bool], summed: dict[str, Any], others: dict[str, object]
    ) -> int:
        kinds = list(kinds_among(self.session, which))
        for kind, responses in kinds:
            self._sums.add(kind, -responses)
            self._sums.add(kind._replace(**summed), responses)
        current = update(ResponseRow).where(which, ResponseRow.ended_at.is_(None))
        self.session.connection().execute(current.values(summed | others))
        return sum(responses for _, responses in kinds)


@contextmanager
def ledger_of(context: Context, corridor_id: str) -> Iterator[Ledger]:
    """One transaction under the corridor's lock. Afterwards, `road` is the changed corridor."""
    with changing(context, corridor_id) as (session, corridor):
        ledger = Ledger(context, session, corridor)
        yield ledger
        ledger.settle()


@contextmanager
def ledger_for_programs(context: Context, corridor_id: str) -> Iterator[Ledger]:
    """For responses sent over the API. They share no weight, so drivers go on beside them."""
    with context.database.write() as session:
        ledger = Ledger(context, session, lock_row(context, session, corridor_id))
        yield ledger
        ledger.settle()


@contextmanager
def ledger_for_device(
    context: Context, corridor: Corridor, device: str, network: str
) -> Iterator[Ledger]:
    """For one device's own responses. Others on the corridor wait only while the sums are stored.

    Locks are always taken in this order: the corridor, shared; the device; the networks whose
    weights may change; and last the corridor's row.
    """
    with changing_together(context, corridor) as (session, current):
        is_alone = has_one_writer(session)
        if not is_alone:
            lock_names(session, [f"device:{device}"])
            networks = [network, *session.connection().scalars(_NETWORKS, {"device": device})]
            lock_names(session, (f"network:{corridor.id}:{each}" for each in networks if each))
        ledger = Ledger(context, session, current)
        yield ledger
        ledger.settle(lock=not is_alone)


def current_responses(session: Session, respondents: Sequence[str | None]) -> list[ResponseRow]:
    """From every source and on every corridor, oldest first. They can only be read."""
    if len(respondents) == 1:
        found = session.connection().execute(_OF_ONE, {"respondent": respondents[0]})
    else:
        found = session.connection().execute(_OF_SEVERAL, {"respondents": respondents})
    return cast(list[ResponseRow], sorted(found, key=lambda row: row.id))


def inherit_standing(row: ResponseRow, earlier: ResponseRow) -> None:
    """Answering again escapes no hold, exclusion or network, and forfeits no release."""
    row.exclusion_id, row.was_held = earlier.exclusion_id, earlier.was_held
    row.hold_id, row.first_id = earlier.hold_id, earlier.first_id or earlier.id
    row.address_hash, row.weight = earlier.address_hash, earlier.weight
    row.network = earlier.network or row.network
    for name in FORWARDING:
        setattr(row, name, getattr(earlier, name))
    if row.status == Status.MISSES_BOTTLENECK:
        return
    if earlier.exclusion_id:
        row.status = Status.EXCLUDED
    elif earlier.status == Status.HELD:
        row.status = Status.HELD
