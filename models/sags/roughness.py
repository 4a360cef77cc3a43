"""How rough measured headways are (Kasai, Otsuki and Terabe 2014, Eqs 5-7).

The paper calls these sigma1 and sigma2 too, but they are not the generator's.
"""

import math
from dataclasses import dataclass

import numpy as np
import scipy

from models.arrays import Series
from models.errors import InputError


@dataclass(frozen=True)
class Sampled:
    mean: float
    interval95: tuple[float, float]
    acceptance_rate: float


@dataclass(frozen=True)
class Roughness:
    """Second differences taken as N(0, sigma²), with a flat prior on sigma.

    They are not independent, so the intervals are nominal.
    """

    differences: int
    sum_squares: float

    @property
    def ml(self) -> float:
        return math.sqrt(self.sum_squares / self.differences)

    @property
    def interval95(self) -> tuple[float, float]:
        chi2 = scipy.special.chdtri(self.differences - 1, np.array([0.025, 0.975]))
        low, high = np.sqrt(self.sum_squares / chi2).tolist()
        return low, high

    def sample(self, steps: int, random: np.random.Generator) -> Sampled:
        """The paper's Metropolis chain, with a symmetric step. It runs in units of `ml`."""

        def log_posterior(sigma: float) -> float:
            return -self.differences * (math.log(sigma) + 0.5 / sigma**2)

        reach = 3 / math.sqrt(2 * self.differences)
        moves, allowances = random.uniform(-reach, reach, steps), random.standard_exponential(steps)
        sigma, accepted, chain = 1.0, 0, []
        for move, allowance in zip(moves.tolist(), allowances.tolist(), strict=True):
            if sigma + move > 0 and log_posterior(sigma) - log_posterior(sigma + move) < allowance:
                sigma, accepted = sigma + move, accepted + 1
            chain.append(sigma * self.ml)
        low, high = np.quantile(chain, [0.025, 0.975]).tolist()
        return Sampled(float(np.mean(chain)), (low, high), accepted / steps)


def measure_roughness(headways_s: Series) -> tuple[Roughness, Roughness]:
    """Along time, then across vehicles, of vehicles by equally spaced times. NaN is a gap."""
    found = []
    for axis in (1, 0):
        second = np.diff(headways_s, 2, axis=axis)
        second = second[~np.isnan(second)]
        if len(second) < 2:
            raise InputError(
                "There are too few headways. Roughness needs at least 3 vehicles by 3 times, "
                "with neighbouring values in both directions.",
                field="headways_s",
            )
        found.append(Roughness(len(second), float(second @ second)))
    return found[0], found[1]
