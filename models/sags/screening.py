"""Oguchi's factors for every concave bend of a profile."""

from bisect import bisect_left, bisect_right
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Literal

from models.sags.geometry import relative_rise_m
from models.sags.plan import Plan
from models.sags.profile import Profile, Pvi
from models.sags.rule import Factors

Direction = Literal["increasing", "decreasing"]

MAJOR_PCT = 1.5
_ROUNDING_PCT = 0.005  # Points on one grade differ by this much once their elevations are rounded.
_CLOSE_M = 300
_GENTLEST_OBSERVED_PCT = 0.45


@dataclass(frozen=True)
class Surroundings:
    """What a profile does not tell. `bottlenecks_m` are known ones with no on-ramp after them."""

    plan: Plan | None = None
    sight_distance_m: float | None = None
    lateral_clearance_m: float | None = None
    bottlenecks_m: tuple[float, ...] = ()

    def mirrored(self) -> "Surroundings":
        plan = self.plan.mirrored() if self.plan else None
        return replace(self, plan=plan, bottlenecks_m=tuple(-at for at in self.bottlenecks_m))


@dataclass(frozen=True)
class Bend:
    """The two `at_least` values stand in for a factor that runs past the profile's end."""

    station_m: float
    elevation_m: float
    grade_in_pct: float
    grade_out_pct: float
    curve_length_m: float
    sight_distance_m: float | None
    is_major: bool
    factors: Factors
    upstream_length_at_least_m: float | None
    downstream_rise_at_least_m: float | None

    @property
    def is_sag(self) -> bool:
        return is_real_sag(self.grade_in_pct, self.factors.grade_diff_pct)


def is_real_sag(grade_in_pct: float, change_pct: float) -> bool:
    """Major, or like the sags of Muto's events: 0.45 % or more, and not on a climb."""
    return change_pct >= (_GENTLEST_OBSERVED_PCT if grade_in_pct <= 0 else MAJOR_PCT)


@dataclass(frozen=True)
class _Turn:
    """A major change of grade, from the PVI `first` to the PVI `last`."""

    first: int
    last: int
    station_m: float


@dataclass(frozen=True)
class ClosePair:
    """Two bends that may act as one, as the paper's Moto-Hachioji does."""

    stations_m: tuple[float, float]
    gap_m: float
    grade_diff_pct: float


def concave_bends(
    profile: Profile, direction: Direction = "increasing", around: Surroundings | None = None
) -> list[Bend]:
    """In the order of travel. The paper's sags are the major ones, of 1.5 % or more."""
    around = around or Surroundings()
    if direction == "decreasing":
        bends = concave_bends(profile.mirrored(), "increasing", around.mirrored())
        return [replace(bend, station_m=0 - bend.station_m) for bend in bends]
    major = _major_turns(profile)
    return [_bend(profile, index, major, around) for index in _concave(profile)]


def close_pairs(profile: Profile) -> list[ClosePair]:
    """Concave curves within 300 m of each other, with no major crest between them."""
    pairs = []
    for first, second in pairwise(_concave(profile)):
        before, after = profile.pvis[first], profile.pvis[second]
        gap_m = max(round(after.start_m - before.end_m, 9), 0)
        if gap_m <= _CLOSE_M and min(profile.changes_pct[first:second]) > -MAJOR_PCT:
            total_pct = round(profile.changes_pct[first] + profile.changes_pct[second], 9)
            pairs.append(ClosePair((before.station_m, after.station_m), gap_m, total_pct))
    return pairs


def _concave(profile: Profile) -> list[int]:
    return [
        index
        for index, change in enumerate(profile.changes_pct)
        if change > (0 if profile.pvis[index].curve_length_m else _ROUNDING_PCT)
    ]


