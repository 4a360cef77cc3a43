"""Whole trips that can be worked by hand.

The made-up road takes a minute a kilometre, and a kilometre of queue adds two more.
"""

import datetime as dt
from dataclasses import replace

import numpy as np
import pytest

from models.errors import InputError
from models.forecast import (
    Bottleneck,
    CapacityDrop,
    Chain,
    ChainDay,
    Demand,
    Interchange,
    MeasuredTimes,
    Merge,
    Parameters,
    QueueLengths,
    ResponseCount,
    Section,
    Slots,
    TravelTimes,
    forecast_chain_date,
    forecast_chain_day,
)

HOURS = Slots.regular(60)
DIP, HILL = Bottleneck("dip", 30, 3000, (1500,) * 24), Bottleneck("hill", 60, 3000, (1500,) * 24)
STOPS = {"west": 0, "lake": 25, "middle": 40, "east": 70, "coast": 90}
ROAD = Chain(
    (DIP, HILL), (Section(0, 75, 60, 150),), tuple(Interchange(*stop) for stop in STOPS.items())
)
ONE_DIP = replace(ROAD, bottlenecks=(DIP,))
MOVES_ONLY = Parameters(alpha_max=0)


def standing(km):
    return QueueLengths((0, 1440, 1560), (km, km, 0))


def forecast(baselines, road=ROAD, **changes):
    return forecast_chain_day(road, ChainDay(HOURS, baselines, **changes))


def measured(slow_min, **ranges):
    """From west to east. The ten kilometres before the dip take this long from 08:00 to 16:00."""
    slow = (10,) * 8 + (slow_min,) * 8 + (10,) * 8
    return MeasuredTimes((0, 20, 30, 70), ((19,) * 24, slow, (42,) * 24), **ranges)


@pytest.mark.parametrize(
    ("entry", "exit", "minutes", "queues"),
    [
        ("west", "east", 70 + 20 + 10, {"dip": (10, 20), "hill": (5, 10)}),
        ("west", "lake", 25 + 10, {"dip": (5, 10)}),
        ("lake", "middle", 15 + 10, {"dip": (5, 10)}),
        ("middle", "coast", 50 + 10, {"hill": (5, 10)}),
        ("east", "coast", 20, {}),
    ],
)
def test_a_trip_pays_for_the_part_of_each_queue_that_it_drives(entry, exit, minutes, queues):
    trip = forecast({"dip": standing(10), "hill": standing(5)}).trip(entry, exit)
    assert trip.revised_min[12] == pytest.approx(minutes)
    assert met_at_noon(trip) == queues


def test_a_queue_reaches_back_past_the_bottleneck_before_it():
    assert forecast({"hill": standing(40)}).trip("west", "lake").revised_min[12] == pytest.approx(
        35
    )


def met_at_noon(trip):
    return {
        name: (round(km[12], 3), round(minutes[12], 3))
        for name, km, minutes in trip.queues
        if km[12]
    }


@pytest.mark.parametrize(
    ("hill_km", "exit", "minutes", "queues"),
    [
        (35, "east", 70 + 80, {"hill": (40, 80)}),
        (50, "east", 70 + 100, {"hill": (50, 100)}),
        (50, "lake", 25 + 30, {"hill": (15, 30)}),
        (29, "east", 70 + 78, {"dip": (10, 20), "hill": (29, 58)}),
    ],
)
def test_announced_queues_that_overlap_are_counted_once(hill_km, exit, minutes, queues):
    trip = forecast({"dip": standing(10), "hill": standing(hill_km)}).trip("west", exit)
    assert (trip.baseline_min[12], trip.revised_min[12]) == pytest.approx((minutes, minutes))
    assert met_at_noon(trip) == queues


def test_a_closure_inside_another_announced_queue_still_costs_its_hour():
    both = {"dip": standing(10), "hill": standing(50)}
    # Otherwise the closure would also let the hill's queue drain.
    road = replace(ROAD, bottlenecks=(DIP, replace(HILL, through_share=0)))
    trip = forecast(both, road, drops=(CapacityDrop(750, 810, 0, "dip"),)).trip("west", "lake")
    assert trip.revised_min[12] - trip.baseline_min[12] == pytest.approx(60, abs=0.01)


def test_a_bottleneck_is_met_later_by_the_delay_before_it():
    growing = QueueLengths((0, 600, 1200, 1300), (0, 0, 20, 0))
    alone, after = (
        forecast({"hill": growing} | more).trip("west", "east").queues[-1].delay_min[12]
        for more in ({}, {"dip": standing(10)})
    )
    # The delay grows by 40 min while the bottleneck's clock advances by 620.
    assert after - alone == pytest.approx(20 * 40 / 620)


