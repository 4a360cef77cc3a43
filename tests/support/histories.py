"""Made-up records of speeds alone, whose delays are given day by day."""

import datetime as dt
from types import SimpleNamespace

import numpy as np

from app.measuring.detectors.local_days import Calendar
from models.detectors.quality import check
from models.detectors.readings import Readings
from models.history.hindcast import hindcast
from models.history.road import RoadHistory

TOKYO = Calendar("Asia/Tokyo")
MONDAY = dt.date(2025, 6, 2)
STATIONS_KM = np.array([0.0, 4, 8, 12, 16])
CLEAR_MIN = 16


def readings_of(delays_min, first=MONDAY, calendar=TOKYO, noise=0.002):
    """A road of 16 min. From 16:00 to 19:00, the piece from 6 km to 10 km has each day's delay."""
    hours = np.arange(48) / 2
    starts_min = np.concatenate(
        [
            calendar.day(first + dt.timedelta(n)).midnight_min + 30 * np.arange(48)
            for n in range(len(delays_min))
        ]
    )
    speed = np.full((len(starts_min), 5), 60.0)
    speed[:, 2] = 240 / (4 + np.outer(delays_min, (hours >= 16) & (hours < 19)).ravel())
    speed *= np.random.default_rng(0).normal(1, noise, speed.shape)
    return Readings(starts_min, 30, STATIONS_KM, np.full_like(speed, np.nan), speed)


def history_of(readings, calendar=TOKYO, way="increasing"):
    return RoadHistory(readings, calendar.dates_of(readings), calendar, way)


def outlook_of(history, date, calendar=TOKYO, **options):
    day = calendar.day(dt.date.fromisoformat(date))
    return history.outlook(day, day.date - dt.timedelta(1), **options)


def hindcast_of(readings, first, calendar=TOKYO, way="increasing", days_ahead=1):
    history, ahead = history_of(readings, calendar, way), dt.timedelta(days_ahead)
    return list(hindcast(history, check(readings), first, lambda date: date - ahead))


def congested_score(reply):
    """Of a hindcast's slots that took over 1.3 times as long as its quick ones."""
    names = ("actual_min", "forecast_min", "median_min", "low_min", "high_min")
    table = np.array([[slot[name] for slot in reply["slots"]] for name in names], float)
    actual, forecast, median, low, high = table[:, table[0] > 1.3 * np.quantile(table[0], 0.25)]
    return SimpleNamespace(
        slots_with_range=np.isfinite(low).sum(),
        forecast_error_min=np.abs(forecast - actual).mean(),
        median_error_min=np.abs(median - actual).mean(),
        share_within_range=((low <= actual) & (actual <= high)).mean(),
    )
