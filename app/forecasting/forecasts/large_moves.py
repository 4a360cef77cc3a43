"""The dates that responses have moved a long way, which the console watches."""

import datetime as dt
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping

from sqlalchemy import CompoundSelect, select, union
from sqlalchemy.orm import Session

from app.base.context import Context
from app.base.db.base import insert_if_absent
from app.forecasting.changes.service import pending_corridors
from app.forecasting.corridors.corridor import ANY_ZONE, Corridor
from app.forecasting.corridors.service import load_corridor
from app.forecasting.forecasts.dated import DatedForecast
from app.forecasting.forecasts.service import forecasts_for
from app.forecasting.forecasts.tables import CountRow, LargeMoveRow

_MOST_DATES_WATCHED = 200


def large_moves(
    session: Session, corridors: Mapping[str, Corridor], now: dt.datetime
) -> Iterator[tuple[Corridor, DatedForecast]]:
    """Among the dates that are marked, and those that have changed since their last review."""
    since, dates = now.date() - ANY_ZONE, defaultdict(list)
    marked = select(LargeMoveRow.date, LargeMoveRow.corridor_id).where(LargeMoveRow.date >= since)
    # Each has its own limit, so that a busy hour cannot hide a date that is known to have moved.
    for query in (marked, _dates_with_responses(pending_corridors(session), since)):
        soonest = query.order_by(*query.selected_columns).limit(_MOST_DATES_WATCHED)
        for date, corridor_id in session.execute(soonest):
            if date >= corridors[corridor_id].date_at(now):
                dates[corridor_id].append(date)
    for corridor_id, own in dates.items():
        for forecast in forecasts_for(session, corridors[corridor_id], sorted(set(own))).values():
            if forecast.has_large_move:
                yield corridors[corridor_id], forecast


def mark_large_moves(context: Context, corridor_id: str) -> None:
    """Any change can move any date, since queues and movers pass from one to another."""
    with context.database.read() as session:
        corridor = load_corridor(session, corridor_id)
        answered = session.scalars(
            _dates_with_responses([corridor.id], corridor.date_at(context.now()))
        )
        forecasts = forecasts_for(session, corridor, answered.all())
    if moved := sorted(date for date, each in forecasts.items() if each.has_large_move):
        with context.database.write() as session:
            for date in moved:
                insert_if_absent(session, LargeMoveRow, corridor_id=corridor.id, date=date)


def _dates_with_responses(
    corridor_ids: Collection[str], since: dt.date
) -> CompoundSelect[dt.date, str]:
    return union(
        *(
            select(date.label("date"), CountRow.corridor_id).where(
                CountRow.corridor_id.in_(corridor_ids), date >= since
            )
            for date in (CountRow.planned_date, CountRow.chosen_date)
        )
    )
