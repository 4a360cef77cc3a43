"""Calibration on public data that the repository does not hold: see docs/detectors.md."""

from dataclasses import replace

import numpy as np
import pytest

from app.base.files.upload import Upload
from app.measuring.detectors.analysis import Survey
from app.measuring.detectors.formats.options import ReadOptions
from app.measuring.detectors.formats.reading import read_detectors
from app.measuring.detectors.schemas import CorridorOptions
from tests.support.needs import PUBLIC_DATA

DATA = PUBLIC_DATA / "detectors"
pytestmark = pytest.mark.skipif(not DATA.exists(), reason="The public detector data are not here")


def speeds_of(name, timezone):
    found = read_detectors([Upload.from_path(DATA / name)], ReadOptions(timezone=timezone))
    return Survey(replace(found.readings, flow_vph=np.nan * found.readings.flow_vph), timezone)


def test_taiwan_has_a_bottleneck_for_each_queue_of_its_holiday_and_keeps_those_queues():
    survey = speeds_of("freeway1-taiwan-south.csv.gz", "Asia/Taipei")
    reply = survey.calibration_reply(CorridorOptions(name="Freeway 1"))
    assert (reply.direction, reply.left_out_km) == ("increasing", [])
    assert {123, 173.5, 212.25} <= {fit.km for fit in reply.bottlenecks}
    jammed = survey.readings.speed_kmh < 40
    assert np.isfinite(survey.quality.usable.speed_kmh[jammed]).mean() > 0.9


@pytest.mark.parametrize(
    ("name", "timezone", "direction", "faulty_miles"),
    [
        ("i15-utah.csv", "America/Denver", "increasing", [291.15]),
        ("sr57-california.csv.gz", "America/Los_Angeles", "decreasing", []),
    ],
)
def test_speeds_alone_show_the_direction_and_a_wrong_speed(name, timezone, direction, faulty_miles):
    reply = speeds_of(name, timezone).calibration_reply(CorridorOptions(name="Road"))
    assert reply.direction == direction
    assert [round(km / 1.609344, 2) for km in reply.left_out_km] == faulty_miles
