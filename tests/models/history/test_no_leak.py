"""Whatever happens to the readings after a moment, no forecast made before it changes."""

import datetime as dt
from dataclasses import replace

import numpy as np
import pytest

from app.measuring.history.hindcast import run_hindcast
from app.measuring.history.schemas import HindcastOptions
from tests.support.histories import MONDAY, TOKYO, hindcast_of
from tests.support.roads import Truth, rows_of, survey_of

CUT = MONDAY + dt.timedelta(9)


@pytest.fixture(scope="module")
def honest():
    """The peak is late, so that slow trips run past midnight. One station is installed late."""
    readings = survey_of(rows_of(Truth(days=24, peak=(22.5, 1.5, 1.2)))).readings
    missing = np.random.default_rng(0).random(readings.speed_kmh.shape) < 0.05
    missing[readings.starts_min < TOKYO.day(CUT).midnight_min, -1] = True
    return readings.without(missing)


def slower(flow, speed):
    return flow, speed / 3


def ends_faulty(flow, speed):
    speed[:, [0, -1]] = 0
    return flow, speed


def frozen(flow, speed):
    return np.full_like(flow, 1000), np.full_like(speed, 50) + np.arange(speed.shape[1])


def reversed_road(flow, speed):
    return flow[:, ::-1], speed[:, ::-1]


def lost(flow, speed):
    return flow * np.nan, speed * np.nan


@pytest.mark.parametrize("alter", [slower, ends_faulty, frozen, reversed_road, lost])
@pytest.mark.parametrize("days_ahead", [1, 3])
def test_no_earlier_forecast_changes(honest, alter, days_ahead):
    later = honest.starts_min >= TOKYO.day(CUT).midnight_min
    flow, speed = honest.flow_vph.copy(), honest.speed_kmh.copy()
    flow[later], speed[later] = alter(flow[later], speed[later])
    before, after = (
        hindcast_of(each, MONDAY + dt.timedelta(2), way=None, days_ahead=days_ahead)
        for each in (honest, replace(honest, flow_vph=flow, speed_kmh=speed))
    )
    earlier = 7 + days_ahead
    assert before[earlier - 1].day.date == CUT + dt.timedelta(days_ahead - 1)
    assert np.isfinite(before[earlier - 1].forecast_min).all()
    for one, other in zip(before[:earlier], after, strict=False):
        np.testing.assert_array_equal(one.forecast_min, other.forecast_min)
    assert not np.array_equal(before[-1].forecast_min, after[-1].forecast_min)


def test_a_hindcast_learns_nothing_from_after_the_cut():
    rows, options = rows_of(Truth(days=12)), HindcastOptions(train_until="2025-06-08")
    spoilt = [
        (t, km, q / 3 if km == 5.1 else q, v / 2) if t.day > 8 else (t, km, q, v)
        for t, km, q, v in rows
    ]
    honest, other = (run_hindcast(survey_of(each), options).slots for each in (rows, spoilt))
    assert honest[0].start.isoformat() == "2025-06-09T00:00:00+09:00"
    for a, b in zip(honest, other, strict=True):
        assert (a.forecast_min, a.low_min, a.high_min) == (b.forecast_min, b.low_min, b.high_min)
        assert a.actual_min < b.actual_min


def test_the_correction_learns_nothing_from_after_the_cut_either():
    rows = rows_of(Truth(days=14))
    spoilt = [(t, km, q, v / 2 if t.day in (11, 12) else v) for t, km, q, v in rows]
    options = HindcastOptions(train_until="2025-06-10", minutes_ahead=[30])
    honest, other = (run_hindcast(survey_of(each), options).slots for each in (rows, spoilt))
    assert honest[-48:] == other[-48:]
    assert honest[:48] != other[:48]
