"""Readings put straight into the set `road`. Minutes count from the start of the tests' clock."""

import numpy as np

from app.measuring.detectors import store
from app.measuring.detectors.recent import Batch, add_batch
from models.detectors.readings import Readings
from tests.support.site import START

NOW_MIN = int(START.timestamp()) // 60


def grid(minutes, km, speed):
    shape = len(minutes), len(km)
    values = np.full(shape, 1000.0), np.full(shape, float(speed))
    return Readings(NOW_MIN + np.array(minutes), 5, np.array(km, dtype=float), *values)


def imported(site, minutes, km, speed):
    return store.add_readings(site.context, "road", "Asia/Tokyo", grid(minutes, km, speed))


def add(site, *readings):
    """Each is minutes, km, flow and speed."""
    minutes, km, flow, speed = np.array(readings, dtype=float).T
    batch = Batch(60 * (NOW_MIN + minutes.astype(int)), km, flow, speed, 60)
    return add_batch(site.context, "road", batch)


def fold(site):
    site.clock.advance(days=3)
    site.app.state.jobs.run_due()


def held(site, first=-NOW_MIN, last=NOW_MIN, name="road"):
    with site.context.database.read() as session:
        return store.load_readings(session, name, NOW_MIN + first, NOW_MIN + last)


def versions(site, name="road"):
    with site.context.database.read() as session:
        return store.block_versions(session, name)
