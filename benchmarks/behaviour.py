"""What a simulation costs, and what the behaviour models achieve. All drivers are simulated."""

from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from app.forecasting.corridors.schemas import EXAMPLE_CORRIDOR, CorridorSpec
from app.forecasting.forecasts.baselines import FIG_3
from benchmarks.measuring import Figure, best_seconds, show
from models.behaviour import Behaviour
from models.behaviour.advice import REACH_MIN, advise
from models.behaviour.population import slot_vehicles
from models.behaviour.tolls import suggest_tolls
from models.forecast import (
    Approach,
    Day,
    Demand,
    Interchange,
    Parameters,
    QueueLengths,
    ResponseCount,
    Section,
    Slots,
    TravelTimes,
)
from models.forecast.earned import Earned
from models.forecast.engine import forecast_day
from tests.support.single import HEAD, population_on, simulate, travel_min, whole_forecast

TOMEI = CorridorSpec(**EXAMPLE_CORRIDOR).model.last
ENTRY = "gotemba"
FIG_3_DAY = Day(Slots.regular(60), TravelTimes(ENTRY, tuple(FIG_3["travel_times"]["minutes"])))
QUARTERS_DAY = Day(Slots.regular(15), QueueLengths((780, 1080, 1500), (0, 35, 0)))

Policy = Callable[[Day, int], int]


def figures() -> Iterator[Figure]:
    yield from _costs()
    yield from _regimes()
    yield from _advice()


def sample_plans(
    approach: Approach, day: Day, entry: str, seed: int, count: int = 150
) -> list[int]:
    vehicles = slot_vehicles(forecast_day(approach, day).baseline, entry)
    plans = np.random.default_rng(seed).choice(len(vehicles), count, p=vehicles / vehicles.sum())
    return list(plans.tolist())


def answered(approach: Approach, day: Day, entry: str, policy: Policy, seed: int) -> Day:
    """A fair sample answers one by one. Eq 4 is off, so only their moves change the day."""
    day = replace(day, parameters=Parameters(alpha_max=0, gamma=1))
    for planned in sample_plans(approach, day, entry, seed):
        count = ResponseCount(entry, planned, policy(day, planned))
        day = replace(day, counts=(*day.counts, count))
    return day


def following_advice(
    approach: Approach, entry: str, nearest_every: int = 0, trust: Parameters | None = None
) -> Policy:
    """Drivers take the first alternative, but every so many of them the best one nearby.

    With `trust`, the forecast that advises them believes their moves only so far.
    """

    def choose(day: Day, planned: int) -> int:
        believed = whole_forecast(approach, replace(day, parameters=trust or day.parameters))
        advice = advise(believed, Behaviour(), entry, HEAD, planned)
        if nearest_every and len(day.counts) % nearest_every == 0 and advice.nearest is not None:
            return advice.nearest
        return advice.alternatives[0].slot if advice.alternatives else planned

    return choose


def fastest_nearby(approach: Approach, day: Day, entry: str, reach_min: float) -> Policy:
    """By the static forecast. Of equally fast slots, the nearest."""
    minutes = travel_min(forecast_day(approach, day).baseline, entry).round()

    def choose(day: Day, planned: int) -> int:
        away_min = np.abs(day.slots.middles_min - day.slots.middles_min[planned])
        return int(np.lexsort((away_min, np.where(away_min <= reach_min, minutes, np.inf)))[0])

    return choose


