from dataclasses import replace

import numpy as np
import pytest

from app.forecasting.corridors.schemas import CorridorSpec
from benchmarks.behaviour import ENTRY, FIG_3_DAY, QUARTERS_DAY, TOMEI, vickrey
from models.behaviour import Behaviour
from models.behaviour.equilibrium import settle
from models.behaviour.population import slot_vehicles
from models.behaviour.tolls import suggest_tolls
from models.forecast import (
    CapacityDrop,
    Day,
    Demand,
    Parameters,
    ResponseCount,
    Slots,
)
from models.forecast.engine import forecast_day
from tests.support.corridors import plain_road
from tests.support.single import population_on, simulate, travel_min

PLAIN = CorridorSpec(**plain_road()).model.last
RUSH = Day(Slots.regular(30), Demand((1500,) * 20 + (4200,) * 6 + (2200,) * 22))
DAYS = {
    "fig-3": (TOMEI, FIG_3_DAY, ENTRY),
    "quarters": (TOMEI, QUARTERS_DAY, "oi-matsuda"),
    "no-merge": (PLAIN, RUSH, "west"),
    "drop": (PLAIN, replace(RUSH, drops=(CapacityDrop(700, 760, 1000),)), "west"),
}


def test_the_papers_paradox_and_its_cure():
    none, static, two_way = simulate(TOMEI, FIG_3_DAY, ENTRY)
    assert static.earlier / (static.earlier + static.later) == pytest.approx(0.7, abs=0.03)
    assert two_way.outcome_min.max() < none.outcome_min.max() < static.outcome_min.max()
    assert (none.converged, static.converged, two_way.converged) == (True, False, True)


@pytest.mark.parametrize("name", DAYS)
@pytest.mark.parametrize(
    "behaviour", [Behaviour(), Behaviour(30, 5, 2, 0.3), Behaviour(4, 20, 40, 1)]
)
def test_the_fixed_point_holds_when_every_choice_is_fed_to_the_engine(name, behaviour):
    corridor, day, entry = DAYS[name]
    none, _, two_way = simulate(corridor, day, entry, behaviour)
    flows = slot_vehicles(none.traffic, entry)[:, None] * behaviour.shares(
        day.slots, two_way.shown_min
    )
    counts = tuple(ResponseCount(entry, *cell, n) for cell, n in np.ndenumerate(flows))
    share = 0.3 * corridor.mainline_share * flows.sum() / slot_vehicles(none.traffic).sum()
    answered = replace(day, counts=counts, parameters=Parameters(alpha_max=0, informed_share=share))
    outcome_min = travel_min(forecast_day(corridor, answered).revised, entry)
    assert two_way.converged
    assert outcome_min == pytest.approx(two_way.shown_min, abs=1)
    assert slot_vehicles(two_way.traffic, entry).sum() == pytest.approx(flows.sum())


def test_plain_iteration_cycles():
    population = population_on(TOMEI, FIG_3_DAY, ENTRY, Behaviour())
    reaction = population.react(np.full(24, 40.0))
    for _ in range(100):
        reaction = population.react(reaction.outcome_min)
        assert reaction.miss_min > 10


def test_a_loop_that_runs_out_of_steps_returns_its_true_miss():
    population = population_on(TOMEI, FIG_3_DAY, ENTRY, Behaviour(scale_per_min=2))
    reaction, steps = settle(population, np.full(24, 40.0), most_steps=3)
    assert steps == 3
    assert reaction.miss_min == population.react(reaction.shown_min).miss_min > 1


def test_with_nobody_informed_nothing_changes():
    day = replace(FIG_3_DAY, parameters=Parameters(informed_share=0))
    for regime in simulate(TOMEI, day, ENTRY, tolls=(50.0, 0.0) * 12):
        assert regime.outcome_min == pytest.approx(day.baseline.minutes)


def test_the_loop_approaches_vickreys_equilibrium():
    coarse, fine = vickrey(slot_minutes=15, scale_per_min=0.1), vickrey(5, 5)
    assert fine == pytest.approx((1, 1), abs=0.01)
    assert abs(fine[1] - 1) < abs(coarse[1] - 1)


def test_shorter_slots_do_not_make_more_people_move_far():
    def far_movers(slot_minutes):
        slots = Slots.regular(slot_minutes)
        shares = Behaviour().shares(slots, np.zeros(len(slots)))[len(slots) // 2]
        return shares[np.abs(slots.middles_min - slots.middles_min[len(slots) // 2]) > 100].sum()

    assert far_movers(15) == pytest.approx(far_movers(60), abs=0.02)


@pytest.mark.parametrize("name", DAYS)
def test_suggested_tolls_keep_to_the_cap_and_lower_the_delay(name):
    behaviour = Behaviour(value_of_time_per_h=2400)
    tolls = suggest_tolls(population_on(*DAYS[name], behaviour), cap=500)
    free, tolled = (simulate(*DAYS[name], behaviour, t).two_way for t in (None, tuple(tolls)))
    assert 0 <= tolls.min() < tolls.max() <= 500
    assert tolled.traffic.total_delay_vh < 0.95 * free.traffic.total_delay_vh


def test_a_clear_day_needs_no_toll():
    population = population_on(
        PLAIN, Day(Slots.regular(60), Demand((900,) * 24)), "west", Behaviour()
    )
    assert not suggest_tolls(population, cap=30).any()
