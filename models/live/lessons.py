"""What a road has taught about how its surprises go on."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

Table = tuple[tuple[float, ...], ...]


@dataclass(frozen=True)
class Lessons:
    """`days` is how many they were learnt from. With none, they are assumed.

    `weights` and `widths` have a row for each horizon. `stations_km` are the stations that the
    history found sound, if there is one.
    """

    days: int
    weights: Table
    widths: Table
    stations_km: tuple[float, ...] = ()

    def as_json(self) -> dict[str, Any]:
        return {
            "days": self.days,
            "weights": list(map(list, self.weights)),
            "widths": list(map(list, self.widths)),
            "stations_km": list(self.stations_km),
        }

    @classmethod
    def from_json(cls, stored: Mapping[str, Any]) -> "Lessons":
        """Those of a release with other signs give way to the defaults, until learnt anew."""
        weights, widths = (tuple(map(tuple, stored[name])) for name in ("weights", "widths"))
        stations_km = tuple(stored["stations_km"])
        if np.shape(weights) != np.shape(DEFAULT_LESSONS.weights):
            return replace(DEFAULT_LESSONS, stations_km=stations_km)
        return cls(stored["days"], weights, widths, stations_km)


DEFAULT_LESSONS = Lessons(
    days=0,
    weights=((0.9, 0.1), (0.45, 0.2), (0.25, 0.2), (0.1, 0.2), (0.05, 0.1)),
    widths=((0.3, 0.3), (0.5, 0.6), (0.7, 0.9), (0.8, 1.1), (0.9, 1.2)),
)
"""Assumed, for a road with no history."""
