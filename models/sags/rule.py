"""A sag congests unless one of six factors protects it (Oguchi 1995, Eqs 6-7 and Table 7)."""

from dataclasses import asdict, dataclass
from typing import Literal

Visibility = Literal["good", "poor", "unknown", "borderline"]

PROTECTS_UP_TO = {
    "grade_diff_pct": 2.0,
    "upstream_length_m": 700.0,
    "downstream_rise_m": 15.0,
    "upstream_horizontal_radius_m": 400.0,
    "upstream_bottleneck_km": 5.0,
}
_GOOD_ANGLE_RAD, _GOOD_RADIUS_M = 0.017, 14_000
_POOR_ANGLE_RAD, _POOR_RADIUS_M = 0.015, 18_000


@dataclass(frozen=True, kw_only=True)
class Factors:
    """In the order of Table 6. None is "not assessed", and never protects. A straight is inf."""

    elevation_angle_rad: float | None = None
    vertical_radius_m: float | None = None
    grade_diff_pct: float
    upstream_length_m: float | None = None
    downstream_rise_m: float | None = None
    upstream_horizontal_radius_m: float | None = None
    upstream_bottleneck_km: float | None = None

    def known(self) -> dict[str, float]:
        """Rounded, so that a derived 2.0 cannot land on either side of its threshold."""
        values = {name: round(v, 9) for name, v in asdict(self).items() if v is not None}
        if not values.get("vertical_radius_m", True):  # No curve: the paper has no such sag.
            del values["vertical_radius_m"]
            values.pop("elevation_angle_rad", None)
        return values


@dataclass(frozen=True)
class Remedy:
    """`targets` are values at which `factor` protects. The change is the largest among them."""

    factor: str
    targets: dict[str, float]
    relative_change: float


@dataclass(frozen=True)
class Verdict:
    """`remedies` begins with the smallest change, and is empty for a protected sag."""

    congests: bool
    visibility: Visibility
    protective_factors: list[str]
    not_assessed: list[str]
    remedies: list[Remedy]


def classify(factors: Factors) -> Verdict:
    """The rule was read off 36 sags on two-lane carriageways, by day and in the dry."""
    known = factors.known()
    visibility = _visibility(known.get("elevation_angle_rad"), known.get("vertical_radius_m"))
    protective = ["visibility"] if visibility == "good" else []
    protective += [n for n, most in PROTECTS_UP_TO.items() if n in known and known[n] <= most]
    return Verdict(
        congests=not protective,
        visibility=visibility,
        protective_factors=protective,
        not_assessed=[name for name in asdict(factors) if name not in known],
        remedies=[] if protective else _remedies(known),
    )


def _visibility(angle_rad: float | None, radius_m: float | None) -> Visibility:
    if (angle_rad is not None and angle_rad < _POOR_ANGLE_RAD) or (radius_m or 0) > _POOR_RADIUS_M:
        return "poor"
    if angle_rad is None or radius_m is None:
        return "unknown"
    return "good" if angle_rad > _GOOD_ANGLE_RAD and radius_m < _GOOD_RADIUS_M else "borderline"


def _remedies(known: dict[str, float]) -> list[Remedy]:
    """One for each assessed factor, with the others held as they are."""
    targets = {name: {name: most} for name, most in PROTECTS_UP_TO.items() if name in known}
    if "elevation_angle_rad" in known and "vertical_radius_m" in known:
        # These two thresholds are strict, so go one step of Table 6's precision past them.
        needed = targets["visibility"] = {}
        if known["elevation_angle_rad"] <= _GOOD_ANGLE_RAD:
            needed["elevation_angle_rad"] = round(_GOOD_ANGLE_RAD + 0.0001, 4)
        if known["vertical_radius_m"] >= _GOOD_RADIUS_M:
            needed["vertical_radius_m"] = _GOOD_RADIUS_M - 1
    remedies = [
        Remedy(factor, values, max(abs(v / max(known[n], 1e-9) - 1) for n, v in values.items()))
        for factor, values in targets.items()
    ]
    return sorted(remedies, key=lambda remedy: remedy.relative_change)
