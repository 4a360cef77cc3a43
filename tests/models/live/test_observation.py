import json

import numpy as np
import pytest

from models.live.coefficients import DEFAULT_COEFFICIENTS, Coefficients
from models.live.observation import Observation, observe
from tests.support.observations import ENDS_KM, NOON, STATIONS_KM, jammed, readings


def test_a_sudden_jam_shows_at_once_even_in_a_single_interval():
    observation = observe(jammed(readings(intervals=1), 44, 56), ENDS_KM, NOON + 2)
    assert observation.until_min == NOON
    assert observation.queues == ((44, 56, 20),)
    assert observation.left_out_km == ()


def test_queues_are_in_the_order_of_travel():
    given = jammed(jammed(readings(), 44, 56), 10, 12, speed_kmh=40)
    assert observe(given, (60, 0), NOON).queues == ((56, 44, 20), (12, 10, 40))


@pytest.mark.parametrize(("speed_kmh", "intervals"), [(0, 1), (2, 1), (255, 1), (31, 8), (31, 40)])
def test_a_station_that_drops_or_sticks_is_left_out(speed_kmh, intervals):
    given = readings(noise_kmh=3)
    given.speed_kmh[-intervals:, 10] = speed_kmh
    observation = observe(given, ENDS_KM, NOON)
    assert (observation.queues, observation.left_out_km) == ((), (21,))


def test_a_speed_without_vehicles_is_left_out():
    given = jammed(readings(), 20, 22)
    given.flow_vph[:] = 1200
    given.flow_vph[-1, 10] = 0
    assert observe(given, ENDS_KM, NOON).left_out_km == (21,)


def test_neighbours_that_stick_together_are_left_out():
    given = readings(noise_kmh=3)
    given.speed_kmh[-14:, 10:13] = 31
    assert observe(given, ENDS_KM, NOON).left_out_km == (21, 23, 25)


def test_a_frozen_feed_counts_as_a_quiet_one():
    given = readings(noise_kmh=3)
    given.speed_kmh[-24:] = given.speed_kmh[-25]
    assert observe(given, ENDS_KM, NOON).until_min <= NOON - 90


def test_a_steady_jam_is_not_taken_for_stuck_stations():
    given = jammed(readings(), 44, 56, intervals=30)
    assert observe(given, ENDS_KM, NOON).queues == ((44, 56, 20),)


def test_a_station_at_zero_does_not_cut_a_queue_in_two():
    given = jammed(jammed(readings(), 44, 56), 48, 50, speed_kmh=0)
    assert observe(given, ENDS_KM, NOON).queues == ((44, 56, 20),)


def test_a_station_that_the_history_found_faulty_is_left_out():
    sound = {"stations_km": np.delete(STATIONS_KM, 10).tolist()}
    coefficients = Coefficients.from_json(DEFAULT_COEFFICIENTS.as_json() | sound)
    observation = observe(jammed(readings(), 20, 22), ENDS_KM, NOON, coefficients)
    assert (observation.queues, observation.left_out_km) == ((), (21,))


def test_a_late_station_keeps_its_reading_and_a_silent_one_does_not():
    given = jammed(readings(), 44, 56, intervals=3)
    given.speed_kmh[-1, 5:] = given.speed_kmh[-10:, 0] = np.nan
    observation = observe(given, ENDS_KM, NOON)
    assert (observation.queues, observation.left_out_km) == (((44, 56, 20),), (1,))


def test_later_and_much_older_readings_play_no_part():
    long = readings(NOON + 60, intervals=3000, noise_kmh=3)
    recent = long.during((long.starts_min < NOON) & (long.starts_min > NOON - 600))
    assert observe(long, ENDS_KM, NOON) == observe(recent, ENDS_KM, NOON)


def test_there_is_no_observation_without_a_usable_reading_on_the_corridor():
    assert observe(readings(), (100, 160), NOON) is None
    assert observe(readings(), ENDS_KM, NOON + 1500) is None
    assert observe(readings(intervals=0), ENDS_KM, NOON) is None
    assert observe(jammed(readings(intervals=1), 0, 60, speed_kmh=0), ENDS_KM, NOON) is None


def test_an_observation_and_coefficients_survive_json():
    observation = observe(jammed(readings(intervals=2, noise_kmh=3), 44, 56), ENDS_KM, NOON)
    for value, kind in ((observation, Observation), (DEFAULT_COEFFICIENTS, Coefficients)):
        assert kind.from_json(json.loads(json.dumps(value.as_json(), allow_nan=False))) == value
