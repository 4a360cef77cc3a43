"""A road with one bottleneck, as in the paper, for the tests and benchmarks of its engine."""

from models.arrays import Series
from models.behaviour import Behaviour
from models.behaviour.population import Population
from models.behaviour.simulation import Regimes, compare_regimes
from models.forecast import (
    Approach,
    Bottleneck,
    Chain,
    ChainDay,
    ChainForecast,
    Day,
    Traffic,
    forecast_chain_date,
    forecast_chain_day,
)

HEAD = "bottleneck"


def chain_of(approach: Approach) -> Chain:
    figures = approach.bottleneck_km, approach.capacity_vph, approach.background_vph
    only = Bottleneck(HEAD, *figures, approach.merge)
    return Chain((only,), approach.sections, approach.interchanges)


def chain_day_of(day: Day) -> ChainDay:
    return ChainDay(day.slots, {HEAD: day.baseline}, day.parameters, day.counts, day.drops)


def whole_forecast(approach: Approach, day: Day) -> ChainForecast:
    return forecast_chain_day(chain_of(approach), chain_day_of(day))


def forecast_date(approach, days, target):
    on_chain = {date: chain_day_of(day) for date, day in days.items()}
    return forecast_chain_date(chain_of(approach), on_chain, target).bottlenecks[HEAD]


def travel_min(traffic: Traffic, entry: str) -> Series:
    """For each slot, the time from the entry to the bottleneck, entering in its middle."""
    distance_km = traffic.approach.entry_distance_km(entry)
    free_min = traffic.approach.free_flow_min(distance_km)
    delay_min = traffic.suffered_min(traffic.slots.middles_min + free_min, distance_km)
    return (free_min + delay_min).round(6)


def population_on(
    approach: Approach,
    day: Day,
    entry: str,
    behaviour: Behaviour | None = None,
    tolls: tuple[float, ...] | None = None,
) -> Population:
    road = chain_of(approach), chain_day_of(day)
    return Population.of(*road, entry, HEAD, behaviour or Behaviour(), tolls)


def simulate(approach, day, entry, behaviour=None, tolls=None) -> Regimes:
    return compare_regimes(population_on(approach, day, entry, behaviour, tolls))
