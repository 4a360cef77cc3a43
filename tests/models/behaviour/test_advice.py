from collections import Counter
from dataclasses import replace

import numpy as np
import pytest

from app.forecasting.corridors.schemas import CorridorSpec
from benchmarks.behaviour import (
    ENTRY,
    FIG_3_DAY,
    QUARTERS_DAY,
    TOMEI,
    answered,
    fastest_nearby,
    following_advice,
)
from models.behaviour import Behaviour
from models.behaviour.advice import advise
from models.behaviour.margins import delay_to_others_min
from models.forecast import (
    ChainDay,
    Day,
    Demand,
    QueueLengths,
    Slots,
    forecast_chain_day,
)
from models.forecast.earned import Earned
from models.forecast.engine import forecast_day
from tests.support.corridors import plain_road, two_heads
from tests.support.single import HEAD, whole_forecast

PLAIN = CorridorSpec(**plain_road()).model.last
RUSH = Day(Slots.regular(60), Demand((1500,) * 10 + (4500,) * 2 + (1500,) * 12))
LONG_AND_LOW = Day(Slots.regular(60), QueueLengths((420, 540, 1080, 1200), (0, 9, 9, 0)))


def advice_at(own, day=FIG_3_DAY, first_open=0, deadline_min=None):
    forecast = whole_forecast(TOMEI, day)
    leave_by_min = deadline_min and forecast.arrivals(ENTRY, TOMEI.bottleneck_km).leave_by(
        deadline_min
    )
    return advise(forecast, Behaviour(), ENTRY, HEAD, own, first_open, leave_by_min)


def test_a_vehicle_delays_others_by_the_time_that_the_queue_still_lasts():
    forecast = whole_forecast(PLAIN, RUSH)
    # Due at 10:30, it is ahead of 6,750 + 3,000 vehicles, and takes 1/50 min from each.
    added_min = delay_to_others_min(forecast, "west", np.array([3, 9]), vehicles=1)
    assert added_min == pytest.approx([0, 195], abs=1.5)


def test_the_slot_at_the_front_of_the_queue_is_only_the_nearest_though_it_is_fast():
    advice = advice_at(17)
    slots = [each.slot for each in advice.alternatives]
    assert len(slots) == 3
    assert min(slots) < 17 < max(slots)
    assert (advice.best, advice.nearest) == (slots[0], slots[-1]) == (12, 15)


@pytest.mark.parametrize("day", [FIG_3_DAY, QUARTERS_DAY, LONG_AND_LOW])
def test_every_move_saves_five_minutes_an_hour_and_the_best_within_two_hours_is_among_them(day):
    minutes = whole_forecast(TOMEI, day).trip(ENTRY, HEAD).revised_min.round()
    for own, middle_min in enumerate(day.slots.middles_min):
        away_h, saves_min = abs(day.slots.middles_min - middle_min) / 60, minutes[own] - minutes
        offered = [each.slot for each in advice_at(own, day).alternatives]
        least_min = 5 * np.maximum(away_h, 1)
        assert (saves_min >= least_min)[offered].all()
        # A minute's margin, since these times are rounded.
        if (nearby := (away_h <= 2) & (saves_min >= least_min + 1)).any():
            best_min = max(saves_min[slot] for slot in offered if away_h[slot] <= 2)
            assert best_min >= saves_min[nearby].max() - 1


def test_a_small_saving_many_hours_away_is_not_offered():
    assert advice_at(13, LONG_AND_LOW).alternatives == ()


def test_a_clear_slot_gets_no_alternative():
    assert advice_at(8).alternatives == ()


def test_closed_slots_and_those_past_the_deadline_are_never_advised():
    assert min(each.slot for each in advice_at(17, first_open=14).alternatives) >= 14
    hurried = advice_at(17, deadline_min=12 * 60)
    assert not hurried.in_time
    assert hurried.alternatives[0].slot == max(each.slot for each in hurried.alternatives) == 10
    assert advice_at(17, first_open=15, deadline_min=12 * 60).alternatives == ()


@pytest.mark.parametrize(
    "case", [(TOMEI, FIG_3_DAY, ENTRY), (TOMEI, QUARTERS_DAY, ENTRY), (PLAIN, RUSH, "west")]
)
def test_following_advice_beats_doing_nothing_and_taking_the_fastest_nearby_slot(case):
    corridor, _, entry = case

    def delay_vh(policy):
        return forecast_day(corridor, answered(*case, policy, seed=1)).revised.total_delay_vh

    rivals = [delay_vh(fastest_nearby(*case, reach_min)) for reach_min in (0, 60, 120, 180, 360)]
    for nearest_every in (0, 1):
        assert delay_vh(following_advice(corridor, entry, nearest_every)) < min(rivals)
    # At starting trust the forecast barely stirs, though all of them move.
    assert delay_vh(following_advice(corridor, entry, trust=Earned())) < min(rivals)
    assert delay_vh(following_advice(corridor, entry, 1, Earned())) < rivals[2]


def test_drivers_with_the_same_plan_are_spread_over_several_slots():
    day = answered(TOMEI, FIG_3_DAY, ENTRY, following_advice(TOMEI, ENTRY), seed=1)
    firsts = Counter(
        each.slot
        for answers in range(0, 100, 5)
        for each in advice_at(17, replace(day, counts=day.counts[:answers])).alternatives[:1]
    )
    assert len(firsts) >= 3


def test_a_vehicle_delays_those_at_the_next_bottleneck_by_its_share():
    chain = CorridorSpec(**two_heads()).model
    forecast = forecast_chain_day(chain, ChainDay(RUSH.slots, {"dip": RUSH.baseline}))
    added_min = delay_to_others_min(forecast, "west", np.array([3, 9]), vehicles=1)
    assert added_min == pytest.approx([0, 0.8 * 195], abs=1.5)
