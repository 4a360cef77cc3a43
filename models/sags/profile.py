"""A road's vertical alignment: grades that meet at PVIs, rounded off by curves."""

import math
from bisect import bisect_right
from collections.abc import Iterable
from dataclasses import dataclass, replace
from itertools import pairwise
from statistics import median

from models.errors import InputError
from models.sags.geometry import relative_rise_m

_SAME_STATION_M = 0.001
_ROUNDING_OVERLAP_M = 0.05  # Curves that abut in the design can overlap this much in a file.
_STEEPEST_MEDIAN_PCT = 50


@dataclass(frozen=True)
class Pvi:
    """A point where two grades meet.

    `length_in_m` is the part of an unsymmetrical curve at lower stations. With `radius_m` the
    curve is a circle, and its length follows from the grades.
    """

    station_m: float
    elevation_m: float
    curve_length_m: float = 0.0
    length_in_m: float | None = None
    radius_m: float | None = None
    sight_distance_m: float | None = None

    @property
    def has_curve(self) -> bool:
        return bool(self.curve_length_m or self.radius_m)

    @property
    def in_m(self) -> float:
        return self.curve_length_m / 2 if self.length_in_m is None else self.length_in_m

    @property
    def out_m(self) -> float:
        return self.curve_length_m - self.in_m

    @property
    def start_m(self) -> float:
        return self.station_m - self.in_m

    @property
    def end_m(self) -> float:
        return self.station_m + self.out_m


class Profile:
    """PVIs in any order, the two ends included. A curve on an end is ignored."""

    def __init__(self, pvis: Iterable[Pvi]) -> None:
        points = sorted(pvis, key=lambda pvi: pvi.station_m)
        if len(points) < 2:
            raise InputError("A profile needs at least two points.", field="pvis")
        self.stations_m = [pvi.station_m for pvi in points]
        self.grades_pct = [_grade_pct(*pair) for pair in pairwise(points)]
        if median(map(abs, self.grades_pct)) > _STEEPEST_MEDIAN_PCT:
            raise InputError(
                "The grades are too steep for a road. Are stations and elevations in one unit?",
                field="pvis",
            )
        turns = list(pairwise(self.grades_pct))
        self.changes_pct = [0.0, *(round(after - before, 9) for before, after in turns), 0.0]
        first, last = (Pvi(end.station_m, end.elevation_m) for end in (points[0], points[-1]))
        inner = [_measured(pvi, *grades) for pvi, grades in zip(points[1:-1], turns, strict=True)]
        self.pvis = [first, *inner, last]
        for before, after in pairwise(self.pvis):
            if before.end_m - after.start_m > _ROUNDING_OVERLAP_M:
                raise InputError(
                    "The curves between stations %(first).3f m and %(second).3f m overlap "
                    "by %(overlap).2f m.",
                    field="pvis",
                    first=before.station_m,
                    second=after.station_m,
                    overlap=before.end_m - after.start_m,
                )

    def mirrored(self) -> "Profile":
        """As the opposite carriageway meets it, with every station negated."""
        return Profile(replace(p, station_m=-p.station_m, length_in_m=p.out_m) for p in self.pvis)

    def polyline_m(self, station_m: float) -> float:
        """The elevation of the grades, without their curves."""
        index = self._grade_at(station_m)
        pvi = self.pvis[index]
        return pvi.elevation_m + self.grades_pct[index] / 100 * (station_m - pvi.station_m)

    def elevation_m(self, station_m: float) -> float:
        """The road's own elevation. A circle is drawn as the parabola of the same length."""
        behind = self._grade_at(station_m)
        for index in (behind, behind + 1):
            pvi = self.pvis[index]
            if pvi.start_m < station_m < pvi.end_m:
                incoming_m = self.grades_pct[index - 1] / 100 * (station_m - pvi.station_m)
                rise_m = relative_rise_m(
                    station_m - pvi.start_m, pvi.in_m, pvi.out_m, self.changes_pct[index]
                )
                return pvi.elevation_m + incoming_m + rise_m
        return self.polyline_m(station_m)

    def _grade_at(self, station_m: float) -> int:
        return bisect_right(self.stations_m, station_m, 1, len(self.stations_m) - 1) - 1


def _grade_pct(before: Pvi, after: Pvi) -> float:
    run_m = after.station_m - before.station_m
    if run_m < _SAME_STATION_M:
        raise InputError(
            "Station %(station).3f m is repeated.", field="pvis", station=after.station_m
        )
    return 100 * (after.elevation_m - before.elevation_m) / run_m


def _measured(pvi: Pvi, grade_in_pct: float, grade_out_pct: float) -> Pvi:
    """A circle's tangent lengths, projected on the stations."""
    if not pvi.radius_m:
        return pvi
    angle_in, angle_out = math.atan(grade_in_pct / 100), math.atan(grade_out_pct / 100)
    tangent_m = pvi.radius_m * math.tan(abs(angle_out - angle_in) / 2)
    in_m, out_m = tangent_m * math.cos(angle_in), tangent_m * math.cos(angle_out)
    return replace(pvi, curve_length_m=in_m + out_m, length_in_m=in_m)
