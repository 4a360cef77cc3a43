"""Grades and vertical curves, fitted to levels along a road. Not in the papers."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from models.arrays import Mask, Series
from models.errors import InputError
from models.sags.curve_fitting import pvi_levels
from models.sags.curve_search import change_errors, first_guess, searched, widened
from models.sags.profile import Profile, Pvi
from models.sags.screening import MAJOR_PCT

LEAST_LEVELS = 5
MOST_CORNERS = 2_000
# Assumed: a built road strays this far from its design, so finer detail is not a curve.
_BUILT_TO_M, _STRAYS_OVER_M = 0.05, 20
# Levels that were computed from a design, and rounded to the centimetre, fit it this well.
_ROUNDED_TO_M = 0.004
# Maps and terrain models round to a metre, half a metre or a foot.
_COARSE_STEPS_M = (1, 0.5, 0.3048)
_SURE_WITHIN_PCT = 0.3
_CLOSEST_M = 8
_MOST_ROUNDS = 6
_SMALLEST_SPIKE_M = 0.5


@dataclass(frozen=True)
class FittedProfile:
    """The errors are those of the `levels` that were used, which leaves out the spikes.

    At `doubtful_m` are PVIs with fewer than three levels between them and a neighbour, and those
    that may be major and whose change of grade has two standard errors of more than 0.3 points.
    """

    profile: Profile
    levels: int
    spacing_m: float
    rms_error_m: float
    largest_error_m: float
    largest_error_at_m: float
    spikes_at_m: list[float]
    doubtful_m: list[float]

    @property
    def curves(self) -> int:
        return len(self.profile.pvis) - 2


def fit_profile(station_m: Series, elevation_m: Series) -> FittedProfile:
    """Straight grades and symmetrical parabolas, as many as the information criterion allows."""
    if len(station_m) < LEAST_LEVELS or (np.diff(station_m) <= 0).any():
        raise InputError("A fit needs five levels or more, at rising stations.", field="station_m")
    is_spike = _spikes(station_m, elevation_m)
    at_m, level_m = station_m[~is_spike], elevation_m[~is_spike]
    pooled = _pooled(at_m - at_m[0], level_m)
    ends_m = at_m[0] + _as_designed(*pooled, _curve_ends(*pooled, _rounding_m(level_m)))
    ends_m = _distinct(ends_m, at_m)
    heights_m, errors_m = pvi_levels(at_m, level_m, ends_m)
    # A curve with no level on it has no known length.
    is_seen = np.diff(np.searchsorted(at_m, ends_m))[::2] > 0
    stations_m = [at_m[0], *(ends_m[::2] + ends_m[1::2]) / 2, at_m[-1]]
    lengths_m = [0, *np.diff(ends_m)[::2] * is_seen, 0]
    rows = np.column_stack([stations_m, heights_m, lengths_m]).tolist()
    is_thin = np.diff(np.searchsorted(at_m, stations_m)) < 3
    profile = Profile(Pvi(*row) for row in rows)
    noise_m = _left_m(at_m, level_m, ends_m)
    reach_pct = 200 * noise_m * change_errors(at_m, level_m, widened(ends_m, at_m, _CLOSEST_M))
    may_be_major = np.abs(profile.changes_pct[1:-1]) + reach_pct >= MAJOR_PCT
    is_loose = may_be_major & (reach_pct > _SURE_WITHIN_PCT)
    return FittedProfile(
        profile=profile,
        levels=len(at_m),
        spacing_m=float(np.median(np.diff(at_m))),
        rms_error_m=float(np.sqrt((errors_m**2).mean())),
        largest_error_m=float(np.abs(errors_m).max()),
        largest_error_at_m=float(at_m[np.abs(errors_m).argmax()]),
        spikes_at_m=station_m[is_spike].tolist(),
        doubtful_m=np.array(stations_m)[1:-1][is_thin[:-1] | is_thin[1:] | is_loose].tolist(),
    )


def _rounding_m(elevation_m: Series) -> float:
    """The noise that coarse rounding adds. Its stairs can be fitted exactly, but are no bends."""
    steps_m = (m for m in _COARSE_STEPS_M if np.allclose((elevation_m / m + 0.5) % 1, 0.5))
    return next(steps_m, 0) / math.sqrt(12)


def _curve_ends(station_m: Series, elevation_m: Series, rounding_m: float) -> Series:
    if (count := len(station_m)) < LEAST_LEVELS:
        return np.empty(0)
    spacing_m = float(np.median(np.diff(station_m)))
    least_m = _BUILT_TO_M * math.sqrt(max(_STRAYS_OVER_M / spacing_m, 1))
    # Between sparse levels, the curves themselves would pass for noise.
    is_dense = spacing_m <= 1.5 * _STRAYS_OVER_M
    noise_m = max(least_m, rounding_m, _noise_m(station_m, elevation_m) * is_dense)
    ends_m = first_guess(station_m, elevation_m, 8 * noise_m)
    if len(ends_m) > 2 * MOST_CORNERS:
        raise InputError(
            "The levels bend too often for one fit. Are they the ground’s rather than the "
            "road’s? If not, give a shorter stretch.",
            field="elevation_m",
        )
    for _ in range(_MOST_ROUNDS):
        # Schwarz's price for a curve's three parameters, with a floor for short roads.
        price_m2 = 3 * math.log(max(count, 200)) * noise_m**2
        ends_m = _distinct(searched(station_m, elevation_m, ends_m, price_m2), station_m)
        left_m = _left_m(station_m, elevation_m, ends_m)
        if left_m < 1.2 * noise_m:
            break
        # In small steps, since a curve dropped too soon would itself pass for noise.
        noise_m = min(left_m, 2 * noise_m)
    return ends_m


def _as_designed(station_m: Series, elevation_m: Series, ends_m: Series) -> Series:
    """A finer fit, if it explains the levels to their rounding with a few more curves at most."""
    if not len(ends_m) or _left_m(station_m, elevation_m, ends_m) > 0.7 * _BUILT_TO_M:
        return ends_m
    price_m2 = 3 * math.log(max(len(station_m), 200)) * _ROUNDED_TO_M**2
    start_m = widened(ends_m, station_m, float(np.median(np.diff(station_m))))
    finer_m = _distinct(searched(station_m, elevation_m, start_m, price_m2), station_m)
    is_simple = len(finer_m) <= min(1.25 * len(ends_m) + 2, len(station_m) / 2)
    is_exact = _left_m(station_m, elevation_m, finer_m) <= _ROUNDED_TO_M
    return finer_m if is_simple and is_exact else ends_m


def _left_m(station_m: Series, elevation_m: Series, ends_m: Series) -> float:
    """The noise that these curves leave, allowing for their three parameters each."""
    _, errors_m = pvi_levels(station_m, elevation_m, ends_m)
    count = len(station_m)
    return math.sqrt(errors_m @ errors_m / max(count - 2 - 1.5 * len(ends_m), count / 2))


def _distinct(ends_m: Series, station_m: Series) -> Series:
    """Less any curve that has shrunk onto the one before it, or onto an end of the road."""
    curves_m = np.maximum.accumulate(ends_m).reshape(-1, 2)
    # Between the two outermost levels any grade would fit, so take the gentlest.
    curves_m[curves_m[:, 1] <= station_m[1]] = station_m[1]
    curves_m[curves_m[:, 0] >= station_m[-2]] = station_m[-2]
    middles_m = curves_m.mean(axis=1)
    is_apart = (np.diff(middles_m, prepend=station_m[0]) > 0.1) & (middles_m < station_m[-1] - 0.1)
    return np.asarray(curves_m[is_apart].ravel())


def _pooled(station_m: Series, elevation_m: Series) -> tuple[Series, Series]:
    """Very close levels, averaged for the search. The final grades are fitted to all of them."""
    width_m = min(_CLOSEST_M, station_m[-1] / 50)
    _, group, sizes = np.unique(station_m // width_m, return_inverse=True, return_counts=True)
    return np.bincount(group, station_m) / sizes, np.bincount(group, elevation_m) / sizes


def _noise_m(station_m: Series, elevation_m: Series) -> float:
    """From third differences, which are zero along any one grade or parabola."""
    at_m = sliding_window_view(station_m, 4)
    weights = 1 / (at_m[:, :, None] - at_m[:, None, :] + np.eye(4)).prod(axis=2)
    thirds_m = (weights * sliding_window_view(elevation_m, 4)).sum(axis=1)
    return 1.4826 * float(np.median(np.abs(thirds_m) / np.linalg.norm(weights, axis=1)))


def _spikes(station_m: Series, elevation_m: Series) -> Mask:
    """Single levels at which the line turns sharply away, back, and away again."""
    runs_m = np.diff(station_m)
    turns = np.diff(np.diff(elevation_m) / runs_m)
    before_m, own, after_m = turns[:-2] * runs_m[1:-2], turns[1:-1], turns[2:] * runs_m[2:-1]
    height_m = np.minimum(-np.sign(own) * before_m, -np.sign(own) * after_m)
    return np.pad(height_m > max(_SMALLEST_SPIKE_M, 10 * _noise_m(station_m, elevation_m)), 2)
