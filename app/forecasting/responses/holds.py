"""Hold groups of web answers that honest drivers would not give, and say why."""

import datetime as dt
import threading
from collections.abc import Sequence
from typing import Any

import numpy as np
from cachetools import LRUCache
from sqlalchemy import Row, bindparam, select
from sqlalchemy.orm import Session

from app.base.access import audit
from app.base.context import Context
from app.forecasting.corridors.corridor import Corridor
from app.forecasting.responses.ledger import Ledger, ledger_of
from app.forecasting.responses.reasons import reason_for, trait_of
from app.forecasting.responses.tables import IS_COUNTED, HoldRow, ResponseRow, Status, moved_to
from models.errors import Message
from models.influence.screening import LEAST_IN_A_GROUP, Group, implausible_groups
from models.influence.traits import ANOTHER_DATE, Answers

_LATEST_ANSWERS = 2000
_SOON = dt.timedelta(hours=3)
# An answer's effect falls as the weight on its date grows, so a busy date is screened less often.
_WEIGHT_FOR_EACH_UNSCREENED = 150

_Stored = Row[*tuple[Any, ...]]
_row = ResponseRow
_latest = (
    select(_row.id, _row.first_id, _row.network, _row.status, _row.weight, _row.hold_id)
    .add_columns(_row.planned_date, _row.planned_slot, _row.chosen_date, _row.chosen_slot)
    .add_columns(_row.received_at)
    .where(_row.corridor_id == bindparam("corridor"), _row.ended_at.is_(None))
    .where(_row.network.is_not(None))
    .limit(_LATEST_ANSWERS)
)
_PLANNED = _latest.where(_row.planned_date == bindparam("date")).order_by(_row.id.desc())
# The sum keeps the database from reading the whole corridor in the order of its ids.
_MOVED_IN = _latest.where(moved_to(bindparam("date"))).order_by((_row.id + 0).desc())
_RELEASED = select(HoldRow).where(
    HoldRow.corridor_id == bindparam("corridor"),
    HoldRow.date == bindparam("date"),
    HoldRow.released_at.is_not(None),
)

_unscreened = LRUCache[tuple[object, str, dt.date], int](4096)
_unscreened_lock = threading.Lock()


def screen(context: Context, corridor: Corridor, date: dt.date, *, at_once: bool = False) -> None:
    """Call it after each web answer, for each date that it touches. Only a find takes the lock."""
    key = context.database, corridor.id, date
    with _unscreened_lock:
        _unscreened[key] = allowed = _unscreened.get(key, 0) - 1
    if allowed >= 0 and not at_once:
        return
    with context.database.read() as session:
        rows = _answers_on(session, corridor.id, date)
        groups = _groups_among(context, session, corridor, date, rows)
    counted = [row for row in rows if row.status == Status.COUNTED]
    found = [(group, ids) for group in groups if (ids := _counted_ids(rows, group))]
    if found:
        with ledger_of(context, corridor.id) as ledger:
            for group, ids in found:
                _hold(context, ledger, date, group, ids)
    else:
        with _unscreened_lock:
            _unscreened[key] = sum(row.weight for row in counted) // _WEIGHT_FOR_EACH_UNSCREENED


def _answers_on(session: Session, corridor_id: str, date: dt.date) -> list[_Stored]:
    """Less those that an operator has released."""
    values = {"corridor": corridor_id, "date": date}
    rows = [
        r for query in (_PLANNED, _MOVED_IN) for r in session.connection().execute(query, values)
    ]
    rows = [row for row in rows if not (row.hold_id and row.status == Status.COUNTED)]
    latest = sorted(rows, key=lambda row: row.id)[-_LATEST_ANSWERS:]
    return sorted(latest, key=lambda row: row.first_id or row.id)


def _groups_among(
    context: Context, session: Session, corridor: Corridor, date: dt.date, rows: Sequence[_Stored]
) -> list[Group]:
    if len(rows) < LEAST_IN_A_GROUP:
        return []
    released = session.scalars(_RELEASED, {"corridor": corridor.id, "date": date})
    answers = _as_answers(corridor, date, rows)
    return implausible_groups(answers, context.settings.network_weight, [*map(trait_of, released)])


def _as_answers(corridor: Corridor, date: dt.date, rows: Sequence[_Stored]) -> Answers:
    slots, per_hour = corridor.timetable(date).slots, 60 // corridor.spec.slot_minutes
    networks: dict[str, int] = {}
    columns = []
    for _, _, network, status, _, _, on, slot, to, to_slot, received_at in rows:
        planned, taken = (on, slot), (to, to_slot) if to else (on, slot)
        hours = [at // per_hour if day == date else ANOTHER_DATE for day, at in (planned, taken)]
        is_soon = on == date and slots[slot].start - received_at < _SOON
        place = networks.setdefault(network, len(networks))
        columns.append((place, status == Status.COUNTED, *hours, planned != taken, is_soon))
    place, counted, planned_hour, chosen_hour, moved, soon = np.array(columns, dtype=np.intp).T
    return Answers(place, counted > 0, planned_hour, chosen_hour, moved > 0, soon > 0)


def _counted_ids(rows: Sequence[_Stored], group: Group) -> list[int]:
    members = (rows[index] for index in np.flatnonzero(group.members).tolist())
    return [row.id for row in members if row.status == Status.COUNTED]


def _hold(context: Context, ledger: Ledger, date: dt.date, group: Group, ids: list[int]) -> None:
    session, corridor = ledger.session, ledger.corridor
    same = {"corridor_id": corridor.id, "date": date, **group.trait._asdict()}
    hold = session.scalar(select(HoldRow).filter_by(**same))
    if hold is None:
        hold = HoldRow(**same, honest_share=group.honest_share, created_at=ledger.now)
        session.add(hold)
        session.flush()
        summary = Message(
            "Held a group of responses for %(date)s. %(reason)s",
            date=date,
            reason=reason_for(corridor, hold),
        )
        audit.log(context, session, "responses.held", corridor.id, summary)
    if hold.released_at is None:
        still = _row.id.in_(ids) & IS_COUNTED & _row.hold_id.is_(None)
        ledger.restate(still, Status.HELD, hold_id=hold.id)
