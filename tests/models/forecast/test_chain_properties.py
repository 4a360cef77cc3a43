"""What must hold for every trip on any chain of bottlenecks. All roads and days are synthetic."""

from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest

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
    forecast_chain_day,
)
from tests.support.needs import tries

seeds = pytest.mark.parametrize("seed", range(tries(40)))


def random_chain(rng, sign):
    def post(along_km):
        return 300 + sign * float(along_km)

    heads_km = np.cumsum(rng.uniform(5, 50, rng.integers(1, 5)))
    bottlenecks = []
    for number, (before_km, head_km) in enumerate(pairwise([0, *heads_km])):
        capacity = rng.uniform(3000, 5000)
        merge = Merge(post(rng.uniform(before_km + 1, head_km - 1)), capacity * rng.uniform(0.6, 1))
        background = tuple(capacity * rng.uniform(0.1, 1.05, 24))
        figures = post(head_km), capacity, background, merge if rng.random() < 0.5 else None
        bottlenecks.append(Bottleneck(f"b{number}", *figures, rng.uniform(0.3, 1)))
    cuts_km = [0, *np.sort(rng.uniform(1, heads_km[-1], 3)), heads_km[-1] + 2]
    sections = tuple(
        Section(post(start), post(end), rng.uniform(70, 120), rng.uniform(100, 250))
        for start, end in pairwise(cuts_km)
    )
    stops_km = [0, *rng.uniform(0, heads_km[-1] + 5, 4), heads_km[0], heads_km[-1] + 10]
    stops = tuple(Interchange(f"ic{n}", post(km)) for n, km in enumerate(stops_km))
    return Chain(tuple(bottlenecks), sections, stops)


def random_queue(rng, link, slots):
    match rng.integers(3):
        case 0:
            return Demand(tuple(link.capacity_vph * rng.uniform(0.2, 1.5, len(slots))))
        case 1:
            times = np.sort(rng.choice(1600, 6, replace=False))
            return QueueLengths(tuple(times), (0, *rng.uniform(0, link.length_km, 4), 0))
    entry = str(rng.choice(link.entries))
    delay = np.cumsum(rng.normal(0, 12, len(slots))).clip(0)
    return TravelTimes(entry, tuple(delay + link.free_flow_min(link.distances_km[entry])))


def random_measurements(rng, chain, slots):
    first_km, last_km = chain.sections[0].from_km, chain.sections[-1].to_km
    posts_km = first_km + (last_km - first_km) * np.sort(rng.uniform(0, 1, 9))
    slowness = 0.95 + np.cumsum(rng.normal(0, 0.2, (8, len(slots))), axis=1).clip(0)
    minutes = chain.free_flow_min(posts_km[:-1], posts_km[1:])[:, None] * slowness
    tables = (tuple(map(tuple, share * minutes)) for share in (1, 0.1, 0.3))
    return MeasuredTimes(tuple(posts_km), *tables, range_exponent=0.7)


def random_case(seed, sign=None):
    rng = np.random.default_rng(seed)
    direction = rng.choice([-1, 1])
    chain, slots = random_chain(rng, sign or direction), Slots.regular(int(rng.choice([15, 60])))
    if seed % 2:
        baselines = random_measurements(rng, chain, slots)
    else:
        queued = [link for link in chain.links if rng.random() < 0.8]
        baselines = {link.id: random_queue(rng, link, slots) for link in queued}
    counts = tuple(
        ResponseCount(
            str(rng.choice(chain.entries)), *rng.integers(0, len(slots), 2), rng.integers(1, 30)
        )
        for _ in range(rng.integers(1, 40))
    )
    drops = tuple(
        CapacityDrop(start, start + 90, float(rng.choice([0, 1500])), link.id)
        for link, start in zip(chain.links, rng.uniform(0, 1400, 4), strict=False)
        if rng.random() < 0.3
    )
    parameters = Parameters("conserving", rng.uniform(0, 0.5), 150, 0.3, rng.uniform(0.5, 3))
    return chain, ChainDay(slots, baselines, parameters, counts, drops)


