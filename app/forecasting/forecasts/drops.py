"""The drops that bear on a date's forecast."""

import datetime as dt
from collections.abc import Collection, Sequence

from sqlalchemy import bindparam, select
from sqlalchemy.orm import Session

from app.forecasting.corridors.corridor import Corridor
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


def rows_for(
    session: Session, corridor: Corridor, first: dt.date, last: dt.date
) -> Sequence[DropRow]:
    span = {"since": _span(corridor, first)[0], "until": _span(corridor, last)[1]}
    return session.scalars(_IN_FORCE, {"corridor": corridor.id, **span}).all()


def drops_by_date(
    session: Session, corridor: Corridor, dates: Collection[dt.date]
) -> dict[dt.date, tuple[CapacityDrop, ...]]:
    rows = rows_for(session, corridor, min(dates), max(dates)) if dates else ()
    return {date: _on(corridor, date, rows) if rows else () for date in dates}


def as_drop(timetable: Timetable, row: DropRow) -> CapacityDrop:
    start_min, end_min = timetable.elapsed_min(row.starts_at), timetable.elapsed_min(row.ends_at)
    return CapacityDrop(start_min, end_min, row.capacity_vph, row.bottleneck)


def _on(corridor: Corridor, date: dt.date, rows: Sequence[DropRow]) -> tuple[CapacityDrop, ...]:
    (since, until), timetable = _span(corridor, date), corridor.timetable(date)
    return tuple(
        as_drop(timetable, row) for row in rows if row.ends_at > since and row.starts_at < until
    )


def _span(corridor: Corridor, date: dt.date) -> tuple[dt.datetime, dt.datetime]:
    slots, last = corridor.timetable(date).slots, corridor.model.last
    drive = dt.timedelta(minutes=float(last.free_flow_min(last.length_km)))
    return slots[0].start, slots[-1].end + max(_AFTER_MIDNIGHT, 2 * drive)