def vickrey(slot_minutes: int, scale_per_min: float) -> tuple[float, float]:
    """The loop's longest and total delay, each over that of Vickrey's equilibrium.

    Identical drivers all want one moment. A minute in the queue costs 1, a minute of arriving
    early `beta`, and one of arriving late `gamma`. Per minute of *joining* earlier or later, the
    same trade-off is `beta / (1 - beta)` and `gamma / (1 + gamma)`.
    """
    drivers, capacity_vph, beta, gamma = 9000, 3000, 0.5, 2.0
    road = Approach(60, capacity_vph, (Section(0, 60, 60, 300),), (Interchange("a", 0),), (0,) * 24)
    slots = Slots.regular(slot_minutes)
    vph = np.where(np.arange(len(slots)) == len(slots) // 2, 60 * drivers / slot_minutes, 0)
    day = Day(slots, Demand(tuple(vph.tolist())), Parameters(informed_share=1))
    behaviour = Behaviour(60 * beta / (1 - beta), 60 * gamma / (1 + gamma), 0, scale_per_min)
    settled = simulate(road, day, "a", behaviour).two_way
    longest_h = beta * gamma / (beta + gamma) * drivers / capacity_vph
    total_vh = drivers * longest_h / 2
    return np.ptp(settled.outcome_min) / 60 / longest_h, settled.traffic.total_delay_vh / total_vh


def _costs() -> Iterator[Figure]:
    for name, day, behaviour in [
        ("Fig 3", FIG_3_DAY, Behaviour()),
        ("15-minute slots", QUARTERS_DAY, Behaviour()),
        ("15-minute slots, keen drivers", QUARTERS_DAY, Behaviour(change_min=0, scale_per_min=1)),
    ]:
        plans = Counter(sample_plans(TOMEI, day, ENTRY, seed=1))
        revised = replace(
            day, counts=tuple(ResponseCount(ENTRY, s, s, n) for s, n in plans.items())
        )
        revision_s = best_seconds(partial(forecast_day, TOMEI, revised), 200)
        simulation_s = best_seconds(partial(simulate, TOMEI, day, ENTRY, behaviour), 10)
        detail = f"{1000 * simulation_s:.1f} ms against {1000 * revision_s:.2f} ms"
        yield Figure(
            f"Simulation, in revisions ({name})", simulation_s / revision_s, detail, at_most=300
        )


def _regimes() -> Iterator[Figure]:
    regimes = simulate(TOMEI, FIG_3_DAY, ENTRY)
    for name, regime in zip(regimes._fields, regimes, strict=True):
        detail = (
            f"peak {regime.outcome_min.max() - regimes.none.outcome_min.min():.0f} min, off by "
            f"{regime.error_min:.2f} min, {regime.traffic.total_delay_vh:,.0f} vh, {regime.steps} "
            f"steps, {regime.earlier / (regime.earlier + regime.later or 1):.0%} of movers earlier"
        )
        ratio = regime.traffic.total_delay_vh / regimes.none.traffic.total_delay_vh
        yield Figure(f"Total delay on the Fig 3 day, {name} over none", ratio, detail)
    tolls = suggest_tolls(population_on(TOMEI, FIG_3_DAY, ENTRY, Behaviour()), cap=20)
    tolled = simulate(TOMEI, FIG_3_DAY, ENTRY, tolls=tuple(tolls.tolist())).two_way.traffic
    ratio = tolled.total_delay_vh / regimes.two_way.traffic.total_delay_vh
    yield Figure(
        "Two-way with tolls of up to 20 min, over without",
        ratio,
        f"{tolled.total_delay_vh:,.0f} vh",
    )
    longest, total = vickrey(slot_minutes=5, scale_per_min=5)
    yield Figure("Total delay over Vickrey's", total, f"{total:.3f}; longest delay {longest:.3f}")


def _advice() -> Iterator[Figure]:
    turns = {
        "the first advice": 0,
        "the first and the nearest by turns": 2,
        "the nearest advice": 1,
    }
    trusts = {"fully believed": None, "at starting trust": Earned()}
    policies = {
        f"{name}, {belief}": following_advice(TOMEI, ENTRY, nearest_every, trust)
        for belief, trust in trusts.items()
        for name, nearest_every in turns.items()
    } | {
        f"the fastest static slot within {hours} h": fastest_nearby(
            TOMEI, FIG_3_DAY, ENTRY, 60 * hours
        )
        for hours in (1, 2, 3, REACH_MIN // 60)
    }
    before_vh = forecast_day(TOMEI, FIG_3_DAY).baseline.total_delay_vh
    for name, policy in policies.items():
        days = [answered(TOMEI, FIG_3_DAY, ENTRY, policy, seed) for seed in range(10)]
        after_vh = float(np.mean([forecast_day(TOMEI, d).revised.total_delay_vh for d in days]))
        detail = f"{after_vh:,.0f} vh against {before_vh:,.0f} vh; mean of 10 seeds"
        yield Figure(f"Total delay when all take {name}", after_vh / before_vh, detail)


if __name__ == "__main__":
    show(figures())
