"""Publishing baselines."""

import datetime as dt

from sqlalchemy.orm import Session

from app.context import Context
from app.corridors.road import Road
from app.corridors.service import changing, touch
from app.forecasts.dated import DatedForecast
from app.forecasts.schemas import BaselineSpec
from app.forecasts.service import get_forecast
from app.forecasts.tables import BaselineRow


def publish_baseline(
    context: Context, corridor_id: str, date: dt.date, baseline: BaselineSpec
) -> DatedForecast:
    """Replacing a baseline keeps the date's responses and parameters."""
    with changing(context, corridor_id) as (session, road):
        store_baseline(session, road, date, baseline, context.now())
        # Computed before the commit, so that a baseline that does not fit is never stored.
        return get_forecast(session, touch(session, road), date)


def store_baseline(
    session: Session,
    road: Road,
    date: dt.date,
    baseline: BaselineSpec,
    now: dt.datetime,
    *,
    example: bool = False,
) -> None:
    row = session.get(BaselineRow, (road.id, date))
    row = row or BaselineRow(corridor_id=road.id, date=date, parameters={})
    row.definition = baseline.model_dump(exclude_none=True)
    row.example = example
    row.published_at = now
    session.add(row)
