"""The correction's coefficients, fitted to a road or assumed."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from models.live import defaults

Row = tuple[float, ...]


@dataclass(frozen=True)
class Coefficients:
    """`days` is how many they were learnt from. With none, they are assumed.

    Each row has a figure for each horizon. `weights` has a row for each feature, and `widths` one
    below and one above for each doubt. `stations_km` are those that the history last found sound,
    and `faulty_km` those that it left out.
    """

    days: int
    weights: Mapping[str, Row]
    widths: Mapping[str, tuple[Row, ...]]
    stations_km: tuple[float, ...] = ()
    faulty_km: tuple[float, ...] = ()

    def __hash__(self) -> int:
        return hash((self.days, self.stations_km, frozenset(self.weights.items())))

    def as_json(self) -> dict[str, Any]:
        return {
            "days": self.days,
            "weights": {name: list(row) for name, row in self.weights.items()},
            "widths": {name: list(map(list, rows)) for name, rows in self.widths.items()},
            "stations_km": list(self.stations_km),
            "faulty_km": list(self.faulty_km),
        }

    @classmethod
    def from_json(cls, stored: Mapping[str, Any]) -> "Coefficients":
        weights, widths, default = stored["weights"], stored["widths"], DEFAULT_COEFFICIENTS
        return cls(
            stored["days"],
            {name: tuple(weights[name]) for name in default.weights},
            {name: tuple(map(tuple, widths[name])) for name in default.widths},
            tuple(stored["stations_km"]),
            tuple(stored["faulty_km"]),
        )


DEFAULT_COEFFICIENTS = Coefficients(0, defaults.WEIGHTS, defaults.WIDTHS)
"""Assumed, for a road with no history."""

ANNOUNCED_COEFFICIENTS = Coefficients(0, defaults.ANNOUNCED_WEIGHTS, defaults.ANNOUNCED_WIDTHS)
"""Assumed, for a baseline that was not measured: no history tells how such a one errs."""
