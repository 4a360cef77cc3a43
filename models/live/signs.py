"""What the latest readings say about each piece of a coming drive, in minutes."""

from dataclasses import dataclass

import numpy as np

from models.arrays import Indices, Series
from models.live.expected import Drives, Expected
from models.live.watch import Views

FADED_AFTER_MIN = 240
HORIZONS_MIN = np.array([0, 20, 45, 80, 140, FADED_AFTER_MIN])
_BRIDGED_KM = 5


@dataclass(frozen=True, eq=False)
class Signs:
    """The axes of `minutes` are the vehicles, the pieces and the signs.

    `horizons` shares each vehicle's time in each piece between the two horizons around it.
    `is_seen` is false where no station speaks for the piece.
    """

    drives: Drives
    clear_min: Series
    minutes: Series
    horizons: Series
    is_seen: Series

    @classmethod
    def of(cls, expected: Expected, views: Views, moments: Indices, drives: Drives) -> "Signs":
        """`moments` says which of the views each drive is forecast from."""
        usual_min = expected.minutes_at(views.until_min[:, None] - views.ages_min)
        logs = _bridged(np.log(60 * expected.lengths_km / views.speeds_kmh / usual_min), expected)
        is_seen, logs = np.isfinite(logs[:, 0]), np.nan_to_num(logs[:, 0])
        signs = [(usual_min[:, 0] * np.expm1(logs))[moments], drives.minutes * logs[moments]]
        ahead_min = drives.times_min - (views.until_min - views.ages_min[0])[moments, None]
        minutes = np.stack(signs, axis=-1)
        return cls(drives, expected.clear_min, minutes, shares(ahead_min), 1.0 * is_seen[moments])

    def change_min(self, weights: Series) -> Series:
        """`weights` has a row for each horizon but the last, where nothing is left."""
        change_min = ((self.horizons @ weights) * self.minutes).sum(axis=2)
        return np.asarray(np.maximum(change_min, 0.7 * self.clear_min - self.drives.minutes))


def shares(ahead_min: Series) -> Series:
    """Along a new last axis, for each horizon but the last."""
    units = np.eye(len(HORIZONS_MIN))[:-1]
    return np.stack([np.interp(ahead_min, HORIZONS_MIN, unit) for unit in units], axis=-1)


def _bridged(values: Series, expected: Expected) -> Series:
    """A piece with no reading takes the mean of the nearest on its two sides, if they are near."""
    is_known, count = np.isfinite(values), values.shape[-1]
    pieces = np.arange(count)
    before = np.maximum.accumulate(np.where(is_known, pieces, 0), axis=-1)
    after = np.minimum.accumulate(np.where(is_known, pieces, count - 1)[..., ::-1], axis=-1)
    one, other = (
        np.where(
            (np.abs(expected.along_km[side] - expected.along_km) <= _BRIDGED_KM)
            | (np.abs(side - pieces) == 1),
            np.take_along_axis(values, side, axis=-1),
            np.nan,
        )
        for side in (before, after[..., ::-1])
    )
    return np.asarray((np.fmin(one, other) + np.fmax(one, other)) / 2)
