"""The lock under which a corridor is changed, and the forecasts kept from before a change."""

import datetime as dt
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

from sqlalchemy import select, update
from sqlalchemy.orm import Session

from app.base.context import Context
from app.base.db.locks import lock_names
from app.forecasting.corridors.corridor import Corridor
from app.forecasting.corridors.service import load_corridor
from app.forecasting.corridors.tables import CorridorRow
from app.forecasting.forecasts.frozen import frozen
from app.forecasting.forecasts.service import forecasts_for
from app.forecasting.forecasts.tables import BaselineRow


@contextmanager
def changing(context: Context, corridor_id: str) -> Iterator[tuple[Session, Corridor]]:
    """A transaction in which nobody else changes this corridor. Record what is changed."""
    with context.database.write() as session:
        yield session, lock_corridor(context, session, corridor_id)


@contextmanager
def changing_together(context: Context, corridor: Corridor) -> Iterator[tuple[Session, Corridor]]:
    """A transaction that may run beside others of its kind, but not beside `changing`.

    It must lock the corridor's row before it changes anything that the others may change too.
    """
    if corridor.frozen_through < corridor.date_at(context.now()):
        with changing(context, corridor.id):
            pass
    with context.database.write_briefly() as session:
        lock_names(session, [f"corridor:{corridor.id!a}"], shared=True)
        yield session, load_corridor(session, corridor.id)


def lock_corridor(context: Context, session: Session, corridor_id: str) -> Corridor:
    lock_names(session, [f"corridor:{corridor_id!a}"])
    return lock_row(context, session, corridor_id)


def lock_row(context: Context, session: Session, corridor_id: str) -> Corridor:
    """Alone, this is enough for a change that leaves drivers' responses and the road as they are.

    Every change starts here, so the first after midnight still finds midnight's forecast.
    Keeping it now needs no scheduler, and works even if the server was down at the time.
    """
    corridor = load_corridor(session, corridor_id, lock=True)
    today = corridor.date_at(context.now())
    if corridor.frozen_through >= today:
        return corridor
    begun = session.scalars(
        select(BaselineRow.date).where(
            BaselineRow.corridor_id == corridor.id,
            BaselineRow.date.between(corridor.frozen_through + dt.timedelta(1), today),
        )
    ).all()
    session.add_all(
        frozen(corridor, each) for each in forecasts_for(session, corridor, begun).values()
    )
    session.execute(update(CorridorRow).filter_by(id=corridor.id).values(frozen_through=today))
    return replace(corridor, frozen_through=today)
