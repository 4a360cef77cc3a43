"""Parameters that a road has earned, and how they weigh plans. docs/trust.md explains it."""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from models.arrays import Series
from models.forecast.day import Parameters

TrustSource = Literal["earned", "stated"]

STARTING_ALPHA_MAX = 0.002
"""In a small crowd, a plan then stands for about one vehicle."""
STARTING_GAMMA = 0.03
"""With the paper's informed share, movers speak for about 1 % of the traffic."""

# Chance blurs the shape of this many plans about as much as a day departs from its forecast.
_TELLING_PLANS = 2000
# A day whose worst delay is far below this has no peak that would draw respondents.
_NOTICED_DELAY_MIN = 5
# A smaller doubt about gamma is not worth a second forecast.
_SETTLED_WITHIN = 0.2

HOURS = np.arange(24) + 0.5
NEARNESSES = np.linspace(0, 1, 5)


@dataclass(frozen=True)
class UsualPlans:
    """How keen a road's drivers are to respond, as logarithms that add up.

    `by_hour` holds at the `HOURS` of the bottleneck clock, and `by_delay` at the `NEARNESSES` of
    the forecast delay to the day's worst.
    """

    by_hour: tuple[float, ...] = (0.0,) * len(HOURS)
    by_delay: tuple[float, ...] = (0.0,) * len(NEARNESSES)

    def keenness(self, times_min: Series, delay_min: Series) -> Series:
        by_hour = np.interp(times_min / 60, HOURS, self.by_hour)
        by_delay = np.interp(nearness_to_peak(delay_min), NEARNESSES, self.by_delay)
        return np.asarray(np.exp(by_hour + by_delay))


@dataclass(frozen=True)
class Earned(Parameters):
    """`rival_gamma` is the value farthest from `gamma` that the evidence leaves open."""

    alpha_max: float = STARTING_ALPHA_MAX
    gamma: float = STARTING_GAMMA
    rival_gamma: float = 1.0
    usual_plans: UsualPlans = UsualPlans()

    @property
    def stated(self) -> Parameters:
        return Parameters(**self.never_learnt)

    @property
    def is_unsettled(self) -> bool:
        return abs(self.rival_gamma - self.gamma) > _SETTLED_WITHIN

    @property
    def sure(self) -> "Earned":
        return replace(self, rival_gamma=self.gamma)

    @property
    def rival(self) -> "Earned":
        return replace(self, gamma=self.rival_gamma)

    def beside(self, other: Parameters) -> "Earned":
        """With the other's values for all that is not learnt."""
        return replace(self, **other.never_learnt)

    def alpha(self, respondents: float) -> float:
        """What was earned takes a large crowd, whatever the crowds that it was learnt from."""
        start = min(self.alpha_max, STARTING_ALPHA_MAX)
        telling = respondents / (respondents + _TELLING_PLANS)
        return start * self.fullness(respondents) + (self.alpha_max - start) * telling

    def usual_shape(self, vehicles: Series, times_min: Series, delay_min: Series) -> Series:
        return vehicles * self.usual_plans.keenness(times_min, delay_min)


def trust_source(parameters: Parameters) -> TrustSource:
    return "earned" if isinstance(parameters, Earned) else "stated"


def nearness_to_peak(delay_min: Series) -> Series:
    return np.asarray(delay_min / (delay_min.max() + _NOTICED_DELAY_MIN))
