"""How much queue the traced vehicles met."""

import numpy as np

from models.arrays import Series
from models.forecast import Chain
from models.forecast.chain import Link
from models.forecast.queued import heads_of, is_queued
from models.history.trajectories import SpeedField, Vehicles


def driven_km(field: SpeedField, vehicles: Vehicles, best_kmh: float) -> Series:
    """For each vehicle, all the queues on the field."""
    return np.asarray(is_queued(field.lengths_km, vehicles.minutes, best_kmh) @ field.lengths_km)


def whole_queue_km(
    chain: Chain, link: Link, field: SpeedField, vehicles: Vehicles, behind: SpeedField | None
) -> Series:
    """For each vehicle, a bottleneck's queue, with what stood behind it as it entered."""
    posts_km, minutes = field.posts_km, vehicles.minutes
    if behind:
        standing_min = 60 * behind.lengths_km / behind.speeds_at(vehicles.entering_min)
        posts_km = np.append(behind.posts_km[:-1], posts_km)
        minutes = np.concatenate([standing_min, minutes], axis=2)
    is_own = heads_of(chain, posts_km, minutes) == chain.links.index(link)
    return np.asarray(is_own @ np.abs(np.diff(posts_km)))
