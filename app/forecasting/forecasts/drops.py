"""The drops that bear on a date's forecast."""

import datetime as dt
from collections.abc import Collection, Sequence

from sqlalchemy import bindparam, select
from sqlalchemy.orm import Session

from app.forecasting.corridors.road import Road
from app.forecasting.corridors.timetable import Timetable
from app.forecasting.forecasts.tables import DropRow
from models.forecast import CapacityDrop

# Whoever joins just before midnight reaches a bottleneck after it, and on a long road hours after.
_AFTER_MIDNIGHT = dt.timedelta(hours=3)
_IN_FORCE = (
    select(DropRow)
    .where(
        DropRow.corridor_id == bindparam("corridor"),
        DropRow.ends_at > bindparam("since"),
        DropRow.starts_at < bindparam("until"),
        DropRow.lifted_at.is_(None),
    )
    .order_by(DropRow.starts_at, DropRow.id)
)


def rows_for(session: Session, road: Road, first: dt.date, last: dt.date) -> Sequence[DropRow]:
    span = {"since": _span(road, first)[0], "until": _span(road, last)[1]}
    return session.scalars(_IN_FORCE, {"corridor": road.id, **span}).all()


def drops_by_date(
    session: Session, road: Road, dates: Collection[dt.date]
) -> dict[dt.date, tuple[CapacityDrop, ...]]:
    rows = rows_for(session, road, min(dates), max(dates)) if dates else ()
    return {date: _on(road, date, rows) if rows else () for date in dates}


def as_drop(timetable: Timetable, row: DropRow) -> CapacityDrop:
    start_min, end_min = timetable.elapsed_min(row.starts_at), timetable.elapsed_min(row.ends_at)
    return CapacityDrop(start_min, end_min, row.capacity_vph, row.bottleneck)


def _on(road: Road, date: dt.date, rows: Sequence[DropRow]) -> tuple[CapacityDrop, ...]:
    (since, until), timetable = _span(road, date), road.timetable(date)
    return tuple(
        as_drop(timetable, row) for row in rows if row.ends_at > since and row.starts_at < until
    )


def _span(road: Road, date: dt.date) -> tuple[dt.datetime, dt.datetime]:
    slots, last = road.timetable(date).slots, road.model.last
    drive = dt.timedelta(minutes=float(last.free_flow_min(last.length_km)))
    return slots[0].start, slots[-1].end + max(_AFTER_MIDNIGHT, 2 * drive)
