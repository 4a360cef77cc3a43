"""The queues that a day-ahead forecast lists, beside those in that day's readings."""

import datetime as dt
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from app.base.files.upload import Upload
from app.measuring.detectors.analysis import Survey
from app.measuring.detectors.formats.options import ReadOptions
from app.measuring.detectors.formats.reading import read_detectors
from app.measuring.detectors.local_days import Calendar
from app.measuring.detectors.schemas import CorridorOptions
from models.arrays import Series
from models.forecast import ChainDay, ChainForecast, forecast_chain_day
from models.history.road import RoadHistory
from models.history.sharing import measured_times
from models.history.trajectories import SpeedField
from tests.support.needs import PUBLIC_DATA

# Each file's time zone, and the first date that docs/history.md scores.
REAL_ROADS = {
    "freeway1-taiwan-south.csv.gz": ("Asia/Taipei", dt.date(2021, 3, 22)),
    "a10-amsterdam.csv.gz": ("Europe/Amsterdam", dt.date(2019, 1, 1)),
    "sr57-california.csv.gz": ("America/Los_Angeles", dt.date(2022, 1, 15)),
    "i15-utah.csv": ("America/Denver", dt.date(2019, 8, 11)),
}


class QueueDay(NamedTuple):
    """The whole road's queues by slot. `read_km` is NaN where the readings have a gap."""

    forecast: ChainForecast
    listed_km: Series
    read_km: Series


def real_survey(name: str) -> Survey:
    zone, upload = REAL_ROADS[name][0], Upload.from_path(PUBLIC_DATA / "detectors" / name)
    return Survey(read_detectors([upload], ReadOptions(timezone=zone)).readings, zone)


def queue_days(survey: Survey, first: dt.date) -> Iterator[QueueDay]:
    """For a road whose best speed is 86 km/h or more, so that a queue is anything under 60."""
    spec = survey.calibration_reply(CorridorOptions(name="Road", slot_minutes=30)).corridor
    chain, calendar = spec.model, Calendar.of(spec)
    days = calendar.days_of(survey.readings)
    ends_km = chain.posts_km["start"], chain.posts_km["end"]
    history = RoadHistory(survey.readings, [day.date for day in days], calendar, ends_km)
    field = SpeedField(survey.quality.usable, days, *ends_km)
    tested = [day for day in days if day.date >= first]
    for day, vehicles in zip(tested, field.vehicles(tested), strict=True):
        if outlook := history.outlook(day, day.date - dt.timedelta(1)):
            forecast = forecast_chain_day(chain, ChainDay(day.slots, measured_times(outlook)))
            queues = forecast.trip("start", "end").queues
            # Under 60 km/h, a kilometre takes over a minute.
            read_km = vehicles.mean((vehicles.minutes > field.lengths_km) * field.lengths_km)
            listed_km = sum((queue.km for queue in queues), np.zeros(len(day.slots)))
            yield QueueDay(forecast, listed_km, read_km.sum(axis=1))
