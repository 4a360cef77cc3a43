"""One day under no information, a static forecast, and the two-way loop."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from models.arrays import Series
from models.behaviour.choice import Behaviour
from models.behaviour.equilibrium import settle
from models.behaviour.population import TRUE_WITHIN_MIN, Population, Reaction
from models.forecast import Corridor, Day, Traffic


@dataclass(frozen=True, eq=False)
class Regime:
    """`earlier` and `later` count the vehicles that moved, and `steps` the runs of the engine."""

    shown_min: Series
    outcome_min: Series
    traffic: Traffic
    earlier: float
    later: float
    steps: int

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


def simulate(
    corridor: Corridor,
    day: Day,
    entry: str,
    behaviour: Behaviour | None = None,
    tolls: tuple[float, ...] | None = None,
) -> Regimes:
    """Start from the day's baseline and drops; of the rest, only `informed_share` is used.

    Only the informed know of tolls. A negative toll is a reward.
    """
    return compare_regimes(Population.of(corridor, day, entry, behaviour or Behaviour(), tolls))


def compare_regimes(population: Population) -> Regimes:
    def regime(reaction: Reaction, steps: int) -> Regime:
        flows = population.informed[:, None] * reaction.shares
        moved = float(np.tril(flows, -1).sum()), float(np.triu(flows, 1).sum())
        return Regime(reaction.shown_min, reaction.outcome_min, reaction.traffic, *moved, steps)

    unmoved = population.uninformed.revised
    minutes = unmoved.travel_min(population.entry)
    return Regimes(
        none=Regime(minutes, minutes, unmoved, earlier=0, later=0, steps=1),
        static=regime(population.react(minutes), 1),
        two_way=regime(*settle(population, minutes)),
    )
