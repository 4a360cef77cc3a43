"""A made-up road of 20 km, whose speeds are known everywhere, so stations may stand anywhere."""

import datetime as dt

import numpy as np

from app.measuring.detectors.local_days import Calendar
from models.detectors.readings import Readings, combined

TOKYO = Calendar("Asia/Tokyo", 30)
MONDAY = dt.date(2027, 5, 10)
KM = np.arange(0.0, 21, 2)
PEAK_SLOT = 36
CLEAR_MIN = 12
CORRIDOR = {
    "name": "Road",
    "timezone": "Asia/Tokyo",
    "slot_minutes": 30,
    "bottlenecks": [
        {
            "id": "bottleneck",
            "name": "Head",
            "km": 17,
            "capacity_vph": 3600,
            "background_vph": [2000] * 24,
        }
    ],
    "sections": [{"from_km": 0, "to_km": 20, "free_speed_kmh": 100, "queue_density_vpkm": 120}],
    "interchanges": [{"id": "in", "name": "In", "km": 0}, {"id": "out", "name": "Out", "km": 20}],
}


def date_of(day):
    return MONDAY + dt.timedelta(day)


def spell(first, end, km=KM, queue_kmh=40):
    """Days count from the Monday. From 16:00 to 20:00 there is a queue from 9 km to 17 km."""
    since_min = 10 * np.arange(round(144 * first), round(144 * end))
    is_queued = np.outer((since_min % 1440 // 240) == 4, (km > 9) & (km < 17))
    speed = np.where(is_queued, queue_kmh, 100.0)
    speed *= np.random.default_rng(since_min[0]).normal(1, 0.02, speed.shape)
    starts_min = TOKYO.day(MONDAY).midnight_min + since_min
    return Readings(starts_min, 10, km, np.full_like(speed, np.nan), speed)


def peak_min(queue_kmh):
    return CLEAR_MIN + 60 * 8 * (1 / queue_kmh - 1 / 100)


def gone_bad(readings, km):
    """A fifth of the true speed, with noise."""
    noise = np.random.default_rng(1).normal(1, 0.15, len(readings.starts_min))
    readings.speed_kmh[:, readings.km.tolist().index(km)] *= noise / 5
    return readings


def in_turn(*spells):
    return combined(spells)
