"""The pages' examples, which are also the sample files. The road and the platoon are synthetic."""

import numpy as np

from app.base.files.csv_writer import csv_bytes
from app.base.files.upload import Upload
from app.sags.muto.sag_table import MAIN_FEATURES, paper_events

_PVIS = (
    ("station_m", "elevation_m", "curve_length_m"),
    (0, 120.0, 0),
    (900, 133.5, 500),
    (2400, 114.0, 700),
    (4000, 141.2, 600),
    (4650, 135.35, 400),
    (5700, 151.1, 500),
    (7000, 144.6, 600),
    (8100, 151.2, 400),
    (9000, 138.6, 0),
)


def sample_road() -> Upload:
    return Upload("synthetic-road.csv", csv_bytes(_PVIS))


def sample_events() -> Upload:
    events = paper_events()
    rows = zip(
        events.events, events.names, events.settled, events.matrix(MAIN_FEATURES), strict=True
    )
    lines = [[event, name[2:], int(settled), *x.tolist()] for event, name, settled, x in rows]
    header = ["event", "name", "settled", *MAIN_FEATURES]
    return Upload("muto-kasai-terabe-events.csv", csv_bytes([header, *lines]))


def sample_platoon() -> Upload:
    """Sixteen cars whose headways all lengthen by 0.3 s at a sag at 1,200 m."""
    random, followers = np.random.default_rng(1), 15
    position_m = np.arange(0, 2001, 10)
    shape = (followers, len(position_m))
    waves = position_m / random.uniform(80, 250, (followers, 1)) + random.uniform(
        0, 7, (followers, 1)
    )
    trend = random.uniform(1.6, 2.2, (followers, 1)) + 0.15 * np.sin(waves)
    at_sag = 0.3 * np.exp(-(((position_m - 1200) / 150) ** 2))
    position_part = at_sag + random.normal(0, 0.003, shape).cumsum(axis=0)
    headways_s = trend + position_part + random.normal(0, 0.012, shape)
    times_s = np.vstack([position_m / 16, headways_s]).cumsum(axis=0).round(4)
    rows = [
        (vehicle, time, place)
        for vehicle, times in enumerate(times_s.tolist(), 1)
        for time, place in zip(times, position_m.tolist(), strict=True)
    ]
    return Upload("synthetic-platoon.csv", csv_bytes([("vehicle", "time_s", "position_m"), *rows]))
