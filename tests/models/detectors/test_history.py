import datetime as dt
from dataclasses import replace

import numpy as np
import pytest

from app.measuring.detectors.local_days import Calendar
from app.measuring.history.backtest import run_backtest
from app.measuring.history.schemas import BacktestOptions
from models.detectors.history import History
from models.detectors.outlook import Forecaster
from models.errors import InputError
from models.forecast import Corridor, Day, Demand, Interchange, Section, forecast_day
from tests.support.roads import ROADS, Truth, rows_of, survey_of

ROAD = Corridor(60, 3000, (Section(0, 60, 60, 150),), (Interchange("a", 0),), (1500,) * 24)
TOKYO = Calendar("Asia/Tokyo")
MONDAY = dt.date(2025, 6, 2)


def history_of(peaks_min):
    """Consecutive days, with these times at 17:00 and a clear road otherwise."""
    days = tuple(TOKYO.day(MONDAY + dt.timedelta(n)) for n in range(len(peaks_min)))
    minutes = np.full((len(days), 24), 60.0)
    minutes[:, 17] = peaks_min
    return History(ROAD, 60, days, {"a": minutes}, np.full((len(days), 24), 1000.0))


def outlook(history, date, calendar=TOKYO):
    day = calendar.day(dt.date.fromisoformat(date))
    return Forecaster(history).outlook(day, history.like(day.kind, day.date))


def test_like_days_decide_and_an_incident_does_not():
    history = history_of([88, 90, 170, 92, 86, 70, 72])
    assert outlook(history, "2025-06-10").travel_times.minutes[16:19] == (60, 90, 60)
    assert outlook(history, "2025-06-14").travel_times.minutes[17] == 71
    # Marine Day is a Monday, and no holiday has been seen yet.
    assert outlook(history, "2025-07-21").travel_times.minutes[17] == 71


def test_only_earlier_days_are_learnt_from():
    history = history_of([88, 90, 170])
    assert outlook(history, "2025-06-04").dates == (MONDAY, dt.date(2025, 6, 3))
    with pytest.raises(InputError, match="no earlier day like"):
        outlook(history, "2025-06-07")


def test_a_day_of_the_week_that_always_differs_is_learnt():
    history = history_of([80, 80, 80, 80, 110, 60, 60] * 5)
    assert outlook(history, "2025-07-11").travel_times.minutes[17] == 110
    assert outlook(history, "2025-07-10").travel_times.minutes[17] == 80


def test_one_day_gives_no_range():
    assert np.isnan(outlook(history_of([90]), "2025-06-03").range_factors["a"]).all()


def test_the_range_holds_about_eight_days_in_ten():
    peaks, inside = np.random.default_rng(1).normal(90, 6, (40, 84)), []
    fresh = np.random.default_rng(2).normal(90, 6, 1000)
    for found in (outlook(history_of(each), "2025-09-02") for each in peaks[:12]):
        low, high = found.travel_times.minutes[17] * found.range_factors["a"][:, 17]
        inside.append(((low <= fresh) & (fresh <= high)).mean())
    assert np.mean(inside) == pytest.approx(0.8, abs=0.05)


def test_the_demand_has_the_days_own_counts_and_answers_to_capacity():
    found = outlook(history_of([90] * 5), "2025-06-10")
    assert found.demand_vph[3] == 1000
    day = Day(TOKYO.day(MONDAY).slots, Demand(tuple(found.demand_vph)))
    usual, reduced = (
        forecast_day(replace(ROAD, capacity_vph=vph), day).baseline.total_delay_vh
        for vph in (3000, 2500)
    )
    assert 0 < 2 * usual < reduced


def test_a_day_with_a_clock_change_keeps_its_peak_on_the_clock():
    found = outlook(history_of([60] * 5 + [90, 90]), "2025-11-02", Calendar("America/Denver"))
    assert (len(found.demand_vph), np.argmax(found.travel_times.minutes)) == (25, 18)


def test_a_backtest_learns_nothing_from_after_the_cut():
    rows, options = rows_of(Truth(days=12)), BacktestOptions(train_until="2025-06-08")
    spoilt = [
        (t, km, q / 3 if km == 5.1 else q, v / 2) if t.day > 8 else (t, km, q, v)
        for t, km, q, v in rows
    ]
    honest, other = (run_backtest(survey_of(each), options).slots for each in (rows, spoilt))
    assert honest[0].start.isoformat() == "2025-06-09T00:00:00+09:00"
    for a, b in zip(honest, other, strict=True):
        assert (a.forecast_min, a.low_min, a.high_min) == (b.forecast_min, b.low_min, b.high_min)
        assert a.actual_min < b.actual_min


def test_over_many_simulated_roads_the_forecast_matches_the_median_and_its_range_holds():
    truths = [replace(truth, days=21, seed=seed) for seed, truth in enumerate(ROADS.values())]
    options = BacktestOptions(train_until="2025-06-11")
    results = [run_backtest(survey_of(rows_of(truth)), options).congested for truth in truths]
    assert sum(r.forecast_error_min for r in results) <= sum(r.median_error_min for r in results)
    assert 0.65 <= np.mean([r.share_within_range for r in results]) <= 0.95
