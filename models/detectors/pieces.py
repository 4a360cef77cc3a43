"""The road that each station stands for: halfway to its neighbours. Stations' posts must rise."""

import numpy as np

from models.arrays import Indices, Series

_LEAST_REACH_KM = 2.0
_SAME_POST_KM = 0.001


def reach_of(stations_km: Series) -> float:
    """How far beyond the outermost stations their readings are taken to hold, in km."""
    return float(np.diff(stations_km).max(initial=_LEAST_REACH_KM))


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
