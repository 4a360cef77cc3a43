"""A forecast, corrected by what was lately measured on the road."""

import datetime as dt
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

from sqlalchemy.orm import Session

from app.forecasting.corridors.corridor import Corridor
from app.forecasting.corridors.names import Name
from app.forecasting.forecasts.dated import DatedForecast
from app.forecasting.forecasts.tables import LiveRow
from models.live.coefficients import DEFAULT_COEFFICIENTS, Coefficients
from models.live.correction import FADED_AFTER_MIN, LeavingNow, LiveForecast, correct
from models.live.observation import Observation

_FADED_AFTER = dt.timedelta(minutes=FADED_AFTER_MIN)


def quiet_after(interval_min: float) -> dt.timedelta:
    """How old the latest reading may be before a feed counts as quiet."""
    return dt.timedelta(minutes=max(3 * interval_min, 15))


def coefficients_of(row: LiveRow | None) -> Coefficients:
    return (
        Coefficients.from_json(row.coefficients)
        if row and row.coefficients
        else DEFAULT_COEFFICIENTS
    )


def corrected_dates(corridor: Corridor) -> set[dt.date]:
    """The date of the latest measurement, and the next if the correction reaches into it."""
    until = corridor.measured_until
    return {corridor.date_at(until), corridor.date_at(until + _FADED_AFTER)} if until else set()


def corrected(session: Session, corridor: Corridor, forecast: DatedForecast) -> DatedForecast:
    row = session.get(LiveRow, corridor.id)
    if row is None or row.observation is None:
        return forecast
    midnight_min = forecast.timetable.slots[0].start.timestamp() / 60
    observation = Observation.from_json(row.observation)
    return replace(
        forecast, result=correct(forecast.result, midnight_min, observation, coefficients_of(row))
    )


class QueueNow(NamedTuple):
    """`after` and `before` are the interchanges between which it stands."""

    from_km: float
    to_km: float
    speed_kmh: float
    after: Name
    before: Name

    @property
    def km(self) -> float:
        return abs(self.to_km - self.from_km)


@dataclass(frozen=True)
class TripNow:
    """One trip at this moment, by the latest readings."""

    forecast: DatedForecast
    live: LiveForecast
    entry: str
    exit: str
    now: dt.datetime

    @classmethod
    def of(
        cls, forecast: DatedForecast | None, entry: str, exit: str, now: dt.datetime
    ) -> "TripNow | None":
        """None unless the forecast is today's, and corrected."""
        if forecast is None or not isinstance(forecast.result, LiveForecast):
            return None
        slots = forecast.timetable.slots
        is_today = slots[0].start <= now < slots[-1].end
        return cls(forecast, forecast.result, entry, exit, now) if is_today else None

    @property
    def measured_until(self) -> dt.datetime:
        return self.forecast.measured_until or self.now

    @property
    def is_quiet(self) -> bool:
        return self.now - self.measured_until > quiet_after(self.live.observation.step_min)

    @property
    def has_faded(self) -> bool:
        return self.now - self.measured_until >= _FADED_AFTER

    @cached_property
    def leaving(self) -> LeavingNow:
        # By the minute, so that a reply and its ETag hold for that long.
        return self.live.leaving_now(self.entry, self.exit, self.now.timestamp() // 60)

    @cached_property
    def queues(self) -> list[QueueNow]:
        """Those that reach into the trip. A quiet feed no longer tells where they are."""
        chain, found = self.live.chain, []
        stops = sorted(
            self.forecast.corridor.interchanges, key=lambda s: float(chain.along_km(s.km))
        )
        stops_km = chain.along_km([stop.km for stop in stops])
        ends_km = chain.posts_km[self.entry], chain.end_km(self.entry, self.exit)
        first_km, last_km = chain.along_km(ends_km)
        for queue in () if self.is_quiet else self.live.observation.queues:
            tail_km, head_km = chain.along_km([queue.from_km, queue.to_km])
            if tail_km < last_km and head_km > first_km:
                after = stops[max(int(stops_km.searchsorted(tail_km, "right")) - 1, 0)]
                before = stops[min(int(stops_km.searchsorted(head_km)), len(stops) - 1)]
                found.append(QueueNow(*queue, after.name, before.name))
        return found
