"""Array types shared by the models."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

Series = NDArray[np.float64]
Indices = NDArray[np.intp]
Mask = NDArray[np.bool_]

_FAR = 2.0**40


class Polyline(NamedTuple):
    x: Series
    y: Series

    @classmethod
    def extended(cls, x: Series, y: Series) -> "Polyline":
        """Through these points, and on with the last slope."""
        slope = (y[-1] - y[-2]) / (x[-1] - x[-2])
        return cls(np.append(x, x[-1] + _FAR), np.append(y, y[-1] + slope * _FAR))

    def at(self, points: ArrayLike) -> Series:
        return np.asarray(np.interp(np.asarray(points, dtype=float), self.x, self.y))


def running_total(per_step: Series) -> Series:
    """Totals at the edges of the steps, starting from zero."""
    total = np.zeros(len(per_step) + 1)
    np.add.accumulate(per_step, out=total[1:])
    return total


def columns_at(table: Series, columns_min: Series, times_min: Series) -> Series:
    """Linear along the last axis. A gap beside a column does not spread to its own time."""
    places = np.interp(times_min, columns_min, np.arange(len(columns_min))).round(9)
    return between_columns(table, places)


def between_columns(table: Series, places: Series) -> Series:
    """Linear along the last axis. A gap beside a whole-numbered place does not spread to it."""
    before, after = (table[..., near(places).astype(np.intp)] for near in (np.floor, np.ceil))
    return np.asarray(before + (after - before) * (places % 1))
