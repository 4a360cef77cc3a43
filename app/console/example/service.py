"""Publish the example. Its capacities, densities and background demand are assumed."""

import datetime as dt
from calendar import SATURDAY

from app.base.context import Context
from app.forecasting.corridors.schemas import EXAMPLE_CORRIDOR, CorridorSpec
from app.forecasting.corridors.service import touch
from app.forecasting.editing.service import add_if_absent
from app.forecasting.forecasts.baselines import FIG_3, BaselineSpec
from app.forecasting.forecasts.changes import lock_road
from app.forecasting.forecasts.service import forecasts_for
from app.forecasting.forecasts.tables import BaselineRow
from app.forecasting.publishing.service import store_baseline

EXAMPLE_ID: str = EXAMPLE_CORRIDOR["id"]


def publish_example(context: Context) -> None:
    """Add the corridor and its coming four weekends, leaving alone what is already there."""
    with context.database.write() as session:
        add_if_absent(context, session, EXAMPLE_ID, CorridorSpec(**EXAMPLE_CORRIDOR))
        road, now = lock_road(context, session, EXAMPLE_ID), context.now()
        dates = _coming_weekends(road.date_at(now))
        for date in dates:
            if session.get(BaselineRow, (road.id, date)) is None:
                store_baseline(context, session, road, date, BaselineSpec(**FIG_3), example=True)
        # Fails, and so stores nothing, if Fig 3 no longer fits an edited corridor.
        forecasts_for(session, touch(session, road), dates)


def _coming_weekends(today: dt.date) -> list[dt.date]:
    """Four whole weekends, and today if it is a Sunday."""
    days_to_last_sunday = (SATURDAY - today.weekday()) % 7 + 22
    dates = (today + dt.timedelta(ahead) for ahead in range(days_to_last_sunday + 1))
    return [date for date in dates if date.weekday() >= SATURDAY]
