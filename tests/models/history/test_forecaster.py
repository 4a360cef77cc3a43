import datetime as dt

import numpy as np
import pytest

from app.forecasting.corridors.calendar_entries import CalendarEntry
from app.measuring.detectors.local_days import Calendar
from models.errors import InputError
from models.history.scores import score
from models.history.sharing import measured_times
from tests.support.histories import (
    CLEAR_MIN,
    MONDAY,
    TOKYO,
    hindcast_of,
    history_of,
    outlook_of,
    readings_of,
)

WEEK = [10, 10, 10, 10, 10, 0, 0]


def delay_min(delays_min, date, calendar=TOKYO, first=MONDAY, **options):
    history = history_of(readings_of(delays_min, first, calendar), calendar)
    return outlook_of(history, date, calendar, **options).minutes[17] - CLEAR_MIN


def test_like_days_decide_and_an_incident_does_not():
    delays = [10, 11, 80, 9, 10, 2, 2]
    assert delay_min(delays, "2025-06-11") == pytest.approx(10, abs=1.5)
    assert delay_min(delays, "2025-06-14") == pytest.approx(2, abs=0.5)
    # Marine Day is a Monday, and no holiday has been seen yet.
    assert delay_min(delays, "2025-07-21") == pytest.approx(2, abs=0.5)


def test_only_earlier_days_are_learnt_from():
    history = history_of(readings_of([10, 12, 80]))
    assert outlook_of(history, "2025-06-04").basis.like_days == (MONDAY, dt.date(2025, 6, 3))
    assert outlook_of(history, "2025-06-07") is None
    assert outlook_of(history, "2025-06-02") is None


def test_the_day_before_a_day_off_is_like_a_friday():
    delays = [5, 5, 5, 5, 20, 0, 0] * 5
    assert delay_min(delays, "2025-07-10") == pytest.approx(5, abs=1)
    assert delay_min(delays, "2025-07-11") == pytest.approx(20, abs=2)
    off = CalendarEntry(first="2025-07-11", last="2025-07-11", name="Fair", kind="days_off")
    assert delay_min(delays, "2025-07-10", Calendar("Asia/Tokyo", entries=(off,))) > (5 + 20) / 2


def test_a_lasting_change_is_followed_within_days():
    delays = WEEK * 4 + [20, 20, 20]
    assert 14 < delay_min(delays, "2025-07-03") < 20


def test_the_operators_period_is_recalled_a_year_later_but_a_lone_incident_is_not():
    obon = CalendarEntry(
        first="2025-08-12", last="2025-08-15", name="Obon", kind="period", yearly=True
    )
    calendar, first = Calendar("Asia/Tokyo", entries=(obon,)), dt.date(2025, 7, 21)
    usual = np.array(WEEK * 6) * np.random.default_rng(1).normal(1, 0.1, 42)
    usual[[0, 21]] = 0
    busy, unlucky = usual.copy(), usual.copy()
    busy[22:26], unlucky[23] = 40, 40
    assert delay_min(busy, "2026-08-13", calendar, first) > 30
    assert delay_min(busy, "2026-07-30", calendar, first) < 13
    assert delay_min(unlucky, "2026-08-13", calendar, first) < 15


def test_the_friday_before_a_monday_holiday_is_known_from_the_year_before():
    history = history_of(readings_of(WEEK * 2, dt.date(2025, 7, 14)))
    assert outlook_of(history, "2026-07-17").basis.same_holiday_days == 1
    assert outlook_of(history, "2026-07-10").basis.same_holiday_days is None


def test_a_holiday_of_which_only_the_night_was_measured_is_not_known():
    readings = readings_of(WEEK * 2, dt.date(2025, 7, 14))
    since_min = readings.starts_min - TOKYO.day(dt.date(2025, 7, 21)).midnight_min
    history = history_of(readings.during((since_min < 240) | (since_min >= 1440)))
    basis = outlook_of(history, "2026-07-20").basis
    assert (basis.same_holiday_days, basis.same_holiday_dates) == (0, ())


def test_a_holiday_does_not_pass_for_last_years_on_the_day_that_it_is_observed():
    entries = tuple(
        CalendarEntry(first=date, last=date, name="Fair", kind="days_off")
        for date in ("2025-06-13", "2025-06-15")
    )
    calendar = Calendar("Asia/Tokyo", entries=entries)
    history = history_of(readings_of(WEEK * 2), calendar)
    assert outlook_of(history, "2025-06-15", calendar).basis.same_holiday_days == 0


