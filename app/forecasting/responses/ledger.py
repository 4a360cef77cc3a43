"""The only writer of responses and their sums."""

import datetime as dt
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from typing import Any

from sqlalchemy import ColumnElement, bindparam, select, update
from sqlalchemy.orm import Session

from app.base.context import Context
from app.forecasting.corridors.road import Road
from app.forecasting.corridors.service import touch
from app.forecasting.forecasts.changes import changing
from app.forecasting.responses.networks import reweighings
from app.forecasting.responses.sums import Kind, Sums, kinds_among
from app.forecasting.responses.tables import Ending, ResponseRow, Status

# By respondent alone, which leaves the database only the index that starts with it.
_CURRENT = select(ResponseRow).where(
    ResponseRow.respondent.in_(bindparam("respondents", expanding=True)),
    ResponseRow.ended_at.is_(None),
)


class Ledger:
    """Changes to one locked corridor's responses. `settle` brings all else into line with them."""

    def __init__(self, context: Context, session: Session, road: Road) -> None:
        self.session, self.road, self.now = session, road, context.now()
        self._most_weight = context.settings.network_weight
        self._sums = Sums()
        self._touched: set[tuple[str, dt.date]] = set()

    def add(self, row: ResponseRow) -> None:
        self.session.add(row)
        self._count(row, +1)

    def end(self, row: ResponseRow, ending: Ending = Ending.REPLACED) -> None:
        if row.ended_at is None:
            row.ended_at, row.ending = self.now, ending
            self._count(row, -1)

    def restate(self, which: ColumnElement[bool], status: Status, **columns: object) -> int:
        """Give many current responses another status at once. Returns how many there were."""
        row = ResponseRow
        networks = select(row.network, row.planned_date, row.chosen_date).distinct()
        for found in self.session.execute(networks.where(which, row.ended_at.is_(None))):
            self._touch(*found)
        return self._rewrite(which, {"status": status}, columns)

    def forget_exclusion(self, number: int) -> None:
        """Ended responses carry the mark too, and would pass it on if their plan came back."""
        marked = update(ResponseRow).filter_by(corridor_id=self.road.id, exclusion_id=number)
        self.session.connection().execute(marked.values(exclusion_id=None, was_held=False))

    def settle(self) -> None:
        """Share out the networks' weights, store the sums, and tell the workers what changed."""
        # A flush updates before it inserts, so ended rows have left the unique index in time.
        self.session.flush()
        for which, weight in reweighings(
            self.session, self.road.id, self._touched, self._most_weight
        ):
            self._rewrite(which, {"weight": weight}, {})
        sums, self._sums, self._touched = self._sums, Sums(), set()
        sums.store(self.session)
        if changes := sums.count_changes:
            self.road = touch(self.session, self.road, only=changes)

    def _count(self, row: ResponseRow, change: int) -> None:
        self._sums.add(Kind.of(row), change)
        if row.status == Status.COUNTED:
            self._touch(row.network, row.planned_date, row.chosen_date)

    def _touch(self, network: str | None, *dates: dt.date | None) -> None:
        self._touched |= {(network, date) for date in dates if network and date}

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
    with changing(context, corridor_id) as (session, road):
        ledger = Ledger(context, session, road)
        yield ledger
        ledger.settle()


def current_responses(session: Session, respondents: Collection[str | None]) -> list[ResponseRow]:
    """From every source and on every corridor, oldest first."""
    found = session.scalars(_CURRENT, {"respondents": list(respondents)})
    return sorted(found, key=lambda row: row.id)


def inherit_standing(row: ResponseRow, earlier: ResponseRow) -> None:
    """Answering again escapes no hold, exclusion or network, and forfeits no release."""
    row.exclusion_id, row.was_held = earlier.exclusion_id, earlier.was_held
    row.hold_id, row.first_id = earlier.hold_id, earlier.first_id or earlier.id
    row.address_hash, row.weight = earlier.address_hash, earlier.weight
    row.network = earlier.network or row.network
    if row.status == Status.MISSES_BOTTLENECK:
        return
    if earlier.exclusion_id:
        row.status = Status.EXCLUDED
    elif earlier.status == Status.HELD:
        row.status = Status.HELD
