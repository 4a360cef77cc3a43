from itertools import pairwise

import numpy as np
import pytest

from models.forecast import CapacityDrop, MeasuredTimes, QueueLengths
from models.forecast.lengths import whole_queue_km
from models.live.coefficients import DEFAULT_COEFFICIENTS
from models.live.correction import FADED_AFTER_MIN, correct
from models.live.observation import observe
from tests.support.needs import tries
from tests.support.observations import (
    CHAIN,
    ENDS_KM,
    MIDNIGHT,
    NOON,
    STATIONS_KM,
    forecast,
    jammed,
    readings,
)

AT_NOON = 24
ANNOUNCED = {"far": QueueLengths((480, 720, 1080), (0, 12, 0))}


def corrected(day, given, midnight_min=MIDNIGHT):
    observation = observe(given, ENDS_KM, given.starts_min[-1] + given.step_min)
    return correct(day, midnight_min, observation, DEFAULT_COEFFICIENTS)


def measured(slots=48):
    def table(minutes):
        return ((minutes,) * slots,) * 6

    return MeasuredTimes(tuple(range(0, 61, 10)), table(6.0), table(1.0), table(2.0), 0.9)


def test_a_road_that_runs_as_forecast_changes_nothing():
    trip = corrected(forecast(), readings()).trip("a", "e")
    assert trip.revised_min == pytest.approx(np.full(48, 36), abs=0.01)


def test_a_jam_lengthens_the_coming_trips_and_fades():
    day = forecast()
    live = corrected(day, jammed(readings(), 44, 56, intervals=6))
    trip, before = live.trip("d", "e"), day.trip("d", "e")
    extra_min = trip.revised_min - before.revised_min
    faded = AT_NOON + FADED_AFTER_MIN // 30
    # 12 km at 20 km/h lose 28.8 minutes.
    assert 28.8 / 3 < extra_min[AT_NOON] < 28.8
    assert extra_min[AT_NOON] > extra_min[AT_NOON + 2] > extra_min[AT_NOON + 5] >= 0
    assert not extra_min[:AT_NOON].any()
    assert not extra_min[faded:].any()
    assert (trip.baseline_min == before.baseline_min).all()
    (queue,) = trip.queues
    assert (queue.bottleneck, queue.km[AT_NOON]) == ("far", pytest.approx(12, abs=3))
    assert queue.delay_min[AT_NOON] == pytest.approx(extra_min[AT_NOON], abs=1)


def test_slow_traffic_is_no_queue_in_the_readings_or_in_the_slots_that_they_correct():
    live = corrected(forecast(), jammed(readings(), 20, 56, speed_kmh=70, intervals=6))
    trip = live.trip("a", "e")
    assert (live.observation.queues, trip.queues) == ((), ())
    assert trip.slow_min[AT_NOON] == pytest.approx(trip.revised_min[AT_NOON] - 36)
    assert trip.slow_min[AT_NOON] > 3


def test_the_last_bottlenecks_queue_is_corrected_with_the_trip():
    live = corrected(forecast(), jammed(readings(), 44, 54, intervals=6))
    assert (
        whole_queue_km(live, "a", live.chain.last)[AT_NOON]
        == live.trip("a", live.chain.last.id).queues[0].km[AT_NOON]
        > 5
    )
    assert not whole_queue_km(live, "a", live.chain.last, of_baseline=True).any()


def test_an_announced_queue_beyond_the_stations_stays():
    day, given = forecast(ANNOUNCED), readings()
    (queue,) = corrected(day, given.at(given.km < 30)).trip("a", "e").queues
    assert queue.km == pytest.approx(day.trip("a", "e").queues[0].km)


def test_leaving_now_is_near_what_is_measured_and_fades_when_the_feed_is_quiet():
    live = corrected(forecast(), jammed(readings(), 44, 56, intervals=6))
    now, later, last = (live.leaving_now("d", "e", NOON + x) for x in (0, 90, FADED_AFTER_MIN))
    assert now.low_min < now.minutes < now.high_min
    assert now.minutes == pytest.approx(40.8, rel=0.2)
    assert now.minutes > later.minutes > 12
    assert last == (12, None, None)


