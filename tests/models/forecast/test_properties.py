"""What must hold on any corridor, for any baseline and any responses. All are synthetic."""

from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest

from models.forecast import (
    Approach,
    Day,
    Demand,
    Interchange,
    Merge,
    Parameters,
    QueueLengths,
    ResponseCount,
    Section,
    Slots,
    TravelTimes,
)
from models.forecast.engine import forecast_day
from tests.support.needs import tries
from tests.support.single import travel_min

seeds = pytest.mark.parametrize("seed", range(tries(60)))
methods = pytest.mark.parametrize("method", ["conserving", "paper"])


def random_corridor(rng, sign):
    capacity, length = rng.uniform(2000, 6000), rng.uniform(20, 120)
    cuts = [length, *np.sort(rng.uniform(1, length - 1, rng.integers(0, 4)))[::-1], 0]
    speeds = rng.uniform(60, 120, len(cuts))
    sections = tuple(
        Section(200 - sign * far, 200 - sign * near, speed, capacity / speed * rng.uniform(1.5, 4))
        for (far, near), speed in zip(pairwise(cuts), speeds, strict=False)
    )
    distances = [length, *rng.uniform(0.5, length, 3), -5]
    stops = tuple(Interchange(f"ic{n}", 200 - sign * km) for n, km in enumerate(distances))
    merge = Merge(stops[1].km, capacity * rng.uniform(0.5, 1)) if rng.random() < 0.7 else None
    background = tuple(capacity * rng.uniform(0.1, 1.05, 24))
    return Approach(200, capacity, sections, stops, background, merge)


def random_baseline(rng, corridor, slots):
    match rng.integers(3):
        case 0:
            return Demand(tuple(corridor.capacity_vph * rng.uniform(0.2, 1.6, len(slots))))
        case 1:
            times = np.sort(rng.choice(1600, 6, replace=False))
            return QueueLengths(tuple(times), (0, *rng.uniform(0, corridor.length_km, 4), 0))
    delay = np.cumsum(rng.normal(0, 12, len(slots))).clip(0)
    return TravelTimes("ic0", tuple(delay + corridor.free_flow_min(corridor.length_km)))


def random_case(seed, method="conserving", sign=None):
    rng = np.random.default_rng(seed)
    direction = rng.choice([-1, 1])
    corridor = random_corridor(rng, sign or direction)
    slots = Slots.regular(int(rng.choice([15, 30, 60])))
    counts = tuple(
        ResponseCount(
            str(rng.choice(corridor.entries)), *rng.integers(0, len(slots), 2), rng.integers(1, 30)
        )
        for _ in range(rng.integers(1, 40))
    )
    parameters = Parameters(method, rng.uniform(0, 0.5), 150, 0.3, rng.uniform(0.5, 3))
    return corridor, Day(slots, random_baseline(rng, corridor, slots), parameters, counts)


@seeds
@methods
def test_no_responses_returns_the_baseline(seed, method):
    corridor, day = random_case(seed, method)
    forecast = forecast_day(corridor, replace(day, counts=()))
    assert (forecast.respondents, forecast.alpha, forecast.beta) == (0, 0, 0)
    assert forecast.revised.delay_min == pytest.approx(forecast.baseline.delay_min, abs=1e-4)


@seeds
@methods
def test_the_order_of_responses_is_irrelevant(seed, method):
    corridor, day = random_case(seed, method)
    singly = [count._replace(responses=1) for count in day.counts for _ in range(count.responses)]
    shuffled = tuple(singly[n] for n in np.random.default_rng(seed).permutation(len(singly)))
    expected = travel_min(forecast_day(corridor, day).revised, "ic0")
    found = travel_min(forecast_day(corridor, replace(day, counts=shuffled)).revised, "ic0")
    assert found == pytest.approx(expected, abs=1e-5)


@seeds
@methods
def test_rising_and_falling_posts_give_the_same_forecast(seed, method):
    rising, falling = (forecast_day(*random_case(seed, method, sign)) for sign in (1, -1))
    expected = travel_min(rising.revised, "ic0")
    assert travel_min(falling.revised, "ic0") == pytest.approx(expected, abs=1e-4)


@seeds
def test_vehicles_are_conserved_and_demand_is_never_negative(seed):
    forecast = forecast_day(*random_case(seed))
    assert forecast.revised.vehicles.sum() == pytest.approx(forecast.baseline.vehicles.sum())
    assert forecast.revised.vehicles.min() >= 0
    assert forecast.baseline.vehicles.min() >= 0


@seeds
def test_leaving_later_never_arrives_earlier(seed):
    corridor, day = random_case(seed)
    revised = forecast_day(corridor, day).revised
    assert np.diff(revised.times_min + revised.delay_min).min() > -1e-6
    for entry in corridor.entries:
        assert np.diff(day.slots.middles_min + travel_min(revised, entry)).min() > -1e-5
