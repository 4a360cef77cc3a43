"""What a simulation costs, and what the behaviour models achieve. All drivers are simulated."""

import datetime as dt
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from app.forecasting.corridors.schemas import EXAMPLE_CORRIDOR, CorridorSpec
from app.forecasting.forecasts.baselines import FIG_3
from benchmarks.measuring import Figure, best_seconds, show
from models.arrays import Series
from models.behaviour import Behaviour, simulate
from models.behaviour.advice import REACH_MIN, advise
from models.behaviour.learning import PastDate, Trust, error_min, learn
from models.behaviour.population import Population, slot_vehicles
from models.behaviour.tolls import suggest_tolls
from models.forecast import (
    Chain,
    ChainDay,
    ChainForecast,
    Corridor,
    Day,
    Demand,
    Interchange,
    Parameters,
    QueueLengths,
    ResponseCount,
    Section,
    Slots,
    TravelTimes,
    forecast_chain_day,
    forecast_day,
)

TOMEI = CorridorSpec(**EXAMPLE_CORRIDOR).model.last
TOMEI_CHAIN = Chain.of(TOMEI)
ENTRY = "gotemba"
FIG_3_DAY = Day(Slots.regular(60), TravelTimes(ENTRY, tuple(FIG_3["travel_times"]["minutes"])))
QUARTERS_DAY = Day(Slots.regular(15), QueueLengths((780, 1080, 1500), (0, 35, 0)))
DEFAULT_TRUST = Trust(Parameters().alpha_max, Parameters().gamma)

Policy = Callable[[Day, int], int]


def figures() -> Iterator[Figure]:
    yield from _costs()
    yield from _regimes()
    yield from _advice()
    yield from _learning()


def whole_forecast(corridor: Corridor, day: Day) -> ChainForecast:
    return forecast_chain_day(Chain.of(corridor), ChainDay.of(day))


def population_on(corridor: Corridor, day: Day, entry: str, behaviour: Behaviour) -> Population:
    return Population.of(Chain.of(corridor), ChainDay.of(day), entry, behaviour)


def sample_plans(
    corridor: Corridor, day: Day, entry: str, seed: int, count: int = 150
) -> list[int]:
    vehicles = slot_vehicles(forecast_day(corridor, day).baseline, entry)
    plans = np.random.default_rng(seed).choice(len(vehicles), count, p=vehicles / vehicles.sum())
    return list(plans.tolist())


def answered(corridor: Corridor, day: Day, entry: str, policy: Policy, seed: int) -> Day:
    """A fair sample answers one by one. Eq 4 is off, so only their moves change the day."""
    day = replace(day, parameters=Parameters(alpha_max=0))
    for planned in sample_plans(corridor, day, entry, seed):
        count = ResponseCount(entry, planned, policy(day, planned))
        day = replace(day, counts=(*day.counts, count))
    return day


def following_advice(corridor: Corridor, entry: str, nearest_every: int = 0) -> Policy:
    """Drivers take the first alternative, but every so many of them the nearest good slot."""

    def choose(day: Day, planned: int) -> int:
        advice = advise(whole_forecast(corridor, day), Behaviour(), entry, None, planned)
        if nearest_every and len(day.counts) % nearest_every == 0 and advice.nearest is not None:
            return advice.nearest
        return advice.alternatives[0].slot if advice.alternatives else planned

    return choose


