"""The road that each station stands for: halfway to its neighbours. Stations' posts must rise."""

import numpy as np

from models.arrays import Indices, Series

Ends = tuple[float, float]

_LEAST_REACH_KM = 2.0
_SAME_POST_KM = 0.001


def reach_of(stations_km: Series) -> float:
    """How far beyond the outermost stations their readings are taken to hold, in km."""
    return float(np.diff(stations_km).max(initial=_LEAST_REACH_KM))


def is_within_reach(km: float, stations_km: Series) -> bool:
    """The outermost stations' readings are taken to hold a little way beyond them."""
    if not len(stations_km):
        return False
    reach_km = reach_of(stations_km)
    return bool(stations_km[0] - reach_km <= km <= stations_km[-1] + reach_km)


def reached_ends(ends_km: Ends, stations_km: Series) -> Series:
    """An end out of the stations' reach gives way to the nearest of them."""
    nearest_km = np.clip(ends_km, stations_km[0], stations_km[-1]).round(4)
    return np.where([is_within_reach(km, stations_km) for km in ends_km], ends_km, nearest_km)


def posts_between(low_km: float, high_km: float, stations_km: Series) -> Series:
    """The ends of the pieces, rising."""
    halfway_km = _halfway_km(stations_km)
    inside = (halfway_km > low_km + _SAME_POST_KM) & (halfway_km < high_km - _SAME_POST_KM)
    return np.concatenate([[low_km], halfway_km[inside].round(4), [high_km]])


def stations_of(posts_km: Series, stations_km: Series) -> Indices:
    """That of each piece between these posts."""
    return np.searchsorted(_halfway_km(stations_km), _halfway_km(posts_km))


def _halfway_km(km: Series) -> Series:
    return np.asarray((km[:-1] + km[1:]) / 2)
