"""What a date's trips have taken so far, for its page in the console."""

import datetime as dt
from dataclasses import dataclass

from sqlalchemy.orm import Session

from app.forecasting.corridors.corridor import Corridor
from app.forecasting.forecasts.dated import or_none
from app.measuring.detectors.analysis import Survey
from app.measuring.detectors.local_days import Calendar
from app.measuring.detectors.recent import recent_readings
from app.measuring.live.tables import FollowingRow
from models.history.actuals import CorridorActuals, covered_stops

# For the last vehicles of the date to arrive.
_AFTER_MIDNIGHT_MIN = 6 * 60


@dataclass(frozen=True)
class SoFar:
    """`trip_min` is None in the slots whose vehicles have not arrived, or were not measured."""

    survey: Survey
    trip_min: list[float | None]


def measured_so_far(
    session: Session, corridor: Corridor, date: dt.date, ends: tuple[str, str]
) -> SoFar | None:
    following, calendar = session.get(FollowingRow, corridor.id), Calendar.of(corridor.spec)
    day = calendar.day(date)
    until_min = day.midnight_min + int(day.slots.day_min) + _AFTER_MIDNIGHT_MIN
    readings = following and recent_readings(session, following.set_id, day.midnight_min, until_min)
    if not readings:
        return None
    survey, days = Survey(readings, corridor.spec.timezone), calendar.days_of(readings)
    actuals = CorridorActuals(survey.quality.usable, days, corridor.model)
    if days[0].date != date or not {*ends} <= {*covered_stops(corridor.model, actuals.readings.km)}:
        return SoFar(survey, [None] * len(day.slots))
    return SoFar(survey, or_none(next(actuals.measure(*ends)).minutes))
