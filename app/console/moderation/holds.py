"""The groups of responses that are held, and releasing one."""

from typing import NamedTuple

from sqlalchemy import ColumnElement, func, select
from sqlalchemy.orm import Session

from app.base.access import audit
from app.base.context import Context
from app.base.problems import Problem
from app.forecasting.responses.ledger import ledger_of
from app.forecasting.responses.tables import HoldRow, ResponseRow, Status
from models.errors import Message

# Worded as `ix_responses_hold` is.
_IS_HELD = (
    ResponseRow.hold_id.is_not(None)
    & ResponseRow.ended_at.is_(None)
    & (ResponseRow.status == Status.HELD)
)


class HeldGroup(NamedTuple):
    hold: HoldRow
    responses: int
    networks: int


def held_groups(session: Session, *which: ColumnElement[bool]) -> list[HeldGroup]:
    """By date. A group is gone once all its responses are released, excluded or withdrawn."""
    row = ResponseRow
    query = select(HoldRow, func.count(), func.count(row.network.distinct()))
    query = query.join(row, (row.hold_id == HoldRow.id) & _IS_HELD).where(*which)
    found = session.execute(query.group_by(HoldRow.id).order_by(HoldRow.date, HoldRow.id))
    return [HeldGroup(*each) for each in found]


def release_group(context: Context, corridor_id: str, number: int) -> int:
    """Later answers for that date that are alike in the same way are counted too."""
    with ledger_of(context, corridor_id) as ledger:
        hold = ledger.session.get(HoldRow, number)
        if hold is None or hold.corridor_id != corridor_id:
            raise Problem("There is no such held group.", status=404, field="number")
        hold.released_at = hold.released_at or ledger.now
        if released := ledger.restate(_IS_HELD & (ResponseRow.hold_id == number), Status.COUNTED):
            summary = Message("Released held responses: %(count)s.", count=released)
            audit.log(context, ledger.session, "responses.released", corridor_id, summary)
    return released
