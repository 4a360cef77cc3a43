"""What a driver sees of a sag, and what the design standard asks of it (Oguchi 1995)."""

import math
from dataclasses import dataclass

from models.errors import InputError

# By design speed in km/h: Table 2's standard radius and Table 3's length, in metres.
DESIGN_MINIMUMS = {120: (4000, 100), 100: (3000, 85), 80: (2000, 70), 60: (1000, 50), 50: (700, 40)}


@dataclass(frozen=True)
class View:
    vertical_radius_m: float
    relative_rise_m: float
    elevation_angle_rad: float


def view_of_sag(sight_distance_m: float, curve_length_m: float, grade_diff_pct: float) -> View:
    """The road's rise above the driver's own grade, from the start of the curve (Eqs 1, 3, 4)."""
    half_m = curve_length_m / 2
    rise_m = relative_rise_m(sight_distance_m, half_m, half_m, grade_diff_pct)
    return View(100 * curve_length_m / grade_diff_pct, rise_m, rise_m / sight_distance_m)


def relative_rise_m(distance_m: float, in_m: float, out_m: float, grade_diff_pct: float) -> float:
    """Height above the incoming grade, `distance_m` into a parabola of two unequal parts."""
    change, length_m = grade_diff_pct / 100, in_m + out_m
    if distance_m < in_m:
        return change * out_m / length_m * distance_m**2 / (2 * in_m)
    beyond_m = change * (distance_m - in_m)
    if distance_m < length_m:
        return beyond_m + change * in_m / length_m * (length_m - distance_m) ** 2 / (2 * out_m)
    return beyond_m


def sight_distance_m(horizontal_radius_m: float, lateral_clearance_m: float) -> float:
    """D = 2 Rh acos(1 - C/Rh), which holds while the sight line stays on one circular curve."""
    if not 0 < lateral_clearance_m < horizontal_radius_m:
        raise InputError(
            "The clearance must be above zero and less than the horizontal radius.",
            field="lateral_clearance_m",
        )
    return 2 * horizontal_radius_m * math.acos(1 - lateral_clearance_m / horizontal_radius_m)


def min_curve_length_m(design_speed_kmh: float, grade_diff_pct: float) -> float:
    """The longer of the least length and the length at the standard radius (Table 4)."""
    if design_speed_kmh not in DESIGN_MINIMUMS:
        raise InputError(
            "The standard covers design speeds of 50, 60, 80, 100 and 120 km/h.",
            field="design_speed_kmh",
        )
    radius_m, length_m = DESIGN_MINIMUMS[int(design_speed_kmh)]
    return max(length_m, grade_diff_pct * radius_m / 100)
