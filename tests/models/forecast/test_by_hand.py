"""Cases that can be worked with pencil and paper."""

from dataclasses import replace

import numpy as np
import pytest

from app.forecasting.corridors.schemas import CorridorSpec
from models.errors import InputError
from models.forecast import (
    Day,
    Demand,
    Parameters,
    QueueLengths,
    ResponseCount,
    Slots,
    TravelTimes,
)
from models.forecast.engine import forecast_day
from tests.support.corridors import TOMEI_MODEL, plain_road
from tests.support.single import travel_min

PLAIN = CorridorSpec(**plain_road()).model.last
HOURS = Slots.regular(60)
FIG_3 = TravelTimes("gotemba", (40,) * 14 + (45, 75, 90, 105, 110, 110, 100, 90, 85, 60))


def demand(**vph_by_hour):
    return Demand(tuple(vph_by_hour.get(f"h{hour}", 1500) for hour in range(24)))


def test_eq_3_switches_capacity_at_the_merge():
    assert TOMEI_MODEL.merge_delay_min == pytest.approx(6.1, abs=0.05)
    assert TOMEI_MODEL.delay_min(35) == pytest.approx(73.1, abs=0.05)
    assert TOMEI_MODEL.queue_km(TOMEI_MODEL.delay_min([2, 35, 90])) == pytest.approx([2, 35, 90])


def test_a_section_that_holds_the_merge_is_split_there():
    whole = replace(TOMEI_MODEL.sections[0], to_km=30.51)
    corridor = replace(TOMEI_MODEL, sections=(whole,))
    below_min, above_min = 5.23 * (200 / 5000 - 1 / 80) * 60, 4.77 * (200 / 4000 - 1 / 80) * 60
    assert corridor.delay_min(10) == pytest.approx(below_min + above_min)


def test_two_hours_of_excess_demand_make_a_triangle_of_delay():
    # 1,500 too many an hour for two hours, then 1,500 spare: an hour's delay, gone at 14:00.
    result = forecast_day(PLAIN, Day(HOURS, demand(h10=4500, h11=4500))).baseline
    assert travel_min(result, "west")[8:14] == pytest.approx([60, 75, 105, 105, 75, 60])
    assert result.queue_km("west")[10] == pytest.approx(22.5)
    assert result.total_delay_vh == pytest.approx(3000 * 4 / 2)


def test_one_mover_carries_beta_vehicles_from_slot_to_slot():
    parameters = Parameters(alpha_max=0, expected_responses=42)
    day = Day(HOURS, demand(h10=4500, h11=4500), parameters, (ResponseCount("west", 9, 2),))
    forecast = forecast_day(PLAIN, day)
    assert forecast.beta == pytest.approx(0.3 * 42_000 / 42)
    change = forecast.revised.demand_vph() - forecast.baseline.demand_vph()
    assert change == pytest.approx([300 * ((hour == 3) - (hour == 10)) for hour in range(24)])


def test_eq_4_moves_a_share_of_the_day_to_the_planned_slots():
    parameters = Parameters(alpha_max=0.2, expected_responses=10)
    day = Day(HOURS, demand(), parameters, (ResponseCount("west", 9, 9, responses=5),))
    expected = np.full(24, 0.9 * 1500)
    expected[10] += 0.1 * 36_000
    assert forecast_day(PLAIN, day).blended_vph == pytest.approx(expected)


def test_plans_that_are_due_after_midnight_do_not_shape_the_day():
    forecast = forecast_day(PLAIN, Day(HOURS, demand(), counts=(ResponseCount("west", 23, 23),)))
    assert forecast.respondents == 1
    assert forecast.blended_vph == pytest.approx([1500] * 24)


def test_a_trip_from_past_the_bottleneck_is_not_counted():
    day = Day(HOURS, demand(), counts=(ResponseCount("east", 9, 2),))
    assert forecast_day(PLAIN, day).respondents == 0


def test_a_delay_that_falls_too_fast_drains_at_capacity_with_a_warning():
    minutes = [60] * 24
    minutes[10] = 170
    forecast = forecast_day(PLAIN, Day(HOURS, TravelTimes("west", tuple(minutes))))
    assert travel_min(forecast.baseline, "west")[10:13] == pytest.approx([170, 110, 60])
    assert "faster than one minute" in str(forecast.warnings[0])


@pytest.mark.parametrize(
    ("baseline", "warning"),
    [
        (QueueLengths((600, 900, 1400), (0, 70, 0)), "longer than the sections"),
        (QueueLengths((600, 900), (5, 5)), "does not start or end at 0 km"),
        (QueueLengths((600, 900, 901), (0, 40, 0)), "faster than one minute"),
        (TravelTimes("west", (20,) * 24), "Shorter travel times"),
        (Demand((90_000,) * 24), "does not clear"),
    ],
)
def test_a_doubtful_baseline_is_warned_of(baseline, warning):
    assert warning in " ".join(map(str, forecast_day(PLAIN, Day(HOURS, baseline)).warnings))


def test_a_long_queue_is_followed_until_it_is_gone():
    result = forecast_day(PLAIN, Day(HOURS, demand(h23=18_000))).revised
    assert result.delay_min[-1] == 0
    assert result.total_delay_vh == pytest.approx(15_000 * 11 / 2)


@pytest.mark.parametrize("count", [ResponseCount("west", 24, 1), ResponseCount("west", 1, -1)])
def test_a_slot_outside_the_day_is_refused(count):
    with pytest.raises(InputError, match="no such time slot"):
        forecast_day(PLAIN, Day(HOURS, demand(), counts=(count,)))


def test_on_the_example_no_single_response_moves_a_slot_by_more_than_five_minutes():
    largest = 0
    for entry in TOMEI_MODEL.entries:
        for planned, chosen in np.ndindex(24, 24):
            day = Day(HOURS, FIG_3, counts=(ResponseCount(entry, planned, chosen),))
            forecast = forecast_day(TOMEI_MODEL, day)
            # No entry's travel time can change by more than the delay itself does.
            change = forecast.revised.delay_min - forecast.baseline.delay_min
            largest = max(largest, np.abs(change).max())
    assert 1 < largest <= 5
