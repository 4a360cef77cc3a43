"""Publish the example. Its capacities, densities and background demand are assumed."""

import datetime as dt
import json
from calendar import SATURDAY
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

from app.base.context import Context
from app.base.db.base import Document
from app.console.example import baselines
from app.forecasting.changes.service import record_change
from app.forecasting.changes.tables import Changed
from app.forecasting.corridors.schemas import EXAMPLE_CORRIDOR, CorridorSpec
from app.forecasting.editing.service import add_if_absent
from app.forecasting.forecasts.baselines import BaselineSpec
from app.forecasting.forecasts.changes import lock_corridor
from app.forecasting.forecasts.service import forecasts_for
from app.forecasting.forecasts.tables import BaselineRow
from app.forecasting.publishing.service import store_baseline


class Example(NamedTuple):
    corridor: dict[str, Any]
    baseline_of: Callable[[dt.date], BaselineSpec]
    parameters_of: Callable[[dt.date], Document] = lambda _date: {}


OUTBOUND_CORRIDOR = json.loads(Path(__file__).with_name("tomei-outbound.json").read_text("utf-8"))
EXAMPLE_ID: str = EXAMPLE_CORRIDOR["id"]
EXAMPLES = {
    EXAMPLE_ID: Example(EXAMPLE_CORRIDOR, baselines.inbound, baselines.inbound_parameters),
    OUTBOUND_CORRIDOR["id"]: Example(OUTBOUND_CORRIDOR, baselines.outbound),
}


def publish_direction(context: Context, example: Example) -> None:
    """Add the corridor and its coming four weekends, leaving alone what is already there."""
    corridor_id = example.corridor["id"]
    with context.database.write() as session:
        add_if_absent(context, session, corridor_id, CorridorSpec(**example.corridor))
        corridor, now = lock_corridor(context, session, corridor_id), context.now()
        if not corridor.spec.example:
            return  # An operator's real road has this id.
        dates = _coming_weekends(corridor.date_at(now))
        for date in dates:
            if session.get(BaselineRow, (corridor.id, date)) is None:
                baseline = example.baseline_of(date)
                store_baseline(context, session, corridor, date, baseline, example=True)
                stored = session.get_one(BaselineRow, (corridor.id, date))
                stored.parameters = example.parameters_of(date)
        # Fails, and so stores nothing, if the example's days no longer fit an edited corridor.
        forecasts_for(
            session, record_change(context, session, corridor, Changed.BASELINE, dates), dates
        )


def _coming_weekends(today: dt.date) -> list[dt.date]:
    """Four whole weekends, and today if it is a Sunday."""
    days_to_last_sunday = (SATURDAY - today.weekday()) % 7 + 22
    dates = (today + dt.timedelta(ahead) for ahead in range(days_to_last_sunday + 1))
    return [date for date in dates if date.weekday() >= SATURDAY]
