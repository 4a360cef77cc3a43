"""Least squares for a given number of vertical curves, each known by its two ends."""

from dataclasses import dataclass

import numpy as np
import scipy

from models.arrays import Series

_SHORTEST_M = 0.01
_MOST_STEPS = 25


@dataclass(frozen=True, eq=False)
class Stretch:
    """Levels, and the ends of the curves `before` and `after` those that may move.

    Ends are in rising order, two for each curve. Those that move stay in `low_m` to `high_m`.
    """

    station_m: Series
    elevation_m: Series
    before: Series
    after: Series
    low_m: float
    high_m: float

    def settled(self, ends_m: Series, enough_m2: float) -> tuple[Series, float]:
        """The nearest best ends and their sum of squares, by Levenberg and Marquardt.

        Grades are solved for at every step. It stops once a step gains less than `enough_m2`.
        """
        errors_m, slopes = self._linearised(ends_m)
        squares, damping = float(errors_m @ errors_m), 1e-7
        for _ in range(_MOST_STEPS if len(ends_m) else 0):
            tried_m = self._step(ends_m, errors_m, slopes, damping)
            expected_m = errors_m - slopes @ (tried_m - ends_m)
            if squares - expected_m @ expected_m < enough_m2:
                break
            new_errors_m, new_slopes = self._linearised(tried_m)
            if (new_squares := float(new_errors_m @ new_errors_m)) < squares:
                ends_m, errors_m, slopes, squares = tried_m, new_errors_m, new_slopes, new_squares
                damping /= 5
            else:
                damping *= 20
        return ends_m, squares

    def best_addition(self, ends_m: Series, places_m: Series, length_m: float) -> float:
        """Of these places, the one where another curve would explain the most."""
        basis, _ = self._basis(ends_m)
        errors_m, slopes = self._linearised(ends_m)
        added, _ = _ramps(self.station_m, places_m - length_m / 2, places_m + length_m / 2)
        _, added = _regressed(np.hstack([basis, slopes]), added)
        gains = (errors_m @ added) ** 2 / ((added**2).sum(axis=0) + 1e-3)
        return float(places_m[gains.argmax()])

    def change_errors(self, ends_m: Series) -> Series:
        """The standard error of each curve's change of grade, for each metre of noise."""
        basis, shares = self._basis(ends_m)
        changes = _regressed(basis, self.elevation_m[:, None])[0][: shares.shape[1], 0]
        slopes = np.hstack([basis, changes * shares, changes * shares**2 / 2])
        # Keeps the matrix regular where no level tells of a curve's ends.
        ridge = np.diag(np.repeat([1e-9, 1e-8], [basis.shape[1], len(ends_m)]))
        variances = np.linalg.inv(slopes.T @ slopes + ridge).diagonal()
        return np.asarray(np.sqrt(np.abs(variances[: len(changes)])))

    def _basis(self, ends_m: Series) -> tuple[Series, Series]:
        every_m = np.concatenate([ends_m, self.before, self.after])
        ramps, shares = _ramps(self.station_m, every_m[::2], every_m[1::2])
        line = np.ones(len(ramps)), self.station_m - self.station_m[0]
        return np.column_stack([ramps, *line]), shares[:, : len(ends_m) // 2]

    def _linearised(self, ends_m: Series) -> tuple[Series, Series]:
        """The errors, and how the road moves with each end, less what the grades can make up."""
        basis, shares = self._basis(ends_m)
        moves = np.empty((len(basis), len(ends_m) + 1))
        moves[:, 1::2] = -(shares**2) / 2
        moves[:, :-1:2] = -shares - moves[:, 1::2]
        moves[:, -1] = self.elevation_m - self.elevation_m[0]
        weights, rest = _regressed(basis, moves)
        return rest[:, -1], rest[:, :-1] * weights[: shares.shape[1], -1].repeat(2)

    def _step(self, ends_m: Series, errors_m: Series, slopes: Series, damping: float) -> Series:
        """Solved for the lengths between ends, which keeps the curves from overlapping."""
        count, room_m = len(ends_m), self.high_m - self.low_m
        summing, from_low_m = np.tri(count, count + 1), ends_m - self.low_m
        rows = [slopes @ summing, damping**0.5 * summing, np.full((1, count + 1), 10.0)]
        wanted = [errors_m + slopes @ from_low_m, damping**0.5 * from_low_m, [10 * room_m]]
        try:
            lengths_m, _ = scipy.optimize.nnls(np.vstack(rows), np.concatenate(wanted))
        except RuntimeError:
            return ends_m
        return np.minimum(self.low_m + summing @ lengths_m, self.high_m)


def pvi_levels(station_m: Series, elevation_m: Series, ends_m: Series) -> tuple[Series, Series]:
    """The best elevations of the road's two ends and the PVIs between, and each level's error."""
    sparse = scipy.sparse
    middles_m = (ends_m[::2] + ends_m[1::2]) / 2
    pvis_m = np.concatenate([station_m[:1], middles_m, station_m[-1:]])
    count, runs_m = len(pvis_m), np.diff(pvis_m)
    knots_m = np.concatenate([pvis_m[:1], pvis_m, pvis_m[-1:]])
    polyline = scipy.interpolate.BSpline.design_matrix(station_m, knots_m, 1)

    # On a curve, the road leaves its grades in proportion to their change.
    place = np.searchsorted(ends_m, station_m)
    rows = np.flatnonzero(place % 2)
    start_m, end_m, at_m = ends_m[place[rows] - 1], ends_m[place[rows]], station_m[rows]
    offsets_m = np.minimum(at_m - start_m, end_m - at_m) ** 2 / (2 * (end_m - start_m))
    rounding = sparse.csr_array((offsets_m, (rows, place[rows] // 2)), (len(station_m), count - 2))
    changes = np.diff(np.diff(np.eye(count), axis=0) / runs_m[:, None], axis=0)
    basis = polyline + rounding @ sparse.csr_array(changes)

    # A PVI that no level sees stays near the levels around it.
    near_m = np.interp(pvis_m, station_m, elevation_m)
    normal = (basis.T @ basis).toarray() + 1e-9 * np.eye(count)
    heights_m = near_m + np.linalg.solve(normal, basis.T @ (elevation_m - basis @ near_m))
    return heights_m, elevation_m - basis @ heights_m


def _ramps(station_m: Series, starts_m: Series, ends_m: Series) -> tuple[Series, Series]:
    """For each curve, the rise from a unit change of grade, and the share of it that is passed."""
    lengths_m, into_m = np.maximum(ends_m - starts_m, _SHORTEST_M), station_m[:, None] - starts_m
    shares = np.minimum(np.maximum(into_m / lengths_m, 0), 1)
    return shares * (into_m - shares * lengths_m / 2), shares


def _regressed(basis: Series, values: Series) -> tuple[Series, Series]:
    """The least-squares weights for each column of `values`, and what they leave."""
    normal = basis.T @ basis
    normal.flat[:: len(normal) + 1] += 1e-13 * normal.diagonal() + 1e-9
    weights = np.linalg.solve(normal, basis.T @ values)
    return np.asarray(weights, float), values - basis @ weights
