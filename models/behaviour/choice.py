"""A logit over the slots of one date. Every cost is in minutes of travel time."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from models.arrays import Series
from models.forecast import Slots


@dataclass(frozen=True)
class Behaviour:
    """The defaults are assumed, not measured.

    Earlier and later are counted from the planned time of joining. Tolls are in the currency of
    `value_of_time_per_h`, so with the default they are minutes.
    """

    earlier_min_per_h: float = 12
    later_min_per_h: float = 11
    change_min: float = 15
    scale_per_min: float = 0.1
    value_of_time_per_h: float = 60

    def inconvenience_min(self, slots: Slots) -> Series:
        """The cost of each move: a row for each planned slot, a column for each chosen one."""
        costs = [self.earlier_min_per_h, self.later_min_per_h, self.change_min]
        return np.asarray(move_features(slots) @ costs)

    def toll_min(self, tolls: Series) -> Series:
        return 60 * tolls / self.value_of_time_per_h

    def shares(self, slots: Slots, cost_min: Series) -> Series:
        """Of those who planned each row's slot, the share that chooses each column's."""
        whole_min = cost_min + self.inconvenience_min(slots)
        return logit(log_sizes(slots) - self.scale_per_min * whole_min)


@lru_cache(maxsize=32)
def move_features(slots: Slots) -> Series:
    """For each planned and chosen slot: hours earlier, hours later, and whether it is a change."""
    later_h = (slots.middles_min - slots.middles_min[:, None]) / 60
    return np.stack([np.maximum(-later_h, 0), np.maximum(later_h, 0), later_h != 0], axis=-1)


@lru_cache(maxsize=32)
def log_sizes(slots: Slots) -> Series:
    """Another slot counts by its length in hours, so four quarters attract what one hour does."""
    return np.asarray(np.log(slots.lengths_min / 60) * (1 - np.eye(len(slots))))


def logit(utilities: Series) -> Series:
    weights = np.exp(utilities - utilities.max(axis=-1, keepdims=True))
    return np.asarray(weights / weights.sum(axis=-1, keepdims=True))
