"""The stations that lead up to a bottleneck."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from models.arrays import Indices, Series
from models.detectors.pieces import reach_of
from models.detectors.readings import Direction
from models.errors import InputError

SAME_POST_KM = 0.005


@dataclass(frozen=True, eq=False)
class Stretch:
    """`km` are the posts of the sound stations, rising."""

    km: Series
    direction: Direction
    bottleneck_km: float

    def __post_init__(self) -> None:
        distances_km = self.upstream_km(self.km)
        if not len(self.km) or distances_km.max() < 0.05 or distances_km.min() > self.reach_km:
            raise InputError(
                "The bottleneck at %(km)s km must come after the first sound station, and not "
                "far beyond the last. Check its post, which is in km, and the direction.",
                field="bottleneck_km",
                km=self.bottleneck_km,
            )

    @property
    def sign(self) -> int:
        return 1 if self.direction == "increasing" else -1

    @property
    def reach_km(self) -> float:
        return reach_of(self.km)

    def upstream_km(self, km: Series | float) -> Series:
        return np.asarray(self.sign * (self.bottleneck_km - km))

    @cached_property
    def order(self) -> Indices:
        """Every station, in the order of travel."""
        return np.arange(len(self.km))[:: self.sign]

    @cached_property
    def stations(self) -> Indices:
        """Those up to the bottleneck."""
        return self.order[self.upstream_km(self.km[self.order]) > -SAME_POST_KM]