def test_a_closure_upstream_holds_traffic_back_and_then_releases_it():
    busy = {"dip": Demand((2500,) * 24), "hill": Demand((2900,) * 24)}
    found = forecast(busy, drops=(CapacityDrop(600, 660, 0, "dip"),)).bottlenecks["hill"]
    expected_vph = [2900, 2900 - 0.8 * 2500 / 2, 2900 + 0.8 * (500 - 2500) / 2, 2900 + 0.8 * 500]
    assert found.revised.demand_vph()[9:13] == pytest.approx(expected_vph)
    assert found.revised.vehicles.sum() == pytest.approx(found.baseline.vehicles.sum())


def test_an_exit_inside_a_closures_queue_waits_too():
    day = forecast({"dip": standing(10)}, drops=(CapacityDrop(750, 810, 0, "dip"),))
    assert day.trip("west", "lake").revised_min[12] == pytest.approx(35 + 60, abs=0.01)


def test_the_second_stretchs_answers_stand_for_its_joiners_alone():
    flat = {"dip": Demand((2000,) * 24), "hill": Demand((2600,) * 24)}
    found = forecast(flat, counts=(ResponseCount("middle", 9, 12),)).bottlenecks
    assert (found["dip"].respondents, found["hill"].respondents) == (0, 1)
    assert found["hill"].beta == pytest.approx(0.3 * 24 * (2600 - 0.8 * 2000) / 150)


def test_a_change_just_before_midnight_reaches_the_next_bottleneck_once():
    first, second = dt.date(2027, 8, 7), dt.date(2027, 8, 8)
    quiet = ChainDay(HOURS, {"dip": Demand((1500,) * 24), "hill": Demand((2000,) * 24)}, MOVES_ONLY)
    days = {first: replace(quiet, counts=(ResponseCount("west", 12, 23, 5),)), second: quiet}
    before, after = (forecast_chain_date(ROAD, days, date).bottlenecks for date in days)
    gained_vph = after["hill"].revised.demand_vph() - after["hill"].baseline.demand_vph()
    assert gained_vph == pytest.approx([0.8 * 5 * before["dip"].beta] + [0] * 23, abs=1e-3)


def test_the_papers_method_gives_way_and_says_so():
    found = forecast({}, parameters=Parameters("paper"))
    assert found.day.parameters.method == "conserving"
    assert "for one bottleneck" in str(found.warnings[0])


def stated(*peak):
    return TravelTimes("west", (30.2,) * 8 + peak + (28.5,) * (16 - len(peak)))


DENSE = stated(60, 110, 160, 200, 200, 150, 100, 50)


def test_stated_times_are_shown_as_they_are():
    # A queue that reaches the entry would take 90 min at the section's density.
    trip = forecast({"dip": DENSE}, ONE_DIP).trip("west", "dip")
    assert trip.revised_min == pytest.approx(DENSE.minutes)


@pytest.mark.parametrize(("planned", "chosen", "sign"), [(10, 3, -1), (3, 10, 1)])
def test_answers_move_a_stated_time_whose_queue_is_past_the_entry(planned, chosen, sign):
    counts = (ResponseCount("west", planned, chosen, 3),)
    day = forecast({"dip": DENSE}, ONE_DIP, parameters=MOVES_ONLY, counts=counts)
    change_min = sign * 3 * day.bottlenecks["dip"].beta / 50
    assert day.trip("west", "east").revised_min[12] == pytest.approx(240 + change_min)


def test_a_time_stated_through_an_earlier_queue_does_not_count_it_twice():
    minutes = (80,) * 8 + (95, 110, 95) + (80,) * 13
    day = forecast({"dip": standing(10), "hill": TravelTimes("west", minutes)})
    assert day.trip("west", "hill").revised_min[:23] == pytest.approx(minutes[:23])
    assert day.bottlenecks["hill"].baseline.delay_min.max() == pytest.approx(30)


def test_measured_times_are_shown_as_they_are_even_when_quicker_than_the_free_speed():
    day = forecast(measured(60))
    assert day.trip("west", "east").revised_min[[3, 12]] == pytest.approx([71, 121])
    assert day.trip("lake", "middle").revised_min[12] == pytest.approx(30 + 10.5)
    assert day.trip("west", "coast").revised_min[12] == pytest.approx(121 + 20)
    (queue,) = day.trip("west", "east").queues
    assert (queue.bottleneck, queue.km[12], queue.delay_min[12]) == pytest.approx(("dip", 10, 50))


@pytest.mark.parametrize(("planned", "chosen", "sign"), [(10, 3, -1), (3, 10, 1)])
def test_answers_move_a_measured_trip_by_the_engines_difference(planned, chosen, sign):
    counts = (ResponseCount("west", planned, chosen, 2),)
    day = forecast(measured(60), parameters=MOVES_ONLY, counts=counts)
    change_min = sign * 2 * day.bottlenecks["dip"].beta / 50
    assert day.trip("west", "east").revised_min[12] == pytest.approx(121 + change_min)
    inside = day.trip("lake", "middle")
    assert 0 < sign * (inside.revised_min[12] - inside.baseline_min[12]) < abs(change_min)