def test_the_operator_may_choose_the_kind_or_the_days():
    assert delay_min(WEEK * 2, "2025-06-17", like="weekend") == pytest.approx(0, abs=0.2)
    history, day = history_of(readings_of([10, 30, 10, 10])), TOKYO.day(MONDAY)
    picked = history.outlook_from(day, [dt.date(2025, 6, 3)])
    assert picked.minutes[17] == pytest.approx(CLEAR_MIN + 30, abs=0.3)
    with pytest.raises(InputError, match="No travel time was measured on 2025-06-09"):
        history.outlook_from(day, [dt.date(2025, 6, 9)])


def test_a_day_with_a_clock_change_keeps_its_peak_on_the_clock():
    denver = Calendar("America/Denver")
    history = history_of(readings_of([0] * 5 + [20, 20], calendar=denver), denver)
    minutes = outlook_of(history, "2025-11-02", denver).minutes
    assert (len(minutes), np.flatnonzero(minutes > 26).tolist()) == (25, [17, 18, 19])


def test_a_slot_that_was_never_measured_has_no_forecast_and_no_range():
    readings = readings_of(WEEK * 2)
    daytime = readings.during((readings.starts_min + 9 * 60) % 1440 >= 7 * 60)
    outlook = outlook_of(history_of(daytime), "2025-06-17")
    assert np.isnan([outlook.measured_min[:7], outlook.high_min[:7]]).all()
    assert np.isfinite([outlook.measured_min[7:], outlook.high_min[7:]]).all()
    assert outlook.minutes[3] == pytest.approx(CLEAR_MIN, abs=0.2)


def test_the_range_widens_and_is_then_withheld_as_the_forecast_rests_on_less():
    delays = np.array(WEEK * 2) * np.random.default_rng(1).normal(1, 0.1, 14)
    history = history_of(readings_of(delays))
    soon, later, holiday = (
        outlook_of(history, date) for date in ("2025-06-17", "2026-06-16", "2027-01-01")
    )
    assert [each.basis.range for each in (soon, later, holiday)] == [
        "tested",
        "widened",
        "withheld",
    ]
    assert (later.high_min - later.low_min)[17] > 1.3 * (soon.high_min - soon.low_min)[17]
    assert np.isnan(holiday.low_min).all()
    assert outlook_of(history, "2025-06-03").basis.range == "withheld"


@pytest.mark.parametrize("days_ahead", [1, 10])
def test_the_range_holds_about_eight_times_in_ten_at_the_peak_as_well(days_ahead):
    delays = np.random.default_rng(3).lognormal(2.3, 0.3, 240)
    readings, first = readings_of(delays, noise=0.02), MONDAY + dt.timedelta(40)
    tested = hindcast_of(readings, first, Calendar("UTC"), days_ahead=days_ahead)
    assert score(tested).share_within_range == pytest.approx(0.8, abs=0.04)
    peaks = [(each.actual_min[8], *each.forecast_min[1:, 8]) for each in tested[:-1]]
    assert min(actual for actual, _, _ in peaks) > CLEAR_MIN + 2
    assert np.mean([low <= actual <= high for actual, low, high in peaks]) == pytest.approx(
        0.8, abs=0.08
    )


def test_where_days_differ_only_by_chance_the_features_lose_their_weight():
    delays = np.random.default_rng(4).lognormal(2.3, 0.3, 300)
    tested = hindcast_of(readings_of(delays), MONDAY + dt.timedelta(150), Calendar("UTC"))
    assert score(tested).error_ratio < 1.05


def test_the_pieces_add_up_to_the_trip_and_the_delay_stays_where_it_was_measured():
    outlook = outlook_of(history_of(readings_of(WEEK * 2)), "2025-06-17")
    times = measured_times(outlook)
    assert np.sum(times.minutes, axis=0) == pytest.approx(outlook.minutes)
    assert np.sum(times.above_min, axis=0) == pytest.approx(outlook.high_min - outlook.minutes)
    assert np.array(times.minutes)[:, 17] == pytest.approx([2, 4, 14, 4, 2], abs=0.5)


def test_a_few_weeks_show_that_days_differ_only_by_chance():
    roads = np.random.default_rng(5).lognormal(2.3, 0.3, (12, 35))
    first, utc = MONDAY + dt.timedelta(14), Calendar("UTC")
    tested = [day for delays in roads for day in hindcast_of(readings_of(delays), first, utc)]
    assert score(tested).error_ratio < 1.05
