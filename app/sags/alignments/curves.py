"""A curve that is given both a length and a radius."""

from app.base.files.spelling import listed
from models.errors import Message
from models.sags.profile import Pvi

_ROUNDING = 1.25


def disagreeing(pvis: list[Pvi], radii_m: list[float]) -> dict[int, float]:
    """The radius that the length implies, by the index of each PVI whose own is far from it."""
    found = {}
    for index in range(1, len(pvis) - 1):
        before, own, after = pvis[index - 1 : index + 2]
        runs_m = own.station_m - before.station_m, after.station_m - own.station_m
        if own.curve_length_m and radii_m[index] and runs_m[0] * runs_m[1] > 0:
            change = (after.elevation_m - own.elevation_m) / runs_m[1]
            change -= (own.elevation_m - before.elevation_m) / runs_m[0]
            implied_m = own.curve_length_m / max(abs(change), 1e-9)
            if not 1 / _ROUNDING < implied_m / radii_m[index] < _ROUNDING:
                found[index] = implied_m
    return found


def disagreements(pvis: list[Pvi], radii_m: list[float]) -> tuple[Message, ...]:
    curves = listed(
        (
            f"{pvis[index].station_m:.0f} m ({radii_m[index]:.0f} m ≠ {implied_m:.0f} m)"
            for index, implied_m in disagreeing(pvis, radii_m).items()
        ),
        5,
    )
    fact = Message(
        "The radius of these curves disagrees with the radius that their length gives, and the "
        "length was used: %(curves)s.",
        curves=curves,
    )
    return (fact,) if curves else ()
