"""One day under no information, a static forecast, and the two-way loop."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from models.arrays import Series
from models.behaviour.equilibrium import settle
from models.behaviour.population import TRUE_WITHIN_MIN, Population, Reaction
from models.forecast import ChainForecast, Traffic


@dataclass(frozen=True, eq=False)
class Regime:
    """`earlier` and `later` count the vehicles that moved, and `steps` the runs of the engine.

    `traffic` is that at the first bottleneck on the way, and `forecast` has the whole road.
    """

    shown_min: Series
    outcome_min: Series
    traffic: Traffic
    earlier: float
    later: float
    steps: int
    forecast: ChainForecast

    @property
    def total_delay_vh(self) -> float:
        return self.forecast.total_delay_vh

    @property
    def error_min(self) -> float:
        return float(np.abs(self.outcome_min - self.shown_min).max())

    @property
    def converged(self) -> bool:
        """Whether the forecast came true, within a minute in every slot."""
        return self.error_min <= TRUE_WITHIN_MIN


class Regimes(NamedTuple):
    none: Regime
    static: Regime
    two_way: Regime


def compare_regimes(population: Population) -> Regimes:
    """Only the informed know of tolls. A negative toll is a reward."""

    def regime(reaction: Reaction, steps: int) -> Regime:
        flows = population.informed[:, None] * reaction.shares
        moved = float(np.tril(flows, -1).sum()), float(np.triu(flows, 1).sum())
        shown_min, outcome_min, _, forecast = reaction
        traffic = forecast.bottlenecks[population.link.id].revised
        return Regime(shown_min, outcome_min, traffic, *moved, steps, forecast)

    minutes = population.minutes(population.uninformed)
    return Regimes(
        none=regime(Reaction(minutes, minutes, np.eye(len(minutes)), population.uninformed), 1),
        static=regime(population.react(minutes), 1),
        two_way=regime(*settle(population, minutes)),
    )
