"""Storing what was measured."""

import datetime as dt
from collections.abc import Sequence
from typing import Any

from sqlalchemy import Row, bindparam, delete, insert, select
from sqlalchemy.orm import Session

from app.base.access import audit
from app.base.context import Context
from app.forecasting.corridors.corridor import Corridor
from app.forecasting.forecasts.changes import changing
from app.measuring.actuals.learning import learn_after_change
from app.measuring.actuals.schemas import Actuals, StoredActuals
from app.measuring.actuals.tables import ActualRow
from models.errors import InputError, Message

DatedActuals = Sequence[tuple[dt.date, Actuals]]


def store_actuals(
    context: Context,
    corridor_id: str,
    found: DatedActuals,
    *,
    automatic_since: dt.date | None = None,
) -> list[StoredActuals]:
    """All or none. They replace what was stored for the same date and trip.

    With `automatic_since`, they are all that following measured from that date on, and take the
    place of what it stored before, but not of an operator's. The corridor learns from them.
    """
    stored, rows, automatic = [], {}, automatic_since is not None
    with changing(context, corridor_id) as (session, corridor):
        now, known = context.now(), _known(session, corridor, {date for date, _ in found})
        for date, actuals in found:
            exit = corridor.model.exit_or_last(actuals.entry, actuals.exit)
            key = date, actuals.entry, exit
            old = known.get(key)
            if automatic and old and (not old.automatic or old.minutes == actuals.minutes):
                continue
            slots = _measured_slots(corridor, date, actuals, now)
            ours = {"corridor_id": corridor.id, "stored_at": now, "automatic": automatic}
            rows[key] = dict(actuals) | ours | {"date": date, "exit": exit}
            stored.append(
                StoredActuals(
                    date=date, entry=actuals.entry, exit=exit, slots=slots, replaced=bool(old)
                )
            )
        if automatic_since:
            unmeasured = delete(ActualRow).filter_by(corridor_id=corridor.id, automatic=True)
            is_gone = ActualRow.date.not_in({date for date, _ in found})
            session.execute(unmeasured.where(ActualRow.date >= automatic_since, is_gone))
        if dates := sorted({each.date for each in stored}):
            _replace_rows(session, list(rows.values()))
            summary = Message(
                "Stored actuals from %(first)s to %(last)s (dates: %(count)s).",
                first=dates[0],
                last=dates[-1],
                count=len(dates),
            )
            audit.log(context, session, "actuals.stored", corridor.id, summary)
    learn_after_change(context, corridor_id)
    return stored


def delete_actuals(context: Context, corridor_id: str, date: dt.date) -> None:
    with changing(context, corridor_id) as (session, corridor):
        removal = delete(ActualRow).filter_by(corridor_id=corridor.id, date=date)
        if session.connection().execute(removal).rowcount:
            summary = Message("Deleted the actuals of %(date)s.", date=date)
            audit.log(context, session, "actuals.deleted", corridor.id, summary)
    learn_after_change(context, corridor_id)


def not_yet(date: dt.date, time: str) -> Message:
    return Message("%(date)s %(time)s is still in the future.", date=date, time=time)


def _known(
    session: Session, corridor: Corridor, dates: set[dt.date]
) -> dict[tuple[dt.date, str, str], Row[Any]]:
    query = select(ActualRow.__table__).filter_by(corridor_id=corridor.id)
    rows = session.execute(query.where(ActualRow.date.in_(dates)))
    return {(row.date, row.entry, row.exit): row for row in rows}


def _replace_rows(session: Session, rows: list[dict[str, object]]) -> None:
    """In two statements, so that a year of them does not hold the lock for long."""
    key: dict[str, object] = {
        name: bindparam(name) for name in ("corridor_id", "date", "entry", "exit")
    }
    keys = [{name: row[name] for name in key} for row in rows]
    session.connection().execute(delete(ActualRow).filter_by(**key), keys)
    session.connection().execute(insert(ActualRow), rows)


def _measured_slots(corridor: Corridor, date: dt.date, actuals: Actuals, now: dt.datetime) -> int:
    timetable = corridor.timetable(date)
    timetable.model.check_one_each(actuals.minutes, "minutes")
    if actuals.queue_km is not None:
        timetable.model.check_one_each(actuals.queue_km, "queue_km")
    measured = [slot for slot in timetable.slots if actuals.minutes[slot.index] is not None]
    if not measured:
        raise InputError("Give the travel time of at least one slot.", field="minutes")
    if measured[-1].start > now:
        reason = not_yet(date, measured[-1].key)
        raise InputError(reason.template, field="minutes", **reason.values)
    return len(measured)