def _major_turns(profile: Profile) -> list[_Turn]:
    """Major PVIs, and crests built in gentle steps whose curves are within 300 m of each other."""
    pvis, changes_pct = profile.pvis, profile.changes_pct
    groups: list[list[int]] = []
    is_open = False
    for index, change_pct in enumerate(changes_pct):
        if abs(change_pct) <= _ROUNDING_PCT:
            continue
        is_step = -MAJOR_PCT < change_pct < 0
        if is_open and is_step and pvis[index].start_m - pvis[groups[-1][-1]].end_m <= _CLOSE_M:
            groups[-1].append(index)
        else:
            groups.append([index])
        is_open = is_step
    turns = []
    for group in groups:
        total_pct = round(sum(changes_pct[n] for n in group), 9)
        if abs(total_pct) >= MAJOR_PCT:
            # Where the grades before and after it meet.
            meet_m = sum(changes_pct[n] / total_pct * pvis[n].station_m for n in group)
            turns.append(_Turn(group[0], group[-1], meet_m))
    return turns


def _rise_m(profile: Profile, index: int, end: int) -> float:
    """Above the extended incoming grade, where the curve of the PVI `end` starts.

    Steps too far apart to be one crest can bring the road down again first. Its top then counts.
    """
    pvi, grade = profile.pvis[index], profile.grades_pct[index - 1] / 100
    tops_m = [profile.pvis[end].start_m]
    if profile.changes_pct[index] >= MAJOR_PCT:
        tops_m += profile.stations_m[index + 1 : end]
    return max(
        round(profile.polyline_m(at_m) - pvi.elevation_m - grade * (at_m - pvi.station_m), 9)
        for at_m in tops_m
    )


def _bend(profile: Profile, index: int, major: list[_Turn], around: Surroundings) -> Bend:
    pvi, change_pct = profile.pvis[index], profile.changes_pct[index]
    behind = bisect_left(major, index, key=lambda turn: turn.last) - 1
    ahead = bisect_right(major, index, key=lambda turn: turn.first)
    has_start, has_end = behind >= 0, ahead < len(major)

    length_m = pvi.station_m - (major[behind].station_m if has_start else profile.stations_m[0])
    rise_m = _rise_m(profile, index, major[ahead].first if has_end else len(profile.pvis) - 1)

    sight_m, angle_rad = _sight_m(pvi, around), None
    if sight_m and pvi.curve_length_m:
        angle_rad = relative_rise_m(sight_m, pvi.in_m, pvi.out_m, change_pct) / sight_m
    passed_km = [(pvi.station_m - at) / 1000 for at in around.bottlenecks_m if at < pvi.station_m]
    plan = around.plan
    return Bend(
        station_m=pvi.station_m,
        elevation_m=profile.elevation_m(pvi.station_m),
        grade_in_pct=round(profile.grades_pct[index - 1], 9),
        grade_out_pct=round(profile.grades_pct[index], 9),
        curve_length_m=pvi.curve_length_m,
        sight_distance_m=sight_m,
        is_major=change_pct >= MAJOR_PCT,
        factors=Factors(
            elevation_angle_rad=angle_rad,
            vertical_radius_m=pvi.radius_m or 100 * pvi.curve_length_m / change_pct,
            grade_diff_pct=change_pct,
            upstream_length_m=length_m if has_start else None,
            downstream_rise_m=rise_m if has_end else None,
            upstream_horizontal_radius_m=plan.upstream_radius_m(pvi.station_m) if plan else None,
            upstream_bottleneck_km=min(passed_km, default=None),
        ),
        upstream_length_at_least_m=None if has_start else length_m,
        downstream_rise_at_least_m=None if has_end else rise_m,
    )


def _sight_m(pvi: Pvi, around: Surroundings) -> float | None:
    """The most particular of the sources that there are."""
    on_arc_m = None
    if around.plan and around.lateral_clearance_m:
        on_arc_m = around.plan.sight_from_m(pvi.start_m, around.lateral_clearance_m)
    return pvi.sight_distance_m or on_arc_m or around.sight_distance_m
