from dataclasses import replace

import numpy as np
import pytest

from app.forecasting.corridors.schemas import CorridorSpec
from benchmarks.behaviour import FIG_3_DAY, QUARTERS_DAY, TOMEI, whole_forecast
from models.forecast import (
    CapacityDrop,
    ChainDay,
    Demand,
    MeasuredTimes,
    ResponseCount,
    Slots,
    forecast_chain_day,
)
from tests.support.corridors import plain_road, two_heads

HOURS = Slots.regular(60)
PLAIN, TWO_HEADS = (CorridorSpec(**road()).model for road in (plain_road, two_heads))
CLOSURE = CapacityDrop(14 * 60, 17 * 60, 0)
RUSH = Demand((1500,) * 10 + (4500,) * 2 + (1500,) * 12)
MOMENTS_MIN = np.arange(0, 1440, 0.25)


def measured(chain, slowness, above_min=None):
    """Three pieces, which together take so many times the free drive in each slot."""
    km = np.linspace(chain.posts_km["west"], chain.last.bottleneck_km, 4)
    minutes = chain.free_flow_min(km[:-1], km[1:])[:, None] * slowness
    widths = above_min and ((above_min / 3,) * 24,) * 3
    return MeasuredTimes(tuple(km), tuple(map(tuple, minutes)), widths, widths)


def closed(baselines):
    return forecast_chain_day(PLAIN, ChainDay(HOURS, baselines, drops=(CLOSURE,)))


def forecasts():
    counts, drops = (ResponseCount("gotemba", 17, 12, 30),), (CLOSURE, CapacityDrop(300, 400, 900))
    for day in (FIG_3_DAY, QUARTERS_DAY):
        yield whole_forecast(TOMEI, day)
        yield whole_forecast(TOMEI, replace(day, counts=counts, drops=drops))
    drops = (CLOSURE, CapacityDrop(600, 700, 0, TWO_HEADS.links[0].id))
    peak = 1 + np.exp(-(((np.arange(24) - 11) / 2) ** 2))
    for baselines in ({"dip": RUSH}, measured(TWO_HEADS, peak, above_min=9)):
        yield forecast_chain_day(TWO_HEADS, ChainDay(HOURS, baselines, drops=drops))


@pytest.mark.parametrize("forecast", list(forecasts()))
def test_every_trip_agrees_with_its_slots_and_never_arrives_earlier_for_entering_later(forecast):
    chain, middles_min = forecast.chain, forecast.day.slots.middles_min
    heads = [(a, b) for b, link in chain.bottleneck_exits.items() for a in link.entries]
    for entry, exit in heads + [(a, b) for a in chain.posts_km for b in chain.exits(a)]:
        trip, arrivals = (
            forecast.trip(entry, exit),
            forecast.arrivals(entry, forecast.chain.end_km(entry, exit)),
        )
        assert arrivals.expected(middles_min) == pytest.approx(middles_min + trip.revised_min)
        assert np.diff(arrivals.expected(MOMENTS_MIN)).min() > -1e-9
        assert np.diff(arrivals.latest(MOMENTS_MIN)).min() >= 0
        assert (arrivals.latest(middles_min) >= middles_min + np.fmax(trip.high_min, 0) - 0.5).all()


@pytest.mark.parametrize(
    "baselines", [{PLAIN.last.id: Demand((1500,) * 24)}, measured(PLAIN, np.ones(24))]
)
def test_a_closure_holds_whoever_is_due_after_it_begins_and_nobody_before(baselines):
    arrivals = closed(baselines).arrivals("west", PLAIN.last.bottleneck_km)
    # The drive takes an hour. Once the road reopens, it passes two minutes' traffic a minute.
    assert arrivals.expected([775, 779, 781, 800]) == pytest.approx([835, 839, 1020.5, 1030])
    assert arrivals.cutoffs_min.tolist() == [arrivals.leave_by(16.5 * 60)] == [780]
    assert arrivals.leave_by(59) == -np.inf


def test_the_top_of_the_range_is_caught_by_a_closure_that_the_forecast_just_escapes():
    forecast = closed(measured(PLAIN, np.ones(24), above_min=12))
    arrivals = forecast.arrivals("west", PLAIN.last.bottleneck_km)
    assert arrivals.leave_by(12 * 60) == 12 * 60 - 72
    assert arrivals.leave_by(16.5 * 60) == pytest.approx(780 - 12, abs=1)
    assert arrivals.cutoffs_min.tolist() == [arrivals.leave_by(16.5 * 60)]
