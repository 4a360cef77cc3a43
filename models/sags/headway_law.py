"""The joint law of a platoon's headways (Kasai, Otsuki and Terabe 2014, Eqs 1-4)."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from models.arrays import Series


@dataclass(frozen=True)
class HeadwayLaw:
    """Each headway is drawn to the one ahead (sigma1) and, but for the first, to the mean (sigma2).

    That makes a Gaussian chain. The sigmas are not its standard deviations.
    """

    vehicles: int
    sigma1: float
    sigma2: float
    mean_headway_s: float

    def log_density(self, headways_s: Series) -> float:
        """Eq 3, which is not normalised over the platoon."""
        steps = np.diff(headways_s) / self.sigma1
        offsets = (headways_s[1:] - self.mean_headway_s) / self.sigma2
        constant = len(steps) * math.log(2 * math.pi * self.sigma1 * self.sigma2)
        return float(-(steps @ steps + offsets @ offsets) / 2 - constant)

    @cached_property
    def sd_s(self) -> Series:
        """The diagonal of the inverse precision, by following the chain from the front."""
        variances = [1 / (self._carry[0] * self._pull[0])]
        for carry in self._carry.tolist():
            variances.append(carry**2 * variances[-1] + carry * self.sigma1**2)
        return np.sqrt(variances)

    @property
    def prob_negative(self) -> Series:
        return np.array([math.erfc(self.mean_headway_s / sd / 2**0.5) / 2 for sd in self.sd_s])

    @property
    def neighbour_correlations(self) -> Series:
        return np.asarray(self._carry * self.sd_s[:-1] / self.sd_s[1:])

    def draw(self, random: np.random.Generator) -> Series:
        """An exact sample."""
        offsets = [random.normal(0, self.sd_s[0])]
        for carry in self._carry.tolist():
            offsets.append(random.normal(carry * offsets[-1], self.sigma1 * math.sqrt(carry)))
        return np.asarray(self.mean_headway_s + np.array(offsets))

    @cached_property
    def _pull(self) -> Series:
        """For each follower, the precision that it and all behind it lend to its headway."""
        pulls = [self.sigma2**-2]
        for _ in range(self.vehicles - 2):
            pulls.append(self.sigma2**-2 + pulls[-1] / (1 + self.sigma1**2 * pulls[-1]))
        return np.array(pulls[::-1])

    @cached_property
    def _carry(self) -> Series:
        """The share of the deviation ahead that each follower is expected to keep."""
        return np.asarray(1 / (1 + self.sigma1**2 * self._pull))
