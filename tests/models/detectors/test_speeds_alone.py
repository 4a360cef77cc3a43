"""The check, where no vehicles were counted."""

from dataclasses import replace

import numpy as np
import pytest

from models.detectors.quality import check
from models.detectors.readings import Readings
from tests.support.roads import ROADS, Truth, simulate

MORNING = slice(9 * 12, 13 * 12)


def speeds_of(truth):
    speed = simulate(truth)[1].round()
    speed[speed == 0] = np.nan
    starts_min = truth.interval_min * np.arange(len(speed))
    km = np.array(truth.stations_km)
    return Readings(starts_min, truth.interval_min, km, np.full(speed.shape, np.nan), speed)


def checked(station, when, change):
    readings = speeds_of(Truth())
    readings.speed_kmh[when, station] = change(readings.speed_kmh[when, station])
    return check(readings)


@pytest.mark.parametrize("name", ROADS)
def test_a_sound_road_loses_nothing(name):
    quality = check(speeds_of(ROADS[name]))
    assert (quality.is_sound.all(), quality.periods) == (True, ())


def test_stations_that_count_and_stations_that_do_not_are_judged_together():
    flow = simulate(Truth())[0].copy()
    flow[:, [1, 4]], flow[:, 2] = np.nan, flow[:, 2] * 0.5
    quality = check(replace(speeds_of(Truth()), flow_vph=flow))
    assert (list(quality.count_faults), quality.is_sound.all()) == ([2], True)


@pytest.mark.parametrize(
    ("stations", "change", "reason"),
    [
        ([2], lambda v: 0, "Zeros"),
        ([2], lambda v: 255, "impossible"),
        ([2], lambda v: v[0], "repeated"),
        ([2, 3], lambda v: v[0], "repeated"),
    ],
)
def test_a_faulty_period_is_left_out(stations, change, reason):
    quality = checked(stations, MORNING, change)
    assert [reason in str(each.reason) for each in quality.periods] == [True] * len(stations)
    assert np.isnan(quality.usable.speed_kmh[MORNING, stations]).all()


def test_a_feed_that_froze_for_an_hour_keeps_only_its_first_reading():
    quality = checked(slice(None), slice(100, 112), lambda v: v[0])
    assert [(each.start_min, each.end_min) for each in quality.periods] == [(505, 560)] * 6


def test_a_source_that_caps_its_speeds_is_not_stuck():
    assert checked(slice(None), slice(None), lambda v: np.minimum(v, 90)).periods == ()


def test_a_low_limit_is_real_and_a_wrong_scale_is_not():
    noise = np.random.default_rng(1).normal(0, 2, len(simulate(Truth())[1])).round()
    assert checked(3, slice(None), lambda v: np.minimum(v, 60 + noise)).is_sound.all()
    scaled = checked(3, slice(None), lambda v: v * 0.6)
    assert np.flatnonzero(~scaled.is_sound).tolist() == [3]
