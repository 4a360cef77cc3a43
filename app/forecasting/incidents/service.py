"""Applying a drop in capacity to the published forecast, ending it early, and lifting it."""

import datetime as dt

from sqlalchemy import select
from sqlalchemy.orm import Session

from app.base.access import audit
from app.base.context import Context
from app.base.problems import Problem
from app.forecasting.changes.service import record_change
from app.forecasting.changes.tables import Changed
from app.forecasting.corridors.corridor import Corridor
from app.forecasting.forecasts.changes import changing
from app.forecasting.forecasts.dated import DatedForecast
from app.forecasting.forecasts.drops import rows_for
from app.forecasting.forecasts.service import get_forecast
from app.forecasting.forecasts.tables import DropRow
from app.forecasting.incidents.schemas import MOST_DROPS_A_DATE, Drop, DropRequest
from models.errors import Message

_MOST_LISTED = 200
# Older audit logs hold these wordings, which keep their translations by being named here.
_STORED_EARLIER = (
    Message(
        "Applied capacity drop %(number)s: %(vph).0f vehicles/h on %(date)s, %(start)s–%(end)s."
    ),
    Message("Lifted capacity drop %(number)s."),
    Message("Ended capacity drop %(number)s early."),
)


def apply_drop(context: Context, corridor_id: str, wanted: DropRequest) -> Drop:
    """Sending the same drop again changes nothing."""
    with changing(context, corridor_id) as (session, corridor):
        timetable = get_forecast(session, corridor, wanted.date).timetable
        drop = wanted.on(corridor.model, timetable)
        start, end = timetable.moment_at(drop.start_min), timetable.moment_at(drop.end_min)
        others = rows_for(session, corridor, wanted.date, wanted.date)
        for row in others:
            stored = row.bottleneck, row.starts_at, row.ends_at, row.capacity_vph
            if stored == (drop.bottleneck, start, end, drop.capacity_vph):
                return _drop(corridor, row)
        if len(others) >= MOST_DROPS_A_DATE:
            raise Problem(
                "A date can have %(most)s incidents. Lift one first.",
                status=409,
                field="date",
                most=MOST_DROPS_A_DATE,
            )
        row = DropRow(
            corridor_id=corridor.id,
            starts_at=start,
            ends_at=end,
            capacity_vph=drop.capacity_vph,
            reason=wanted.reason,
            bottleneck=drop.bottleneck,
        )
        session.add(row)
        session.flush()
        record_change(context, session, corridor, Changed.INCIDENT, _dates(corridor, row))
        summary = Message(
            "Entered incident %(number)s: %(vph).0f vehicles/h on %(date)s, %(start)s–%(end)s.",
            number=row.id,
            vph=drop.capacity_vph,
            date=wanted.date,
            start=wanted.start,
            end=wanted.end,
        )
        audit.log(context, session, "drop.applied", corridor.id, summary)
    return _drop(corridor, row)


def lift_drop(context: Context, corridor_id: str, number: int) -> Drop:
    """The forecast becomes what it would be without the drop."""
    with changing(context, corridor_id) as (session, corridor):
        row = _row(session, corridor, number)
        if row.lifted_at is None:
            row.lifted_at = context.now()
            record_change(context, session, corridor, Changed.INCIDENT, _dates(corridor, row))
            summary = Message("Lifted incident %(number)s.", number=number)
            audit.log(context, session, "drop.lifted", corridor.id, summary)
    return _drop(corridor, row)


def end_drop(context: Context, corridor_id: str, number: int) -> Drop:
    """Capacity is back from now on, but the queue that has built up must still drain."""
    with changing(context, corridor_id) as (session, corridor):
        row, now = _row(session, corridor, number), context.now()
        if row.lifted_at or now <= row.starts_at:
            raise Problem(
                "Only an incident that has begun can be ended.", status=409, field="number"
            )
        if now < row.ends_at:
            row.ends_at = now
            record_change(context, session, corridor, Changed.INCIDENT, _dates(corridor, row))
            summary = Message("Ended incident %(number)s early.", number=number)
            audit.log(context, session, "drop.ended", corridor.id, summary)
    return _drop(corridor, row)


def drops_since(session: Session, corridor: Corridor, date: dt.date) -> list[Drop]:
    """Those in force that end on the date or later, earliest first."""
    query = (
        select(DropRow)
        .filter_by(corridor_id=corridor.id, lifted_at=None)
        .where(DropRow.ends_at > corridor.slot(date, 0).start)
        .order_by(DropRow.starts_at, DropRow.id)
    )
    return [_drop(corridor, row) for row in session.scalars(query.limit(_MOST_LISTED))]


def drops_on(session: Session, corridor: Corridor, forecast: DatedForecast | None) -> list[Drop]:
    """Those that a forecast includes. Most have none, and then nothing is read."""
    if forecast is None or not forecast.drops:
        return []
    return [
        _drop(corridor, row) for row in rows_for(session, corridor, forecast.date, forecast.date)
    ]


def _dates(corridor: Corridor, row: DropRow) -> list[dt.date]:
    return [corridor.date_at(row.starts_at), corridor.date_at(row.ends_at)]


def _row(session: Session, corridor: Corridor, number: int) -> DropRow:
    row = session.get(DropRow, number)
    if row is None or row.corridor_id != corridor.id:
        raise Problem("There is no such incident.", status=404, field="number")
    return row


def _drop(corridor: Corridor, row: DropRow) -> Drop:
    return Drop(
        id=row.id,
        start=corridor.local(row.starts_at),
        end=corridor.local(row.ends_at),
        capacity_vph=row.capacity_vph,
        reason=row.reason,
        bottleneck=row.bottleneck,
        lifted_at=row.lifted_at and corridor.local(row.lifted_at),
    )


def hindered_corridors(session: Session, now: dt.datetime) -> set[str]:
    """Those with a drop in force at this moment."""
    query = select(DropRow.corridor_id).filter_by(lifted_at=None)
    return set(session.scalars(query.where(DropRow.starts_at <= now, DropRow.ends_at > now)))
