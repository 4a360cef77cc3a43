"""Forecast queues against a simulation's truth, and against real roads' readings."""

import datetime as dt
from dataclasses import replace

import numpy as np
import pytest

from app.measuring.detectors.local_days import Calendar
from models.forecast.lengths import lengths_by_clock_km, whole_queue_km
from models.history.actuals import CorridorActuals
from tests.support.needs import PUBLIC_DATA
from tests.support.queue_lengths import REAL_ROADS, queue_days, real_survey
from tests.support.roads import CELL_KM, Truth, rows_of, simulate, survey_of

TRUTH = Truth(stations_km=tuple(np.arange(12) + 0.6), days=12)
THURSDAY = dt.date(2025, 6, 12)


@pytest.fixture(scope="module")
def simulated():
    """The forecast of the eleventh day, and the queue by day, slot and interval."""
    survey = survey_of(rows_of(TRUTH))
    cells_km = tuple(np.arange(CELL_KM / 2, 11.7, CELL_KM))
    _, speeds_kmh = simulate(replace(TRUTH, stations_km=cells_km, noise=0))
    # A vehicle reaches the queue about five minutes, or one interval, after it enters.
    met_km = np.roll(CELL_KM * (speeds_kmh < 60).sum(axis=1), -1)
    return survey, next(queue_days(survey, THURSDAY)), met_km.reshape(12, 48, -1)


def test_the_forecast_and_the_actuals_have_the_simulated_queue(simulated):
    survey, day, true_km = simulated
    usual_km = np.median(true_km[[0, 1, 2, 3, 4, 7, 8, 9]], axis=0)
    assert usual_km.max() > 3
    # The stations are a kilometre apart, and the tail moves within a slot.
    assert day.listed_km.max() == pytest.approx(usual_km.max(), abs=1)
    assert (day.listed_km > usual_km.min(axis=1) - 1).all()
    assert (day.listed_km < usual_km.max(axis=1) + 1).all()
    days = Calendar("Asia/Tokyo", 30).days_of(survey.readings)
    actuals = CorridorActuals(survey.quality.usable, days, day.forecast.chain)
    for exit in ("end", "bottleneck"):
        measured_km = np.array([each.queue_km for each in actuals.measure("start", exit)])
        assert measured_km == pytest.approx(true_km.mean(axis=2), abs=1)


def test_the_preview_and_queue_km_have_the_trips_length(simulated):
    _, day, _ = simulated
    (by_clock_km,) = lengths_by_clock_km(day.forecast, np.arange(0, 1440, 5)).values()
    assert by_clock_km.max() == day.listed_km.max()
    to_head_km = day.forecast.trip("start", day.forecast.chain.last.id).queues[0].km
    for of_baseline in (False, True):
        whole_km = whole_queue_km(
            day.forecast, "start", day.forecast.chain.last, of_baseline=of_baseline
        )
        assert whole_km == pytest.approx(to_head_km)


@pytest.mark.skipif(not PUBLIC_DATA.exists(), reason="The public detector data are not here")
@pytest.mark.parametrize("name", REAL_ROADS)
def test_listed_queues_are_in_the_readings_of_real_roads(name):
    days = list(queue_days(real_survey(name), REAL_ROADS[name][1]))
    both = np.concatenate([[day.listed_km, day.read_km] for day in days], axis=1)
    listed_km, read_km = both[:, np.isfinite(both[1])]
    is_listed = listed_km >= 1
    assert np.abs(listed_km - read_km).mean() < read_km.mean()
    assert (read_km[is_listed] >= 1).mean() > 0.75
    # A typical day has no incident, so the forecast may fall short, but should not overstate.
    assert 0.5 < listed_km[is_listed].mean() / read_km[is_listed].mean() < 1.1