def every_trip(forecast):
    chain = forecast.chain
    return {(e, x): forecast.trip(e, x) for e in chain.posts_km for x in chain.exits(e)}


@seeds
def test_no_answers_returns_the_baseline(seed):
    chain, day = random_case(seed)
    for trip in every_trip(forecast_chain_day(chain, replace(day, counts=(), drops=()))).values():
        assert trip.revised_min == pytest.approx(trip.baseline_min, abs=1e-4)


@seeds
def test_writing_over_a_result_changes_no_later_one(seed):
    chain, day = random_case(seed)
    first = forecast_chain_day(chain, day)
    expected = every_trip(first)
    for course in map(first.course, chain.entries):
        course.ends_km.clear()
        for table in (*course[1:-1], *(each for pair in course.queues.values() for each in pair)):
            table[:] = 0
    np.testing.assert_equal(every_trip(forecast_chain_day(chain, day)), expected)


@seeds
def test_the_order_of_answers_is_irrelevant(seed):
    chain, day = random_case(seed)
    singly = [count._replace(responses=1) for count in day.counts for _ in range(count.responses)]
    shuffled = tuple(singly[n] for n in np.random.default_rng(seed).permutation(len(singly)))
    expected = every_trip(forecast_chain_day(chain, day))
    for ends, trip in every_trip(forecast_chain_day(chain, replace(day, counts=shuffled))).items():
        assert trip.revised_min == pytest.approx(expected[ends].revised_min, abs=1e-4)


@seeds
def test_neither_leaving_later_nor_driving_farther_arrives_earlier(seed):
    chain, day = random_case(seed)
    forecast = forecast_chain_day(chain, day)
    for entry in list(chain.posts_km)[:-1]:
        trips = [forecast.trip(entry, exit) for exit in chain.exits(entry)]
        for minutes in ([t.baseline_min for t in trips], [t.revised_min for t in trips]):
            arrivals_min = day.slots.middles_min + np.array(minutes)
            assert np.diff(arrivals_min, axis=1).min() > -1e-5
            assert np.diff(arrivals_min, axis=0).min(initial=0) > -1e-5


@seeds
def test_no_answer_makes_a_trip_quicker_than_a_clear_road(seed):
    for trip in every_trip(forecast_chain_day(*random_case(seed))).values():
        assert (trip.revised_min > np.minimum(trip.baseline_min, trip.free_flow_min) - 1e-5).all()
        assert not (trip.low_min > trip.revised_min).any()
        assert not (trip.high_min < trip.revised_min).any()


@seeds
def test_rising_and_falling_posts_give_the_same_trips(seed):
    rising, falling = (every_trip(forecast_chain_day(*random_case(seed, s))) for s in (1, -1))
    for ends, trip in rising.items():
        assert falling[ends].revised_min == pytest.approx(trip.revised_min, abs=1e-3)


@seeds
def test_a_bottleneck_is_not_revised_by_those_who_join_after_it(seed):
    chain, day = random_case(seed)
    later = tuple(count for count in day.counts if count.entry not in chain.links[0].entries)
    first = forecast_chain_day(chain, replace(day, counts=later, drops=())).bottlenecks["b0"]
    assert first.respondents == 0
    assert first.revised.delay_min == pytest.approx(first.baseline.delay_min, abs=1e-4)


@seeds
def test_a_trips_queues_fit_into_it(seed):
    chain, day = random_case(seed)
    for (entry, exit), trip in every_trip(forecast_chain_day(chain, day)).items():
        trip_km = abs(chain.posts_km[exit] - chain.posts_km[entry])
        assert np.max(sum(queue.km for queue in trip.queues)) <= trip_km + 1e-6
        for queue in trip.queues:
            assert ((queue.km > 0) == (queue.delay_min > 0)).all()