def test_a_drop_on_a_measured_day_makes_a_queue_where_none_was():
    drop = CapacityDrop(720, 840, 1000, "hill")
    trip = forecast(measured(10), drops=(drop,)).trip("middle", "east")
    # Due at 12:50, behind 50 minutes' excess of 500 an hour, served at 1,000 an hour.
    assert trip.revised_min[12] - trip.baseline_min[12] == pytest.approx(25)
    assert [queue.bottleneck for queue in trip.queues] == ["hill"]


def steady(*speeds_kmh):
    """Ten kilometres at each speed, all day. On this road a queue is under 42 km/h."""
    return MeasuredTimes(tuple(range(0, 71, 10)), tuple((600 / kmh,) * 24 for kmh in speeds_kmh))


@pytest.mark.parametrize(
    ("speeds_kmh", "queues", "slow_min"),
    [
        ((50, 50, 48, 60, 60, 50, 60), {}, 8.5),
        ((60, 48, 20, 60, 60, 50, 60), {"dip": (10, 20)}, 4.5),
        ((60, 60, 20, 20, 30, 30, 60), {"hill": (40, 60)}, 0),
        ((60, 60, 20, 20, 60, 60, 60), {"dip": (20, 40)}, 0),
        ((60, 60, 60, 60, 60, 60, 20), {"hill": (10, 20)}, 0),
    ],
)
def test_measured_pieces_in_a_row_are_one_queue_and_the_rest_is_slow(speeds_kmh, queues, slow_min):
    trip = forecast(steady(*speeds_kmh)).trip("west", "east")
    assert (met_at_noon(trip), trip.slow_min[12]) == (queues, pytest.approx(slow_min))


def test_a_modelled_queue_that_flows_is_slow_traffic_too():
    road = replace(ONE_DIP, sections=(Section(0, 75, 100, 40),))
    trip = forecast({"dip": standing(10)}, road).trip("west", "east")
    # 3,000 vehicles an hour at 40 a kilometre drive at 75 km/h.
    assert (trip.queues, trip.slow_min[12]) == ((), pytest.approx(8 - 6))


def test_a_road_that_is_a_little_slow_is_not_at_capacity():
    assert forecast(measured(10)).bottlenecks["hill"].baseline.demand_vph().max() == 1500


def test_a_part_of_the_road_gets_more_than_its_share_of_the_range():
    widths = ((1.0,) * 23 + (None,), (4.0,) * 23 + (None,), (11.0,) * 23 + (None,))
    day = forecast(measured(10, below_min=widths, above_min=widths, range_exponent=0.5))
    whole, part = day.trip("west", "east"), day.between("west", 30)
    assert (whole.low_min[5], whole.high_min[5]) == pytest.approx((71 - 16, 71 + 16))
    assert part.high_min[5] - part.revised_min[5] == pytest.approx(16 * (5 / 16) ** 0.5)
    assert np.isnan(whole.low_min).tolist() == [False] * 23 + [True]


@pytest.mark.parametrize(
    ("bottlenecks", "field"),
    [
        ((), "bottlenecks"),
        ((HILL, DIP), "bottlenecks.1.km"),
        ((DIP, replace(HILL, id="dip")), "bottlenecks.1.id"),
        ((DIP, replace(HILL, merge=Merge(20, 2000))), "bottlenecks.1.merge.km"),
        ((DIP, replace(HILL, merge=Merge(50, 4000))), "bottlenecks.1.merge.mainline_capacity_vph"),
        ((DIP, replace(HILL, km=80)), "sections"),
    ],
)
def test_a_chain_that_does_not_fit_together_is_refused(bottlenecks, field):
    with pytest.raises(InputError) as refusal:
        replace(ROAD, bottlenecks=bottlenecks)
    assert refusal.value.field == field


@pytest.mark.parametrize(
    ("baselines", "field"),
    [
        ({"tunnel": standing(1)}, "bottlenecks.tunnel"),
        ({"dip": TravelTimes("middle", (9,) * 24)}, "bottlenecks.dip.travel_times.entry"),
        (MeasuredTimes((70, 0), ((70,) * 24,)), "measured.km"),
        (MeasuredTimes((0, 70), ((70,) * 23,)), "measured.minutes"),
    ],
)
def test_a_baseline_that_does_not_fit_the_chain_is_refused(baselines, field):
    with pytest.raises(InputError) as refusal:
        forecast(baselines)
    assert refusal.value.field == field
