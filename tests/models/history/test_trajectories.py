"""Trips that can be worked by hand."""

import datetime as dt
from dataclasses import replace

import numpy as np
import pytest

from app.measuring.detectors.local_days import Calendar
from models.detectors.readings import Readings
from models.forecast import Bottleneck, Chain, Interchange, Section
from models.history.actuals import CorridorActuals, covered_trips
from models.history.trajectories import SpeedField

DAYS = [Calendar("UTC").day(dt.date(1970, 1, 1))]


def readings_with(changes, missing_rows=()):
    """The stations at 0, 4 and 8 km stand for 2, 4 and 2 km."""
    speed = np.full((96, 3), 60.0)
    for rows, station, kmh in changes:
        speed[rows, station] = kmh
    flow = np.full((96, 3), 3000.0)
    readings = Readings(np.arange(96) * 5, 5, np.array([0.0, 4, 8]), flow, speed)
    return readings.during(~np.isin(np.arange(96), missing_rows))


def trace(changes, entering_min, ends_km=(0, 8), missing_rows=()):
    field = SpeedField(readings_with(changes, missing_rows), DAYS, *ends_km)
    return field.trace(np.array([entering_min]))[0]


def test_a_vehicle_meets_the_speeds_of_the_time_at_which_it_gets_there():
    # It is at 5 km when the queue forms at minute 5, and drives 1 km of it at 12 km/h.
    assert trace([(slice(1, 12), 1, 12)], 0) == pytest.approx([2, 3 + 5, 2], abs=1e-4)
    # The queue clears at minute 60, after 1.6 km of it.
    assert trace([(slice(1, 12), 1, 12)], 50) == pytest.approx([2, 8 + 2.4, 2], abs=1e-4)


def test_a_trip_may_run_either_way_between_any_two_posts():
    assert trace([(slice(0, 12), 2, 30)], 0, (7, 1)) == pytest.approx([2, 4, 1], abs=1e-4)


def test_small_gaps_are_bridged_and_large_ones_give_no_time():
    assert trace([(slice(0, 4), 1, np.nan)], 0, missing_rows=[1]).sum() == pytest.approx(8)
    assert np.isnan(trace([], 10, missing_rows=range(1, 9))).all()
    assert np.isnan(trace([(slice(0, 9), slice(0, 2), np.nan)], 10)).all()
    assert np.isnan(trace([], 485)).all()


def test_an_entry_inside_the_queue_drives_part_of_it_and_reports_all_at_the_bottleneck():
    stops = Interchange("a", 0), Interchange("b", 5), Interchange("c", 8), Interchange("far", 30)
    chain = Chain((Bottleneck("x", 7, 3000, (1000,) * 24),), (Section(0, 8, 60, 150),), stops)
    actuals = CorridorActuals(readings_with([(slice(0, 24), slice(1, 3), 20)]), DAYS, chain)
    assert covered_trips(actuals.chain, actuals.readings.km) == [("a", "c"), ("b", "c")]
    short_of_c = covered_trips(replace(chain, interchanges=stops[:2]), actuals.readings.km)
    assert short_of_c == [("a", "b"), ("a", "x"), ("b", "x")]
    (to_bottleneck,), (to_exit,) = actuals.measure("b", "x"), actuals.measure("b", "c")
    assert np.array(to_bottleneck)[:, 0] == pytest.approx([6, 5], abs=1e-4)
    assert np.array(to_exit)[:, 0] == pytest.approx([9, 3], abs=1e-4)
