"""Simulated roads with several bottlenecks, with flows and without."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from app.measuring.detectors.analysis import Survey
from app.measuring.detectors.schemas import CalibrationOptions
from models.errors import InputError
from tests.support.roads import Truth, rows_of, survey_of

LONG = Truth(stations_km=tuple(n + 0.1 for n in range(1, 30, 2)), days=4)
TWO = replace(LONG, others=((24, 3000),), ramps=((14, 0.3, 0), (18, 0, 0.2)))
CHAINS = {
    "two": TWO,
    "three, on falling posts": replace(
        LONG,
        bottleneck_km=8,
        others=((18, 3200), (28, 3000)),
        ramps=((10, 0.2, 0.16), (20, 0.2, 0.15)),
        sign=-1,
        first_post_km=90,
    ),
    "one hides the other": replace(LONG, others=((16, 2800),), peak=(17, 1.5, 1.35)),
    "an incident elsewhere": replace(TWO, incident_day=1, incident_km=28),
    "quarter hours": replace(TWO, interval_min=15, noise=0.06),
}


@cache
def survey(truth, has_flows):
    readings = survey_of(rows_of(truth)).readings
    flow_vph = readings.flow_vph * (1 if has_flows else np.nan)
    return Survey(replace(readings, flow_vph=flow_vph), "Asia/Tokyo")


def calibrated(truth, has_flows, **options):
    return survey(truth, has_flows).calibrate(CalibrationOptions(**options))


def said(found):
    return " ".join(map(str, found.warnings))


@pytest.mark.parametrize("has_flows", [True, False], ids=["flows", "speeds"])
@pytest.mark.parametrize("name", CHAINS)
def test_each_recurring_bottleneck_is_found_and_no_other(name, has_flows):
    truth = CHAINS[name]
    posts, capacities = zip((truth.bottleneck_km, truth.capacity_vph), *truth.others, strict=True)
    found = calibrated(truth, has_flows)
    assert [fit.km for fit in found.bottlenecks] == pytest.approx(
        [truth.post_km(km) for km in posts], abs=0.2
    )
    ends = found.sections[0].from_km, found.sections[-1].to_km
    assert ends == pytest.approx((truth.post_km(1.1), truth.post_km(29.1)))
    if has_flows:
        counted = [fit.capacity_vph.value for fit in found.bottlenecks]
        assert counted == pytest.approx(capacities, rel=0.05)
    assert {"capacity_vph" in fit.assumed for fit in found.bottlenecks} == {not has_flows}


def test_the_share_that_comes_through_is_what_the_off_ramp_leaves():
    assert calibrated(TWO, True).bottlenecks[1].through_share.value == pytest.approx(0.7, abs=0.02)
    assert "through_share" in calibrated(TWO, False).bottlenecks[1].assumed


@pytest.mark.parametrize("capacity_vph", [None, 2000])
def test_without_flows_the_queue_keeps_its_speed_whatever_the_capacity(capacity_vph):
    found, counted = (
        calibrated(Truth(), False, capacity_vph=capacity_vph),
        calibrated(Truth(), True),
    )
    (fit,) = found.bottlenecks
    assert fit.capacity_source == ("given" if capacity_vph else "assumed")
    assert ("capacity there is assumed" in said(found)) == (capacity_vph is None)
    assert max(found.corridor.background_vph) < fit.capacity_vph.value == (capacity_vph or 5400)
    assert found.corridor.delay_min(4) == pytest.approx(counted.corridor.delay_min(4), rel=0.05)


def test_a_station_that_miscounts_behind_a_queue_does_not_set_the_capacity():
    readings = survey(Truth(), True).readings
    flow_vph = readings.flow_vph.copy()
    flow_vph[readings.speed_kmh[:, 4] < 70, 5] *= 0.55
    found = Survey(replace(readings, flow_vph=flow_vph), "Asia/Tokyo").calibrate(
        CalibrationOptions()
    )
    assert found.bottlenecks[-1].capacity_vph.value == pytest.approx(3400, rel=0.05)


def test_flows_at_one_bottleneck_serve_that_one():
    readings = survey(TWO, True).readings
    flow_vph = np.where(readings.km < 12, readings.flow_vph, np.nan)
    found = Survey(replace(readings, flow_vph=flow_vph), "Asia/Tokyo").calibrate(
        CalibrationOptions(capacity_vph=2900)
    )
    assert [fit.capacity_source for fit in found.bottlenecks] == ["counted", "given"]
    assert "10.1 km was counted" in said(found)


@pytest.mark.parametrize("has_flows", [True, False], ids=["flows", "speeds"])
@pytest.mark.parametrize("incident_day", [None, 2])
def test_a_road_without_a_recurring_queue_says_so(has_flows, incident_day):
    truth = Truth(peak=(17, 1.5, 0.8), incident_day=incident_day, incident_km=6)
    found = calibrated(truth, has_flows, direction="increasing")
    (fit,) = found.bottlenecks
    assert (fit.km, fit.queue_days, fit.capacity_source) == (11.1, 0, "assumed")
    assert "No queue recurs" in said(found)
    assert ("its head at 6.1 km" in said(found)) == (incident_day is not None)


def test_speeds_without_a_queue_do_not_guess_the_direction():
    with pytest.raises(InputError, match="which way"):
        calibrated(Truth(peak=(17, 1.5, 0.8)), False)


def test_a_given_bottleneck_is_the_only_one_and_a_merge_goes_to_the_next():
    (fit,) = calibrated(TWO, False, bottleneck_km=23.5).bottlenecks
    assert fit.km == 23.5
    found = calibrated(TWO, False, merge_km=18)
    assert [fit.merge_km for fit in found.bottlenecks] == [None, 18]
    assert "the mainline is assumed" in said(found)
