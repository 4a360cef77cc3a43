"""Excluding a burst of responses, and undoing that."""

from sqlalchemy import select
from sqlalchemy.orm import Session

from app.base.access import audit
from app.base.context import Context
from app.base.problems import Problem
from app.console.moderation.listing import matching
from app.console.moderation.schemas import Exclusion, ExclusionRequest, ResponseFilter
from app.forecasting.corridors.corridor import Corridor
from app.forecasting.responses.ledger import ledger_of
from app.forecasting.responses.tables import ExclusionRow, ResponseRow, Status
from models.errors import InputError, Message


def narrows(wanted: ResponseFilter) -> bool:
    """Whether a filter says more than "all that I have seen"."""
    return bool(wanted.model_dump(exclude_none=True, exclude={"last_id", "reason"}))


def exclude(context: Context, corridor_id: str, wanted: ExclusionRequest) -> Exclusion:
    """Those respondents' later answers for the same date stay excluded too."""
    if not narrows(wanted):
        raise InputError("Narrow the responses down with a filter before excluding them.")
    with ledger_of(context, corridor_id) as ledger:
        session, corridor = ledger.session, ledger.corridor
        row = ExclusionRow(
            corridor_id=corridor.id, created_at=context.now(), reason=wanted.reason, responses=0
        )
        session.add(row)
        session.flush()
        for status in (Status.COUNTED, Status.HELD):
            which = matching(corridor, wanted) & (ResponseRow.status == status)
            row.responses += ledger.restate(
                which, Status.EXCLUDED, exclusion_id=row.id, was_held=status == Status.HELD
            )
        if not row.responses:
            raise Problem("No counted or held response fits this filter.", status=409)
        summary = Message(
            "Made exclusion %(number)s (responses: %(count)s).", number=row.id, count=row.responses
        )
        audit.log(context, session, "responses.excluded", corridor.id, summary)
    return _exclusion(corridor, row)


def undo_exclusion(context: Context, corridor_id: str, number: int) -> Exclusion:
    with ledger_of(context, corridor_id) as ledger:
        session, corridor = ledger.session, ledger.corridor
        row = session.get(ExclusionRow, number)
        if row is None or row.corridor_id != corridor.id:
            raise Problem("There is no such exclusion.", status=404, field="number")
        if row.undone_at is None:
            excluded = matching(corridor, ResponseFilter(status=Status.EXCLUDED))
            for was_held, status in {False: Status.COUNTED, True: Status.HELD}.items():
                ours = (ResponseRow.exclusion_id == number) & (ResponseRow.was_held == was_held)
                ledger.restate(excluded & ours, status)
            ledger.forget_exclusion(number)
            row.undone_at = context.now()
            summary = Message("Undid exclusion %(number)s.", number=number)
            audit.log(context, session, "exclusion.undone", corridor.id, summary)
    return _exclusion(corridor, row)


def exclusions(session: Session, corridor: Corridor) -> list[Exclusion]:
    query = select(ExclusionRow).filter_by(corridor_id=corridor.id).order_by(ExclusionRow.id.desc())
    return [_exclusion(corridor, row) for row in session.scalars(query)]


def _exclusion(corridor: Corridor, row: ExclusionRow) -> Exclusion:
    return Exclusion(
        id=row.id,
        created_at=corridor.local(row.created_at),
        reason=row.reason,
        responses=row.responses,
        undone_at=row.undone_at and corridor.local(row.undone_at),
    )
