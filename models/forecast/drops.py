"""Spans of reduced capacity, such as an incident or roadworks."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from models.arrays import Series, running_total

# A closed road's clock must still creep on, or it could not be read backwards.
_LEAST_SHARE = 1e-6
_FAR_MIN = 1e6


@dataclass(frozen=True)
class CapacityDrop:
    """What the bottleneck still passes between two times, in minutes after the date's midnight.

    In a chain, `bottleneck` is the id of the one that is hindered, or None for the last.
    """

    start_min: float
    end_min: float
    capacity_vph: float
    bottleneck: str | None = None


@dataclass(frozen=True, eq=False)
class ServiceClock:
    """A clock that runs as much slower as capacity is lower.

    On it the capacity is constant, so the usual queue holds. Only its delays need converting.
    """

    real_min: Series
    service_min: Series

    @classmethod
    def of(cls, drops: tuple[CapacityDrop, ...], capacity_vph: float) -> "ServiceClock":
        """Where drops overlap, the lowest capacity holds."""
        ends = [end for drop in drops for end in (drop.start_min, drop.end_min)]
        real_min = np.unique(np.clip([0, _FAR_MIN, *ends], 0, _FAR_MIN))
        shares = np.ones(len(real_min) - 1)
        for drop in drops:
            within = (real_min[:-1] >= drop.start_min) & (real_min[1:] <= drop.end_min)
            shares[within] = np.minimum(shares[within], drop.capacity_vph / capacity_vph)
        return cls(real_min, running_total(np.diff(real_min) * np.maximum(shares, _LEAST_SHARE)))

    def reading(self, real_min: ArrayLike) -> Series:
        return np.asarray(np.interp(np.asarray(real_min), self.real_min, self.service_min))

    def real_wait_min(self, since_min: Series, service_wait_min: ArrayLike) -> Series:
        """How long it really takes for this clock to advance so far."""
        until = self.reading(since_min) + np.asarray(service_wait_min)
        beyond_min = np.maximum(until - self.service_min[-1], 0)
        until_min = np.interp(until, self.service_min, self.real_min) + beyond_min
        return np.asarray(np.maximum(until_min - since_min, 0))

    def service_wait_min(self, since_min: Series, real_wait_min: Series) -> Series:
        return self.reading(since_min + real_wait_min) - self.reading(since_min)