def fastest_nearby(corridor: Corridor, day: Day, entry: str, reach_min: float) -> Policy:
    """By the static forecast. Of equally fast slots, the nearest."""
    minutes = forecast_day(corridor, day).baseline.travel_min(entry).round()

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
    road = Corridor(60, capacity_vph, (Section(0, 60, 60, 300),), (Interchange("a", 0),), (0,) * 24)
    slots = Slots.regular(slot_minutes)
    vph = np.where(np.arange(len(slots)) == len(slots) // 2, 60 * drivers / slot_minutes, 0)
    day = Day(slots, Demand(tuple(vph.tolist())), Parameters(informed_share=1))
    behaviour = Behaviour(60 * beta / (1 - beta), 60 * gamma / (1 + gamma), 0, scale_per_min)
    settled = simulate(road, day, "a", behaviour).two_way
    longest_h = beta * gamma / (beta + gamma) * drivers / capacity_vph
    total_vh = drivers * longest_h / 2
    return np.ptp(settled.outcome_min) / 60 / longest_h, settled.traffic.total_delay_vh / total_vh


def season(seed: int, dates: int, *, informative: bool) -> list[PastDate]:
    """Each date's peak comes earlier or later than its baseline says, and is measured with noise.

    Informative respondents know their own plans, but morning drivers answer more readily, and
    only 40 % of the moves that they state happen. The others answer at random.
    """
    rng, slots = np.random.default_rng(seed), FIG_3_DAY.slots
    hours = slots.middles_min / 60

    def demand(peak_h: float) -> Series:
        return np.asarray(1500 + 4300 * np.exp(-(((hours - peak_h) / 5) ** 2)))

    found, expected = [], Day(slots, Demand(tuple(demand(16).tolist())))
    shown_min = forecast_day(TOMEI, expected).baseline.travel_min(ENTRY)
    shares = Behaviour().shares(slots, shown_min)
    for week in range(dates):
        actual = Day(slots, Demand(tuple(demand(16 + rng.normal(0, 1)).tolist())))
        if informative:
            vehicles = slot_vehicles(forecast_day(TOMEI, actual).baseline, ENTRY)
            moves = vehicles[:, None] * shares
            answers = moves * np.where(hours < 12, 1.3, 1)[:, None]
            happened = Parameters(alpha_max=0, gamma=0.4)
            actual = replace(actual, parameters=happened, counts=_counts(moves))
        else:
            answers = np.ones_like(shares)
        sample = rng.multinomial(600, answers.ravel() / answers.sum()).reshape(answers.shape)
        measured_min = forecast_day(TOMEI, actual).revised.travel_min(ENTRY)
        date = dt.date(2027, 1, 3) + dt.timedelta(weeks=week)
        days = {date: ChainDay.of(replace(expected, counts=_counts(sample.astype(float))))}
        found.append(
            PastDate(date, days, {(ENTRY, None): measured_min + rng.normal(0, 1, len(slots))})
        )
    return found


def mean_error_min(dates: list[PastDate], trust: Trust) -> float:
    return float(np.mean([error_min(TOMEI_CHAIN, past, trust) for past in dates]))


def _counts(table: Series) -> tuple[ResponseCount, ...]:
    cells = np.argwhere(table).tolist()
    return tuple(ResponseCount(ENTRY, row, column, table[row, column]) for row, column in cells)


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
    policies = {
        "the first advice": following_advice(TOMEI, ENTRY),
        "the first and the nearest by turns": following_advice(TOMEI, ENTRY, nearest_every=2),
        "the nearest advice": following_advice(TOMEI, ENTRY, nearest_every=1),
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


def _learning() -> Iterator[Figure]:
    for name, informative in {"biased": True, "uninformative": False}.items():
        errors, lessons = [], []
        for seed in range(30):
            dates = season(seed, 40, informative=informative)
            lessons.append(learn(TOMEI_CHAIN, dates[:20], DEFAULT_TRUST))
            learnt = lessons[-1].learnt
            errors.append(
                [mean_error_min(dates[20:], t) for t in (learnt, DEFAULT_TRUST, Trust(0, 0))]
            )
        learnt_min, default_min, baseline_min = np.mean(errors, axis=0)
        fallbacks = sum(lesson.learnt == (0, 0) for lesson in lessons)
        offers = sum(lesson.is_better for lesson in lessons)
        wins = sum(row[0] < min(row[1:]) for row in errors)
        detail = (
            f"learnt {learnt_min:.2f} min, defaults {default_min:.2f}, baseline {baseline_min:.2f};"
            f" of 30 seasons, it beat both in {wins}, fell back in {fallbacks},"
            f" and was offered in {offers}"
        )
        yield Figure(
            f"Error on new dates over the baseline's ({name})", learnt_min / baseline_min, detail
        )


if __name__ == "__main__":
    show(figures())
