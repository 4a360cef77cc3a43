"""What the latest readings say about each piece of a coming drive, in minutes."""

from dataclasses import dataclass

import numpy as np

from models.arrays import Indices, Mask, Series
from models.live.expected import Drives, Expected
from models.live.watch import Views

FADED_AFTER_MIN = 240
HORIZONS_MIN = np.array([0, 20, 45, 80, 140, FADED_AFTER_MIN])
_BRIDGED_KM, _BESIDE_KM, _AROUND_KM, _FAR_KM = 5, 5, 10, 100
# A surprise as small as this is of the weather or the volume of traffic, not of a queue.
_SLIGHT = 0.1
# One beyond this is an incident's, and says no more about the traffic still to come.
_MILD = 0.3
# Below this a speed is rough and short-lived, and its minutes would swamp all the others.
_CRAWL_KMH = 12
_LEAST_SHARE_OF_CLEAR = 0.95


@dataclass(frozen=True, eq=False)
class Features:
    """The tables' first axes are the vehicles and the pieces.

    `minutes` has a table for each feature. `horizons` shares each passage between the two
    horizons around it, and leaves out the last, at which nothing is left of any feature.
    """

    drives: Drives
    clear_min: Series
    least_min: Series
    minutes: dict[str, Series]
    horizons: Series
    is_seen: Mask

    @classmethod
    def of(cls, expected: Expected, views: Views, moments: Indices, drives: Drives) -> "Features":
        """`moments` says which of the views each drive is forecast from."""
        measured_min = 60 * expected.lengths_km / views.speeds_kmh
        usual_min = expected.nearest_to(measured_min, views.until_min[:, None] - views.ages_min)
        logs = bridged(np.log(measured_min / usual_min), expected)
        is_seen = np.isfinite(logs[:, 0])
        # With no earlier reading, things are taken to have been as they are.
        logs[:, 0] = np.nan_to_num(logs[:, 0])
        for window in range(1, logs.shape[1]):
            is_known = is_seen & np.isfinite(logs[:, window])
            logs[:, window] = np.where(is_known, logs[:, window], logs[:, window - 1])
        now_min, clear_min = usual_min[:, 0] * np.exp(logs[:, 0]), expected.clear_min
        here, of_time, of_delay = _surprises(expected, logs, usual_min[:, 0], now_min)
        minutes = {name: each[moments] for name, each in here.items()}
        for factors, base_min in (
            (of_time, drives.minutes),
            (of_delay, drives.minutes - clear_min),
        ):
            minutes |= {name: each[moments] * base_min for name, each in factors.items()}
        ahead_min = drives.times_min - (views.until_min - views.ages_min[0])[moments, None]
        units = np.eye(len(HORIZONS_MIN))[:-1]
        horizons = np.stack([np.interp(ahead_min, HORIZONS_MIN, unit) for unit in units], axis=-1)
        least_min = np.minimum(_LEAST_SHARE_OF_CLEAR * now_min, clear_min)[moments]
        is_seen = is_seen[moments]
        return cls(drives, clear_min, least_min, minutes, horizons * is_seen[..., None], is_seen)


def _surprises(
    expected: Expected, logs: Series, usual_min: Series, now_min: Series
) -> tuple[dict[str, Series], dict[str, Series], dict[str, Series]]:
    """Minutes as they stand, factors of the time to come, and factors of the delay to come.

    `logs` are those of measured over forecast. No feature looks more than 10 km down the road.
    """
    now, just_before, earlier = logs[:, :3].swapaxes(0, 1)
    above, below = (_mean_over(expected, *km) for km in ((_BESIDE_KM, 0), (0, _BESIDE_KM)))
    around, far_above = (_mean_over(expected, km, _AROUND_KM) for km in (_AROUND_KM, _FAR_KM))
    moving_min = np.minimum(now_min, 60 * expected.lengths_km / _CRAWL_KMH)
    excess_min, clear_min = np.maximum(moving_min - usual_min, 0), expected.clear_min
    stood_min = np.clip(usual_min[:, None] * np.expm1(logs), 0, excess_min[:, None])
    is_queued = np.interp(now_min / clear_min, (1.15, 1.65), (0, 1))
    trend, longer_trend = (now - just_before) @ around, (now - earlier) @ around
    slight, mild = logs.clip(-_SLIGHT, _SLIGHT), np.minimum(logs, _MILD)
    here = {
        "excess": excess_min,
        "crawl": np.maximum(now_min - usual_min, 0) - excess_min,
        "shortfall": np.minimum(now_min - usual_min, 0),
        "excess_with_queue_above": excess_min * (is_queued @ above),
        "excess_in_long_queue": excess_min * (is_queued @ around),
        "excess_lasting": (stood_min[:, 2] + stood_min[:, 3]) / 2,
        "excess_steady": stood_min[:, 1],
        "excess_growing": excess_min * _bounded(5 * trend),
        "excess_long_growing": excess_min * _bounded(3 * longer_trend),
        "slight": clear_min * slight[:, 0],
        "slight_just_before": clear_min * slight[:, 1],
        "slight_last_hour": clear_min * slight[:, 3],
    }
    of_time = {"slower": np.maximum(now, 0), "below": now @ below, "trend": trend}
    of_delay = {
        "delay_by_above": mild[:, 0] @ above,
        "delay_by_around": mild[:, 0] @ around,
        "delay_by_far_above": mild[:, 0] @ far_above,
        "delay_not_come": (np.minimum(now_min - usual_min, 0) @ around) / (usual_min @ around),
        "delay_by_slight": slight[:, 0] @ around,
        "delay_by_trend": _bounded(5 * trend),
        "delay_by_last_hour": mild[:, 3] @ around,
        "delay_by_last_hours": mild[:, 4] @ around,
    }
    return here, of_time, of_delay


def _mean_over(expected: Expected, above_km: float, below_km: float) -> Series:
    """Weights that fall with distance, with a column for each piece.

    Looking one way only leaves the piece itself out, unless no other lies that way.
    """
    apart_km = expected.along_km[:, None] - expected.along_km
    reach_km = np.where(apart_km < 0, above_km, below_km)
    weights = np.maximum(1 - np.abs(apart_km) / np.maximum(reach_km, 1e-9), 0)
    weights *= expected.lengths_km[:, None]
    if not (above_km and below_km):
        np.fill_diagonal(weights, 1e-9)
        is_next = np.eye(len(weights), k=1 if above_km else -1)
        weights += 1e-6 * is_next * (np.abs(apart_km) < _AROUND_KM)
    return np.asarray(weights / weights.sum(axis=0))


def _bounded(values: Series) -> Series:
    return np.asarray(values / (1 + np.abs(values)))


def bridged(values: Series, expected: Expected) -> Series:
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
