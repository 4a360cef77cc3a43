"""The lock under which a corridor is changed, and the forecasts kept from before a change."""

import datetime as dt
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

from sqlalchemy import select, update
from sqlalchemy.orm import Session

from app.base.context import Context
from app.base.db.locks import lock_names
from app.forecasting.corridors.road import Road
from app.forecasting.corridors.service import get_road
from app.forecasting.corridors.tables import CorridorRow
from app.forecasting.forecasts.frozen import frozen
from app.forecasting.forecasts.service import forecasts_for
from app.forecasting.forecasts.tables import BaselineRow


@contextmanager
def changing(context: Context, corridor_id: str) -> Iterator[tuple[Session, Road]]:
    """A transaction in which nobody else changes this corridor. Record what is changed."""
    with context.database.write() as session:
        yield session, lock_road(context, session, corridor_id)


@contextmanager
def changing_together(context: Context, road: Road) -> Iterator[tuple[Session, Road]]:
    """A transaction that may run beside others of its kind, but not beside `changing`.

    It must lock the corridor's row before it changes anything that the others may change too.
    """
    if road.frozen_through < road.date_at(context.now()):
        with changing(context, road.id):
            pass
    with context.database.write_briefly() as session:
        lock_names(session, [f"corridor:{road.id!a}"], shared=True)
        yield session, get_road(session, road.id)


def lock_road(context: Context, session: Session, corridor_id: str) -> Road:
    lock_names(session, [f"corridor:{corridor_id!a}"])
    return lock_row(context, session, corridor_id)


def lock_row(context: Context, session: Session, corridor_id: str) -> Road:
    """Alone, this is enough for a change that leaves drivers' responses and the road as they are.

    Every change starts here, so the first after midnight still finds midnight's forecast.
    Keeping it now needs no scheduler, and works even if the server was down at the time.
    """
    road = get_road(session, corridor_id, lock=True)
    today = road.date_at(context.now())
    if road.frozen_through >= today:
        return road
    begun = session.scalars(
        select(BaselineRow.date).where(
            BaselineRow.corridor_id == road.id,
            BaselineRow.date.between(road.frozen_through + dt.timedelta(1), today),
        )
    ).all()
    session.add_all(frozen(road, each) for each in forecasts_for(session, road, begun).values())
    session.execute(update(CorridorRow).filter_by(id=road.id).values(frozen_through=today))
    return replace(road, frozen_through=today)
