"""The only writer of responses and their counts. Call it under the corridor's lock."""

import datetime as dt

from sqlalchemy import insert, select, update
from sqlalchemy.orm import Session

from app.responses.tables import CountRow, Ending, ResponseRow, Status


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


def record(session: Session, row: ResponseRow, replacing: ResponseRow | None = None) -> None:
    if replacing:
        end(session, replacing, Ending.REPLACED, row.received_at)
    session.add(row)
    _count(session, row, +1)


def end(session: Session, row: ResponseRow, ending: Ending, now: dt.datetime) -> None:
    if row.ended_at is None:
        _count(session, row, -1)
        row.ended_at, row.ending = now, ending
        # The row must give up its place in the unique index before another takes it.
        session.flush()


def add_to_count(session: Session, key: dict[str, object], change: int) -> None:
    table = CountRow.__table__
    raised = update(CountRow).filter_by(**key).values(responses=table.c.responses + change)
    if session.connection().execute(raised).rowcount == 0:
        session.connection().execute(insert(CountRow).values(**key, responses=change))


def _count(session: Session, row: ResponseRow, change: int) -> None:
    if row.status != Status.COUNTED:
        return
    key: dict[str, object] = {
        "corridor_id": row.corridor_id,
        "planned_date": row.planned_date,
        "entry": row.entry,
        "planned_slot": row.planned_slot,
        "chosen_date": row.chosen_date or row.planned_date,
        "chosen_slot": row.planned_slot if row.chosen_slot is None else row.chosen_slot,
    }
    add_to_count(session, key, change)