def test_a_trip_that_ends_before_a_queue_or_starts_after_it_is_not_charged():
    live = corrected(forecast(), jammed(readings(), 44, 56, intervals=6))
    assert live.trip("a", "c").revised_min == pytest.approx(np.full(48, 18), abs=0.01)
    assert live.trip("a", "c").queues == ()
    live = corrected(forecast(), jammed(readings(), 16, 26, intervals=6))
    assert live.trip("d", "e").revised_min == pytest.approx(np.full(48, 12), abs=0.01)


def test_an_announced_queue_that_has_not_come_is_taken_back():
    day = forecast(ANNOUNCED)
    before_min = day.trip("d", "e").revised_min[AT_NOON] - 12
    trip = corrected(day, readings()).trip("d", "e")
    assert -0.5 < trip.revised_min[AT_NOON] - 12 < before_min / 2


def test_an_incident_that_is_both_entered_and_measured_counts_once():
    day = forecast(slot_minutes=15, drops=(CapacityDrop(600, 840, 1000, "far"),))
    course = day.course_past("a", range(2, 61, 2))
    passing_min = MIDNIGHT + day.day.slots.middles_min + course.revised_min
    passing_min = passing_min[[course.row(km) for km in range(0, 61, 2)]]
    given = readings()
    for station, (start, end) in enumerate(pairwise(passing_min)):
        minutes = np.interp(given.starts_min + 2.5, (start + end) / 2, end - start)
        given.speed_kmh[:, station] = 120 / minutes
    before_min = day.trip("a", "e").revised_min
    assert before_min[48] > 60
    assert corrected(day, given).trip("a", "e").revised_min == pytest.approx(before_min, rel=0.03)


def test_the_range_is_narrower_near_now_and_ends_as_the_days_own():
    day = forecast(measured())
    trip, before = corrected(day, readings()).trip("a", "e"), day.trip("a", "e")
    widths_min = trip.high_min - trip.low_min
    assert widths_min[AT_NOON] < widths_min[AT_NOON + 4] <= widths_min[AT_NOON + 8]
    assert (trip.high_min[AT_NOON + 8 :] == before.high_min[AT_NOON + 8 :]).all()


def test_a_forecast_without_a_range_gets_one_only_near_now_and_where_stations_are():
    trip = corrected(forecast(), readings()).trip("a", "e")
    assert np.isfinite(trip.high_min[AT_NOON])
    assert np.isnan(trip.high_min[AT_NOON + 6 :]).all()
    live = corrected(forecast(), jammed(readings(km=STATIONS_KM[20:]), 44, 56))
    assert live.leaving_now("a", "e", NOON)[1:] == (None, None)
    assert live.leaving_now("a", "e", NOON).minutes > 42
    assert live.leaving_now("d", "e", NOON).high_min


def test_an_observation_reaches_across_midnight_both_ways():
    late, by_day = (
        corrected(forecast(), jammed(readings(at - 10), 44, 56, intervals=6)).trip("d", "e")
        for at in (MIDNIGHT, NOON)
    )
    assert late.revised_min[0] > 13
    assert late.revised_min[:9] == pytest.approx(by_day.revised_min[AT_NOON : AT_NOON + 9])
    early = corrected(forecast(), jammed(readings(MIDNIGHT + 1450), 44, 56, intervals=6))
    assert early.trip("d", "e").revised_min == pytest.approx(np.full(48, 12))
    next_date = corrected(
        early, jammed(readings(MIDNIGHT + 1450), 44, 56, intervals=6), MIDNIGHT + 1440
    )
    assert next_date.leaving_now("d", "e", MIDNIGHT + 1450).minutes > 30


