"""The groups of responses that are held, and releasing them."""

from collections.abc import Mapping

from sqlalchemy import ColumnElement, func, select
from sqlalchemy.orm import Session

from app.base.access import audit
from app.base.context import Context
from app.base.problems import Problem
from app.console.moderation.listing import matching
from app.console.moderation.proxies import believe_proxies
from app.console.moderation.schemas import Hold, ResponseFilter
from app.forecasting.corridors.corridor import Corridor
from app.forecasting.responses.holds import screen
from app.forecasting.responses.ledger import Ledger, ledger_of
from app.forecasting.responses.reasons import reason_for
from app.forecasting.responses.tables import HoldRow, ResponseRow, Status
from models.errors import Message

# Worded as `ix_responses_hold` is.
_IS_HELD = (
    ResponseRow.hold_id.is_not(None)
    & ResponseRow.ended_at.is_(None)
    & (ResponseRow.status == Status.HELD)
)


def held_groups(
    session: Session, corridors: Mapping[str, Corridor], *which: ColumnElement[bool]
) -> list[Hold]:
    """By date. A group is gone once all its responses are released, excluded or withdrawn."""
    query = (
        select(HoldRow, func.count(), func.count(ResponseRow.network.distinct()))
        .join(ResponseRow, (ResponseRow.hold_id == HoldRow.id) & _IS_HELD)
        .where(HoldRow.corridor_id.in_(corridors), *which)
        .group_by(HoldRow.id)
        .order_by(HoldRow.date, HoldRow.id)
    )
    return [
        Hold(
            id=row.id,
            corridor_id=row.corridor_id,
            date=row.date,
            created_at=corridors[row.corridor_id].local(row.created_at),
            reason=reason_for(corridors[row.corridor_id], row),
            responses=responses,
            networks=networks,
        )
        for row, responses, networks in session.execute(query)
    ]


def release(context: Context, corridor_id: str, wanted: ResponseFilter) -> int:
    """Those whose proxy the filter or the setting names also get their own networks' weight."""
    with ledger_of(context, corridor_id) as ledger:
        which = matching(ledger.corridor, wanted)
        believed = believe_proxies(context, ledger, which, wanted.proxy)
        held = ledger.restate(which & (ResponseRow.status == Status.HELD), Status.COUNTED)
        _log_release(context, ledger, believed + held)
    for date in sorted(ledger.changed_dates) if believed else ():
        screen(context, ledger.corridor, date, at_once=True)
    return believed + held


def release_group(context: Context, corridor_id: str, number: int) -> int:
    """Later responses for that date that are alike in the same way are counted too."""
    with ledger_of(context, corridor_id) as ledger:
        hold = ledger.session.get(HoldRow, number)
        if hold is None or hold.corridor_id != corridor_id:
            raise Problem("There is no such held group.", status=404, field="number")
        hold.released_at = hold.released_at or ledger.now
        released = ledger.restate(_IS_HELD & (ResponseRow.hold_id == number), Status.COUNTED)
        _log_release(context, ledger, released)
    return released


def _log_release(context: Context, ledger: Ledger, released: int) -> None:
    if released:
        summary = Message("Released held responses: %(count)s.", count=released)
        audit.log(context, ledger.session, "responses.released", ledger.corridor.id, summary)
