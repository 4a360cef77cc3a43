"""A road's horizontal alignment, as far as Oguchi's factors need it."""

import math
from bisect import bisect_right
from collections.abc import Iterable
from dataclasses import dataclass, replace

from models.sags.geometry import sight_distance_m

# Assumed: past a straight this long, a curve no longer shapes the traffic that reaches the sag.
_LONG_STRAIGHT_M = 700


@dataclass(frozen=True)
class HorizontalCurve:
    """A circular arc together with its transitions, which take up `in_m` and `out_m` of it."""

    start_m: float
    end_m: float
    radius_m: float
    in_m: float = 0.0
    out_m: float = 0.0


class Plan:
    """The curves between two stations. Whatever lies between them is straight."""

    def __init__(self, start_m: float, end_m: float, curves: Iterable[HorizontalCurve]) -> None:
        self.start_m, self.end_m = start_m, end_m
        self.curves = sorted(curves, key=lambda curve: curve.start_m)
        self._starts_m = [curve.start_m for curve in self.curves]

    def mirrored(self) -> "Plan":
        curves = (
            replace(c, start_m=-c.end_m, end_m=-c.start_m, in_m=c.out_m, out_m=c.in_m)
            for c in self.curves
        )
        return Plan(-self.end_m, -self.start_m, curves)

    def upstream_radius_m(self, station_m: float) -> float | None:
        """Of the curve before the one at this station: inf for a straight, None if not known."""
        if not self.start_m <= station_m <= self.end_m:
            return None
        index = bisect_right(self._starts_m, station_m) - 1
        if index >= 0 and station_m <= self.curves[index].end_m:
            station_m, index = self.curves[index].start_m, index - 1
        straight_from_m = self.curves[index].end_m if index >= 0 else self.start_m
        if station_m - straight_from_m > _LONG_STRAIGHT_M:
            return math.inf
        return self.curves[index].radius_m if index >= 0 else None

    def sight_from_m(self, station_m: float, clearance_m: float) -> float | None:
        """The sight distance, if the whole sight line stays on one circular arc."""
        index = bisect_right(self._starts_m, station_m) - 1
        if index < 0 or clearance_m >= (curve := self.curves[index]).radius_m:
            return None
        distance_m = sight_distance_m(curve.radius_m, clearance_m)
        fits = curve.start_m + curve.in_m <= station_m <= curve.end_m - curve.out_m - distance_m
        return distance_m if fits else None