@pytest.mark.parametrize("seed", range(tries(25)))
def test_neither_leaving_later_nor_driving_farther_arrives_earlier(seed):
    random = np.random.default_rng(seed)
    slot_minutes, step_min = (int(random.choice([5, 15, 30, 60])) for _ in range(2))
    peak = QueueLengths((480, random.uniform(600, 900), 1380), (0, random.uniform(0, 25), 0))
    baselines = measured(1440 // slot_minutes) if seed % 3 == 0 else {"near": peak, **ANNOUNCED}
    drops = (CapacityDrop(650, 750, 500, "far"),) * (seed % 2)
    day = forecast(baselines, slot_minutes, drops=drops)
    until_min = MIDNIGHT + 60 * int(random.integers(-2, 26))
    km = np.sort(random.choice(STATIONS_KM, random.integers(2, 30), replace=False))
    given = readings(until_min, int(random.integers(1, 40)), step_min, km)
    given.speed_kmh[:] = random.choice([np.nan, 6, 15, 50, 130], given.speed_kmh.shape)
    given.speed_kmh[-1, 0] = 77
    live = corrected(day, given)
    for entry in CHAIN.entries:
        trips = [live.trip(entry, exit) for exit in CHAIN.exits(entry)]
        minutes = np.array([trip.revised_min for trip in trips])
        assert (minutes > 0).all()
        assert (np.diff(day.day.slots.middles_min + minutes) > -1e-5).all()
        assert (np.diff(minutes, axis=0) > -1e-5).all()
        for trip in trips:
            assert not (
                (trip.low_min > trip.revised_min) | (trip.high_min < trip.revised_min)
            ).any()
    middles_min, first = day.day.slots.middles_min, live.is_live.argmax()
    by_slot_min = live.arrivals("a", CHAIN.posts_km["e"]).expected(middles_min) - middles_min
    assert by_slot_min[first:] == pytest.approx(live.trip("a", "e").revised_min[first:], abs=1e-5)
    arrivals = [x + live.leaving_now("a", "e", until_min + x).minutes for x in range(0, 300, 20)]
    assert (np.diff(arrivals) > -1e-5).all()


def test_leaving_now_is_held_by_a_closure_only_if_it_is_due_after_that_begins():
    day = forecast(slot_minutes=60, drops=(CapacityDrop(760, 940, 0, "far"),))
    live = corrected(day, readings())
    assert live.leaving_now("a", "e", NOON).minutes == pytest.approx(36, abs=1)
    assert 730 + live.leaving_now("a", "e", NOON + 10).minutes > 940


@pytest.mark.parametrize("until_min", [700, 770, 800, 860, 920])
def test_no_correction_lets_anyone_through_a_closed_road(until_min):
    day = forecast(slot_minutes=60, drops=(CapacityDrop(760, 940, 0, "far"),))
    live, head_km = corrected(day, readings(MIDNIGHT + until_min)), CHAIN.last.bottleneck_km
    passing_min = live.arrivals("a", head_km).expected(np.arange(max(until_min, 730), 940))
    assert passing_min.min() >= 940


def test_a_jam_that_makes_a_driver_late_for_a_closure_puts_them_in_its_queue():
    day = forecast(drops=(CapacityDrop(772, 940, 0, "far"),))
    assert day.trip("a", "e").revised_min[AT_NOON] == pytest.approx(36)
    live = corrected(day, jammed(readings(), 10, 24, intervals=6))
    trip = live.trip("a", "e")
    assert 735 + trip.revised_min[AT_NOON] > 940
    assert trip.slow_min[AT_NOON] < 5
    assert len(live.arrivals("a", 60).cutoffs_min) == 1


def test_with_hourly_slots_a_queue_that_begins_on_the_hour_is_not_thought_late():
    minutes = np.full((6, 24), 6.0)
    minutes[0, 12:15] = 18
    day = forecast(MeasuredTimes(tuple(range(0, 61, 10)), tuple(map(tuple, minutes))), 60)
    trip = corrected(day, readings(NOON - 15)).trip("a", "b")
    assert trip.revised_min[12] == pytest.approx(21, abs=0.1)
