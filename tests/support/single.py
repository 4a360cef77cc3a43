"""A road with one bottleneck, as in the paper, for the tests and benchmarks of its engine."""

from models.arrays import Series
from models.behaviour import Behaviour
from models.behaviour.population import Population
from models.behaviour.simulation import Regimes, compare_regimes
from models.forecast import (
    Bottleneck,
    Chain,
    ChainDay,
    ChainForecast,
    Corridor,
    Day,
    Traffic,
    forecast_chain_date,
    forecast_chain_day,
)

HEAD = "bottleneck"


def chain_of(corridor: Corridor) -> Chain:
    figures = corridor.bottleneck_km, corridor.capacity_vph, corridor.background_vph
    only = Bottleneck(HEAD, *figures, corridor.merge)
    return Chain((only,), corridor.sections, corridor.interchanges)


def chain_day_of(day: Day) -> ChainDay:
    return ChainDay(day.slots, {HEAD: day.baseline}, day.parameters, day.counts, day.drops)


def whole_forecast(corridor: Corridor, day: Day) -> ChainForecast:
    return forecast_chain_day(chain_of(corridor), chain_day_of(day))


def forecast_date(corridor, days, target):
    on_chain = {date: chain_day_of(day) for date, day in days.items()}
    return forecast_chain_date(chain_of(corridor), on_chain, target).bottlenecks[HEAD]


def travel_min(traffic: Traffic, entry: str) -> Series:
    """For each slot, the time from the entry to the bottleneck, entering in its middle."""
    distance_km = traffic.corridor.entry_distance_km(entry)
    free_min = traffic.corridor.free_flow_min(distance_km)
    delay_min = traffic.suffered_min(traffic.slots.middles_min + free_min, distance_km)
    return (free_min + delay_min).round(6)


def population_on(
    corridor: Corridor,
    day: Day,
    entry: str,
    behaviour: Behaviour | None = None,
    tolls: tuple[float, ...] | None = None,
) -> Population:
    road = chain_of(corridor), chain_day_of(day)
    return Population.of(*road, entry, HEAD, behaviour or Behaviour(), tolls)


def simulate(corridor, day, entry, behaviour=None, tolls=None) -> Regimes:
    return compare_regimes(population_on(corridor, day, entry, behaviour, tolls))
