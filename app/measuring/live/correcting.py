"""After each batch: keep what was measured, for the forecasts of the corridors that follow."""

import datetime as dt
from dataclasses import replace

import numpy as np
from sqlalchemy import delete, select, update
from sqlalchemy.orm import Session

from app.base.context import Context
from app.forecasting.changes.service import record_change
from app.forecasting.changes.tables import Changed
from app.forecasting.corridors.corridor import Corridor
from app.forecasting.corridors.tables import CorridorRow
from app.forecasting.forecasts.changes import changing
from app.forecasting.forecasts.dated import DatedForecast
from app.forecasting.forecasts.live import TripNow, coefficients_of, corrected_dates
from app.forecasting.forecasts.service import forecasts_for
from app.forecasting.forecasts.tables import LiveRow
from app.measuring.actuals.leads import note_leads
from app.measuring.detectors.recent import recent_readings
from app.measuring.history.ends import whole_way_km
from app.measuring.live.tables import FollowingRow
from models.history.actuals import covered_stops
from models.live.observation import observe
from models.live.watch import LOOKBACK_MIN


def correct_followers(context: Context, set_id: str) -> None:
    with context.database.read() as session:
        followers = session.scalars(select(FollowingRow.corridor_id).filter_by(set_id=set_id)).all()
    for corridor_id in followers:
        correct_corridor(context, corridor_id)


def correct_corridor(context: Context, corridor_id: str) -> None:
    """Safe to repeat. Without usable readings, the last observation stays and fades."""
    with changing(context, corridor_id) as (session, corridor):
        if not (following := session.get(FollowingRow, corridor.id)):
            return
        now_min, row = int(context.now().timestamp() // 60), session.get(LiveRow, corridor.id)
        coefficients = coefficients_of(row)
        readings = recent_readings(session, following.set_id, now_min - LOOKBACK_MIN, now_min + 1)
        observation = readings and observe(readings, whole_way_km(corridor), now_min, coefficients)
        # The same observation is judged again if today had no forecast when it came.
        judged = row.observation if row and row.expected_min is not None else None
        if not (readings and observation) or judged == observation.as_json():
            return
        session.add(row := row or LiveRow(corridor_id=corridor.id))
        row.observation = observation.as_json()
        until = dt.datetime.fromtimestamp(60 * observation.until_min, dt.UTC)
        session.execute(update(CorridorRow).filter_by(id=corridor.id).values(measured_until=until))
        corridor = record_live(context, session, replace(corridor, measured_until=until))
        row.expected_min = row.measured_min = None
        stops = covered_stops(corridor.model, np.array(coefficients.stations_km or readings.km))
        if stops and stops[-1] in corridor.model.exits(stops[0]):
            _judge(session, corridor, row, (stops[0], stops[-1]), until)


def forget_readings(context: Context, session: Session, corridor: Corridor) -> Corridor:
    if (
        not session.connection()
        .execute(delete(LiveRow).filter_by(corridor_id=corridor.id))
        .rowcount
    ):
        return corridor
    session.execute(update(CorridorRow).filter_by(id=corridor.id).values(measured_until=None))
    return record_live(context, session, replace(corridor, measured_until=None))


def record_live(context: Context, session: Session, corridor: Corridor) -> Corridor:
    """Nothing that the days' own forecasts rest on has changed, so they need no new revision."""
    return record_change(
        context, session, corridor, Changed.LIVE, corrected_dates(corridor), counts=[]
    )


def _judge(
    session: Session, corridor: Corridor, row: LiveRow, ends: tuple[str, str], until: dt.datetime
) -> None:
    for forecast in forecasts_for(session, corridor, corrected_dates(corridor)).values():
        note_leads(session, corridor, forecast, ends, until)
        if trip := TripNow.of(forecast, *ends, until):
            row.expected_min = _expected_min(forecast, ends, until)
            row.measured_min = trip.leaving.minutes


def _expected_min(forecast: DatedForecast, ends: tuple[str, str], at: dt.datetime) -> float:
    timetable, minutes = forecast.timetable, forecast.uncorrected.revised_min(*ends)
    return float(np.interp(timetable.elapsed_min(at), timetable.model.middles_min, minutes))
