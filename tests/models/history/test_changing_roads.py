"""Stations move, come, go and fail. The road and its history stay."""

import numpy as np
import pytest

from models.detectors.quality import check
from models.detectors.successors import joined
from models.live.learning import Learner
from models.live.observation import observe
from tests.support.changing_roads import (
    CLEAR_MIN,
    KM,
    PEAK_SLOT,
    TOKYO,
    date_of,
    gone_bad,
    in_turn,
    peak_min,
    spell,
)
from tests.support.histories import hindcast_of, history_of

ENDS = (0.0, 20.0)


def outlook_after(readings, days, way=ENDS):
    return history_of(readings, TOKYO, way).outlook(TOKYO.day(date_of(days)), date_of(days - 1))


@pytest.mark.parametrize("way", [ENDS, "increasing"])
@pytest.mark.parametrize(
    "km",
    [KM + 0.05, KM - 0.3, np.arange(0.5, 20), np.array([0.0, 5, 13, 21])],
    ids=["moved 50 m", "moved 300 m", "all new", "few left"],
)
def test_history_is_carried_over_and_the_forecast_goes_on_learning(km, way):
    readings = in_turn(spell(0, 14.5), spell(14.5, 35, km, queue_kmh=20))
    soon, later = (outlook_after(readings, days, way) for days in (16, 35))
    assert soon.basis.like_days[0] == date_of(0)
    assert soon.minutes[PEAK_SLOT] > 0.9 * peak_min(40)
    assert later.basis.like_days[-1] == date_of(32)
    assert later.minutes[PEAK_SLOT] == pytest.approx(peak_min(20), rel=0.1)


def test_a_hindcast_scores_every_day_across_three_moves():
    readings = in_turn(*(spell(5 * n, 5 * n + 5, KM + 0.05 * n) for n in range(4)))
    for each in hindcast_of(readings, date_of(7), TOKYO, ENDS):
        assert each.actual_min[PEAK_SLOT] == pytest.approx(peak_min(40), rel=0.05)
        assert each.forecast_min[0, PEAK_SLOT] == pytest.approx(peak_min(40), rel=0.05)


@pytest.mark.parametrize(
    ("first_km", "then_km"), [(KM, KM[:5]), (KM[:5], KM)], ids=["lost", "gained"]
)
def test_a_stretch_with_stations_for_only_part_of_the_record_keeps_its_queue(first_km, then_km):
    outlook = outlook_after(in_turn(spell(0, 15, first_km), spell(15, 30, then_km)), 30)
    assert outlook.minutes[[6, PEAK_SLOT]] == pytest.approx([CLEAR_MIN, peak_min(40)], rel=0.03)


@pytest.mark.parametrize("km", [0, 4, 12, 20])
def test_a_station_that_goes_bad_late_shows_no_queue(km):
    readings = in_turn(spell(0, 28.4), gone_bad(spell(28.4, 45), km))
    for days in (31, 45):
        assert outlook_after(readings, days).minutes[[6, 24]] == pytest.approx(CLEAR_MIN, rel=0.05)
    for each in hindcast_of(readings, date_of(28), TOKYO, ENDS):
        assert each.actual_min[24] == pytest.approx(CLEAR_MIN, rel=0.05)
    coefficients = Learner(history_of(readings, TOKYO, ENDS)).coefficients(date_of(29))
    assert (coefficients.faulty_km, km in coefficients.stations_km) == ((km,), False)


def test_a_mended_station_is_used_again_from_its_second_good_day():
    readings = in_turn(spell(0, 5), gone_bad(spell(5, 12), 4), spell(12, 14))
    history = history_of(readings, TOKYO, ENDS)
    assert [4 in history.trip(days).stations_km for days in (13, 14)] == [False, True]


def live_after(days, change):
    readings = in_turn(spell(0, 7), change)
    coefficients = Learner(history_of(readings, TOKYO, ENDS)).coefficients(date_of(6))
    return observe(readings, ENDS, TOKYO.day(date_of(0)).midnight_min + 1440 * days, coefficients)


def test_a_lone_crawl_is_a_queue_at_first_and_a_fault_the_same_day():
    soon, later = (live_after(days, gone_bad(spell(7, 8), 4)) for days in (7.125, 7.375))
    assert (len(soon.queues), later.queues, later.left_out_km) == (1, (), (4,))


def test_moved_stations_correct_the_forecast_on_their_first_day():
    observation = live_after(7.75, spell(7, 8, KM + 0.05))
    assert (observation.queues[0][:2], observation.left_out_km) == ((9.05, 17.05), ())


def test_a_station_takes_over_the_readings_of_the_one_that_it_replaced():
    readings = in_turn(spell(0, 20.2), spell(20, 21, KM + 0.05))
    usable = joined(check(readings).usable)
    assert usable.km.tolist() == (KM + 0.05).tolist()
    assert np.isfinite(usable.speed_kmh).all()
    close = spell(0, 3, np.array([0, 2, 2.05, 4]))
    assert joined(close).km.tolist() == close.km.tolist()


def test_a_station_that_stops_seeing_queues_is_left_out():
    blind = spell(7, 16)
    blind.speed_kmh[:, 6] = blind.speed_kmh[:, 0]
    history = history_of(in_turn(spell(0, 7), blind), TOKYO, ENDS)
    assert history.days(16)[-1].faulty_km.tolist() == [12]


@pytest.mark.parametrize("moved", [6 + 1430 / 1440, 7 + 10 / 1440])
def test_a_move_around_midnight_is_no_fault(moved):
    readings = in_turn(spell(0, moved), spell(moved, 9, KM + 0.05))
    days = history_of(readings, TOKYO, ENDS).days(9)
    assert [(len(day.stations_km), len(day.faulty_km)) for day in days] == [(len(KM), 0)] * 9
