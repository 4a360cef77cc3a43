from dataclasses import replace

import numpy as np
import pytest

from app.measuring.detectors.analysis import Survey
from app.measuring.detectors.sample import SAMPLE_ROAD, sample_file
from app.measuring.detectors.schemas import CalibrationOptions
from models.errors import InputError
from tests.support.roads import ROADS, Truth, read, rows_of, simulate, survey_of


def calibrated(truth, rows=None, **options):
    merge_km = truth.merge_km and truth.post_km(truth.merge_km)
    return survey_of(rows or rows_of(truth)).calibrate(
        CalibrationOptions(merge_km=merge_km, **options)
    )


@pytest.mark.parametrize("name", [name for name in ROADS if name != "hours"])
def test_a_simulated_road_is_recovered_within_five_percent(name):
    truth = ROADS[name]
    found = calibrated(truth)
    assert found.direction == ("increasing" if truth.sign > 0 else "decreasing")
    assert found.corridor.bottleneck_km == pytest.approx(
        truth.post_km(truth.bottleneck_km), abs=0.2
    )
    assert found.bottlenecks[-1].capacity_vph.value == pytest.approx(truth.capacity_vph, rel=0.05)
    assert found.corridor.mainline_share == pytest.approx(truth.mainline_share, rel=0.05)
    assert len(found.bottlenecks) == 1
    assert sorted(fit.station_km for fit in found.sections) == sorted(
        round(truth.post_km(km), 3) for km in truth.stations_km
    )
    for fit in found.sections:
        capacity, speed, density = truth.at(abs(fit.station_km - truth.first_post_km))
        assert fit.free_speed_kmh.value == pytest.approx(speed, rel=0.05)
        if fit.queue_density_vpkm.intervals:
            assert fit.queue_density_vpkm.value == pytest.approx(density, rel=0.05)
            assert capacity / density < fit.critical_speed_kmh < speed


def test_hourly_data_give_the_capacity_and_the_density_where_queues_last():
    truth = ROADS["hours"]
    found = calibrated(truth)
    assert found.bottlenecks[-1].capacity_vph.value == pytest.approx(truth.capacity_vph, rel=0.05)
    assert found.sections[4].queue_density_vpkm.value == pytest.approx(truth.at(9)[2], rel=0.05)


def test_the_sample_is_labelled_and_gives_back_what_it_was_made_from():
    assert sample_file().startswith(b"# SIMULATED")
    found = (
        Survey(read(sample_file()).readings, "Asia/Tokyo").calibrate(CalibrationOptions()).corridor
    )
    assert found.bottleneck_km == SAMPLE_ROAD.bottleneck_km
    assert found.capacity_vph == pytest.approx(SAMPLE_ROAD.capacity_vph, rel=0.05)
    for name in ("free_speed_kmh", "queue_density_vpkm"):
        values = [getattr(section, name) for section in found.sections]
        assert values == pytest.approx([getattr(SAMPLE_ROAD, name)] * 7, rel=0.05)


@pytest.mark.parametrize("noise", [0, 0.08])
def test_without_congestion_there_is_no_capacity(noise):
    survey = survey_of(rows_of(Truth(peak=(17, 1.5, 0.8), noise=noise)))
    with pytest.raises(InputError, match="Capacity cannot be estimated"):
        survey.calibrate(CalibrationOptions(), needs_queue=True)


def test_gaps_and_half_days_still_calibrate_and_what_is_assumed_says_so():
    truth, random = Truth(), np.random.default_rng(1)
    rows = [row for row in rows_of(truth) if 13 <= row[0].hour < 22 and random.random() > 0.2]
    found = calibrated(truth, rows)
    assert found.bottlenecks[-1].capacity_vph.value == pytest.approx(truth.capacity_vph, rel=0.05)
    assert found.bottlenecks[-1].capacity_vph.days == 5
    assert (
        found.bottlenecks[-1].background_vph[3].intervals,
        found.bottlenecks[-1].background_vph[13].days,
    ) == (0, 5)
    assert any("background" in str(warning) for warning in found.warnings)


def test_an_unnamed_merge_leaves_the_travel_times_right():
    truth = ROADS["a merge"]
    named, unnamed = calibrated(truth), survey_of(rows_of(truth)).calibrate(CalibrationOptions())
    assert unnamed.corridor.delay_min(9) == pytest.approx(named.corridor.delay_min(9), rel=0.02)


def test_the_operator_may_place_the_bottleneck_but_not_off_the_road():
    assert calibrated(Truth(), bottleneck_km=9.5).corridor.sections[-2].to_km == 9.5
    at_a_free_station = calibrated(Truth(), bottleneck_km=11.1)
    assert at_a_free_station.bottlenecks[-1].capacity_vph.value == pytest.approx(3400, rel=0.05)
    for km in (0.5, 30):
        with pytest.raises(InputError, match="must come after the first sound station"):
            calibrated(Truth(), bottleneck_km=km)


def test_a_merge_that_no_queue_passed_has_no_capacity():
    truth = replace(ROADS["a merge"], merge_km=2, peak=(17, 1, 1.1))
    with pytest.raises(InputError, match="no queue reached past the merge"):
        calibrated(truth, direction="decreasing")


def test_a_queue_at_one_station_takes_its_direction_from_the_flow_or_asks():
    truth = Truth(peak=(17, 1.5, 1.06), sign=-1, noise=0.01)
    assert calibrated(truth).direction == "decreasing"
    flow, speed = simulate(truth)
    same_everywhere = rows_of(truth, np.repeat(flow[:, :1], 6, axis=1), speed)
    with pytest.raises(InputError, match="which way"):
        calibrated(truth, same_everywhere)
    assert (
        calibrated(truth, same_everywhere, direction="decreasing").corridor.bottleneck_km == -10.1
    )
