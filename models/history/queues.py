"""How much queue the followed vehicles met."""

import numpy as np

from models.arrays import Series
from models.detectors.diagram import split_branches
from models.detectors.readings import Readings
from models.history.following import SpeedField, Vehicles

_USUAL_CRITICAL_SHARE = 0.7


def critical_speeds_kmh(readings: Readings) -> Series:
    """For each station, the speed below which traffic is queued."""
    branches = split_branches(readings)
    critical_kmh = branches.critical_speed_kmh
    return np.where(critical_kmh > 0, critical_kmh, _USUAL_CRITICAL_SHARE * branches.free_speed_kmh)


def driven_km(field: SpeedField, critical_kmh: Series, vehicles: Vehicles) -> Series:
    """For each vehicle and piece: its length, if it was driven below the critical speed."""
    is_queued = 60 * field.lengths_km < critical_kmh[field.stations] * vehicles.minutes
    return np.asarray(is_queued * field.lengths_km)


def standing_km(field: SpeedField, critical_kmh: Series, times_min: Series) -> Series:
    """The queue on the whole field at each moment."""
    return np.asarray(
        (field.speeds_at(times_min) < critical_kmh[field.stations]) @ field.lengths_km
    )
