"""A curve that is given both a length and a radius."""

from dataclasses import replace

from app.base.files.spelling import listed
from models.errors import Message
from models.sags.profile import Pvi

_ROUNDING = 1.25


def trusting_lengths(pvis: list[Pvi], warnings: list[Message]) -> list[Pvi]:
    """A radius is dropped where it is far from the one that the length implies."""
    kept, curves = list(pvis), []
    for index, (before, own, after) in enumerate(zip(pvis, pvis[1:], pvis[2:], strict=False), 1):
        runs_m = own.station_m - before.station_m, after.station_m - own.station_m
        if own.curve_length_m and own.radius_m and runs_m[0] * runs_m[1] > 0:
            change = (after.elevation_m - own.elevation_m) / runs_m[1]
            change -= (own.elevation_m - before.elevation_m) / runs_m[0]
            implied_m = own.curve_length_m / max(abs(change), 1e-9)
            if not 1 / _ROUNDING < implied_m / own.radius_m < _ROUNDING:
                kept[index] = replace(own, radius_m=None)
                curves.append(f"{own.station_m:.0f} m ({own.radius_m:.0f} m ≠ {implied_m:.0f} m)")
    if curves:
        fact = Message(
            "The radius of these curves disagrees with the radius that their length gives, and the "
            "length was used: %(curves)s.",
            curves=listed(curves, 5),
        )
        warnings.append(fact)
    return kept
