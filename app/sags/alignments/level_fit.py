"""Telling levels from PVIs, and fitting them."""

from contextlib import suppress

import numpy as np

from app.sags import limits
from models.errors import InputError, Message
from models.sags.levels import LEAST_LEVELS, FittedProfile, fit_profile
from models.sags.ordering import MANY_LEVELS, WIDEST_LEVELS_M
from models.sags.profile import Profile, Pvi

WIDEST_TRIED_M = 300
_CLOSEST_PVIS_M = 30
_SMOOTH_M = 0.3


def fit_if_levels(pvis: list[Pvi], is_known: bool, warnings: list[Message]) -> FittedProfile | None:
    """None for PVIs. Levels are close, evenly spaced, or on a line with far fewer bends."""
    if len(pvis) <= LEAST_LEVELS and not is_known:
        return None
    steps_m = np.diff([pvi.station_m for pvi in pvis])
    step_m = float(np.median(steps_m)) if len(steps_m) else 0
    is_even = 0 < step_m <= WIDEST_LEVELS_M and np.mean(abs(steps_m - step_m) < step_m / 20) > 0.6
    is_dense = is_even or step_m <= _CLOSEST_PVIS_M
    is_bare = 5 * sum(pvi.has_curve for pvi in pvis) <= len(pvis)
    could_be = (is_bare and step_m <= WIDEST_TRIED_M) or (is_dense and len(pvis) >= MANY_LEVELS)
    if not (is_known or could_be):
        return None

    # As a profile, the points are checked for repeated stations and for mixed units.
    bare = Profile(Pvi(pvi.station_m, pvi.elevation_m) for pvi in pvis)
    drawn = _drawn(pvis, min(step_m, _CLOSEST_PVIS_M)) if is_bare else None
    fit = fit_profile(*np.array(drawn or [(p.station_m, p.elevation_m) for p in bare.pvis]).T)
    is_smooth = 3 * fit.curves + 3 <= len(pvis) and fit.rms_error_m <= _SMOOTH_M
    if not (is_known or is_dense or is_smooth):
        return None
    if any(pvi.sight_distance_m or (pvi.has_curve and not drawn) for pvi in pvis):
        warnings.append(Message("Curves and sight distances beside the levels were not used."))
    return fit


def _drawn(pvis: list[Pvi], step_m: float) -> list[tuple[float, float]] | None:
    """Levels along a profile that has true curves among its dense points."""
    if any(pvi.has_curve for pvi in pvis):
        # Curves that overlap the points are remarks on a list of levels.
        with suppress(InputError):
            road = Profile(pvis)
            start_m, end_m = road.stations_m[0], road.stations_m[-1]
            count = min(int((end_m - start_m) / step_m), limits.LEVELS) + LEAST_LEVELS
            return [
                (at, road.elevation_m(at)) for at in np.linspace(start_m, end_m, count).tolist()
            ]
    return None
