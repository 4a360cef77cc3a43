"""The last moment at which a driver can leave and be in time."""

import datetime as dt
import math
from dataclasses import dataclass
from functools import cached_property

from sqlalchemy.orm import Session

from app.forecasting.corridors.corridor import Corridor
from app.forecasting.forecasts.dated import DatedForecast
from app.forecasting.forecasts.service import find_forecast
from app.forecasting.forecasts.wording import clock, date_name
from models.errors import Message

_DAY = dt.timedelta(days=1)


@dataclass(frozen=True)
class Search:
    """`eve` is the forecast of the day before, if no slot of the planned date is early enough."""

    forecast: DatedForecast
    eve: DatedForecast | None
    entry: str
    exit: str
    deadline: dt.datetime
    now: dt.datetime

    @classmethod
    def of(
        cls,
        session: Session,
        corridor: Corridor,
        forecast: DatedForecast,
        ends: tuple[str, str],
        deadline: dt.datetime,
        now: dt.datetime,
    ) -> "Search":
        search, timetable = cls(forecast, None, *ends, deadline, now), forecast.timetable
        if (
            now >= timetable.slots[0].start
            or search.last_min(forecast) >= (timetable.model.edges_min[1])
        ):
            return search
        eve = find_forecast(session, corridor, forecast.date - _DAY)
        return cls(forecast, eve, *ends, deadline, now)

    def last_min(self, forecast: DatedForecast) -> float:
        """The last minute of that date's that is in time, or minus infinity."""
        arrivals = forecast.arrivals(self.entry, self.exit)
        return arrivals.leave_by(forecast.timetable.elapsed_min(self.deadline))

    @property
    def leave_by(self) -> dt.datetime | None:
        return self._found[1] if self._found else None

    @property
    def sentence(self) -> Message:
        date = self.forecast.date
        goal = Message("arrive by %(time)s", time=clock(self.deadline, date))
        if self._found is None:
            return self._refusal(goal)
        forecast, moment = self._found
        timetable = forecast.timetable
        if moment == self.forecast.timetable.slots[-1].end:
            return Message("You can leave until midnight and still %(goal)s.", goal=goal)
        said = Message("To %(goal)s, leave by %(time)s.", goal=goal, time=clock(moment, date))
        index = sum(slot.start <= moment for slot in timetable.slots) - 1
        if not forecast.unmeasured(self.entry)[index]:
            return said
        return Message(
            "%(advice)s That time of day was never measured, so a clear road is assumed.",
            advice=said,
        )

    @cached_property
    def _found(self) -> tuple[DatedForecast, dt.datetime] | None:
        forecast, last_min = self.forecast, self.last_min(self.forecast)
        if last_min < 0 and self.eve:
            # Midnight itself belongs to the planned date, by which it is too late.
            forecast = self.eve
            last_min = min(self.last_min(forecast), forecast.timetable.model.day_min - 1)
        if last_min < max(math.floor(forecast.timetable.elapsed_min(self.now)), 0):
            return None
        return forecast, forecast.timetable.moment_at(last_min)

    def _refusal(self, goal: Message) -> Message:
        first, date = self.eve or self.forecast, self.forecast.date
        now_min = math.floor(first.timetable.elapsed_min(self.now))
        if now_min >= 0:
            arrival_min = float(first.arrivals(self.entry, self.exit).latest(now_min))
            return Message(
                "It is too late to be sure to %(goal)s. If you leave now, expect to arrive by "
                "%(time)s.",
                goal=goal,
                time=clock(first.timetable.moment_at(arrival_min), date),
            )
        if self.eve:
            return Message("No time on this date or the day before is early enough.")
        return Message(
            "To %(goal)s you would have to leave before this date, and there is no forecast for "
            "%(date)s.",
            goal=goal,
            date=date_name(date - _DAY),
        )
