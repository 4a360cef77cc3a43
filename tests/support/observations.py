"""A made-up road of 60 km at 100 km/h, with a station every 2 km, for the same-day correction."""

import numpy as np

from models.detectors.readings import Readings
from models.forecast import (
    Bottleneck,
    Chain,
    ChainDay,
    Interchange,
    Section,
    Slots,
    forecast_chain_day,
)

MIDNIGHT = 29_000_160
NOON = MIDNIGHT + 720
STATIONS_KM = np.arange(1.0, 60, 2)
ENDS_KM = (0.0, 60.0)
CHAIN = Chain(
    (Bottleneck("near", 26, 3000, (1500,) * 24), Bottleneck("far", 56, 3000, (1500,) * 24)),
    (Section(0, 60, 100, 150),),
    tuple(Interchange(name, km) for name, km in zip("abcde", (0, 15, 30, 40, 60), strict=True)),
)


def forecast(baselines=None, slot_minutes=30, **more):
    day = ChainDay(Slots.regular(slot_minutes), baselines or {}, **more)
    return forecast_chain_day(CHAIN, day)


def readings(until_min=NOON, intervals=48, step_min=5, km=STATIONS_KM, noise_kmh=0.0):
    """A clear road, whose speeds the caller may overwrite."""
    starts_min = until_min - step_min * np.arange(intervals, 0, -1)
    speed = 100 + noise_kmh * np.random.default_rng(0).standard_normal((intervals, len(km)))
    return Readings(starts_min, step_min, np.array(km), np.full_like(speed, np.nan), speed)


def jammed(given, from_km, to_km, speed_kmh=20, intervals=1):
    given.speed_kmh[-intervals:, (given.km > from_km) & (given.km < to_km)] *= speed_kmh / 100
    return given
