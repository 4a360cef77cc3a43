"""Trips that can be worked by hand."""

import numpy as np
import pytest

from models.detectors import Readings
from models.detectors.trips import SpeedField
from models.forecast import Corridor, Interchange, Section

# The stations at 0, 4 and 8 km stand for 2, 4 and 2 km.
ROAD = Corridor(
    8, 3000, (Section(0, 8, 60, 150),), (Interchange("a", 0), Interchange("b", 5)), (1000,) * 24
)


def follow(changes, entering_min, entry="a", missing_rows=()):
    speed = np.full((48, 3), 60.0)
    for rows, station, kmh in changes:
        speed[rows, station] = kmh
    readings = Readings(
        np.arange(48) * 5, 5, np.array([0.0, 4, 8]), np.full((48, 3), 3000.0), speed
    )
    field = SpeedField(readings.during(~np.isin(np.arange(48), missing_rows)), ROAD)
    return [each.item() for each in field.follow(entry, np.array([entering_min]))]


def test_a_vehicle_meets_the_speeds_of_the_time_at_which_it_gets_there():
    # It is at 5 km when the queue forms at minute 5, and drives 1 km of it at 12 km/h.
    assert follow([(slice(1, 12), 1, 12)], 0) == pytest.approx([5 + 5 + 2, 1], abs=1e-4)
    # The queue clears at minute 60, after 1.6 km of it.
    assert follow([(slice(1, 12), 1, 12)], 50) == pytest.approx([10 + 4.4, 1.6], abs=1e-4)


def test_an_entry_inside_the_queue_drives_part_of_it_and_reports_all():
    assert follow([(slice(0, 12), slice(1, 3), 20)], 0, "b") == pytest.approx([9, 6], abs=1e-4)


def test_small_gaps_are_bridged_and_large_ones_give_no_time():
    assert follow([(slice(0, 4), 1, np.nan)], 0, missing_rows=[1])[0] == pytest.approx(8)
    assert np.isnan(follow([], 10, missing_rows=range(1, 9))[0])
    assert np.isnan(follow([(slice(0, 9), slice(0, 2), np.nan)], 10)[0])
    assert np.isnan(follow([], 245)[0])
