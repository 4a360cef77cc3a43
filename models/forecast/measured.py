"""A day's measured travel times along a whole road, from which any trip's can be read."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from models.arrays import Series, between_columns
from models.errors import InputError
from models.forecast.slots import Slots

Rows = tuple[tuple[float, ...], ...]
RowsWithGaps = tuple[tuple[float | None, ...], ...]


@dataclass(frozen=True)
class MeasuredTimes:
    """The course of the vehicle that enters the first post in the middle of each slot.

    `km` are posts in the order of travel. The tables have a row for each piece between two posts
    and a column for each slot. `minutes` is the time in the piece, so a column adds up to the
    whole trip. `below_min` and `above_min` share out the whole trip's 80 % range likewise, and are
    None in a slot without one. A trip with a share `s` of that range gets `s ** range_exponent`
    of it, since the pieces' errors partly cancel over the whole road.
    """

    km: tuple[float, ...]
    minutes: Rows
    below_min: RowsWithGaps | None = None
    above_min: RowsWithGaps | None = None
    range_exponent: float = 1.0

    def __post_init__(self) -> None:
        steps_km = np.diff(self.km)
        if not len(steps_km) or not ((steps_km > 0).all() or (steps_km < 0).all()):
            raise InputError("Give two or more posts, in the order of travel.", field="km")
        for name in ("minutes", "below_min", "above_min"):
            rows = getattr(self, name)
            if rows is not None and (
                len(rows) != len(steps_km) or any(len(row) != len(self.minutes[0]) for row in rows)
            ):
                raise InputError(
                    "Give a row for each piece between two posts, all of one length.", field=name
                )

    def __hash__(self) -> int:
        return self._hash

    def trip_min(
        self, slots: Slots, from_km: float, to_km: ArrayLike, lead_min: float = 0
    ) -> Series:
        """A row for each of `to_km`, for those who pass `from_km` in the middle of each slot.

        Only the measured part of the way is counted. `lead_min` is the drive to reach it.
        """
        return self.met(slots, self.pieces_min(slots), from_km, to_km, lead_min)

    def range_min(
        self, slots: Slots, from_km: float, to_km: ArrayLike, lead_min: float = 0
    ) -> tuple[Series, Series]:
        """How far the 80 % range reaches below and above `trip_min`. NaN where there is none."""

        def width_min(rows: RowsWithGaps | None) -> Series:
            pieces = np.full_like(self._minutes, np.nan) if rows is None else np.array(rows, float)
            whole_min = np.broadcast_to(pieces.sum(axis=0), pieces.shape)
            own_min = np.maximum(self.met(slots, pieces, from_km, to_km, lead_min), 0)
            all_min = between_columns(whole_min[:1], self._vehicles(slots, from_km, lead_min))
            return np.asarray(own_min**self.range_exponent * all_min ** (1 - self.range_exponent))

        return width_min(self.below_min), width_min(self.above_min)

    def met(
        self, slots: Slots, by_piece: Series, from_km: float, to_km: ArrayLike, lead_min: float = 0
    ) -> Series:
        """Like `trip_min`, for any amounts that the vehicles gather piece by piece."""
        totals = _down_the_road(by_piece)
        gathered = self._at(totals, to_km) - self._at(totals, from_km)
        return between_columns(gathered, self._vehicles(slots, from_km, lead_min))

    def pieces_min(self, slots: Slots) -> Series:
        """`minutes`, except that no vehicle overtakes one that left before it."""
        return np.diff(self._passing_min(slots), axis=0)

    def _vehicles(self, slots: Slots, km: float, lead_min: float) -> Series:
        """Which vehicle, or where between two, passes a post in the middle of each slot."""
        passing_min = self._at(self._passing_min(slots), km)[0]
        return np.interp(slots.middles_min + lead_min, passing_min, np.arange(len(slots))).round(9)

    def _passing_min(self, slots: Slots) -> Series:
        slots.check_one_each(self.minutes[0], "measured.minutes")
        return np.maximum.accumulate(slots.middles_min + _down_the_road(self._minutes), axis=1)

    def _at(self, by_post: Series, km: ArrayLike) -> Series:
        way = np.sign(self.km[-1] - self.km[0])
        places = np.interp(way * np.atleast_1d(km), way * np.array(self.km), range(len(self.km)))
        return between_columns(by_post.T, places).T

    @cached_property
    def _hash(self) -> int:
        """Kept, since every revision looks up what follows from these thousands of numbers."""
        return hash((self.km, self.minutes))

    @cached_property
    def _minutes(self) -> Series:
        return np.array(self.minutes, dtype=float)


def _down_the_road(by_piece: Series) -> Series:
    return np.vstack([np.zeros(by_piece.shape[1]), np.cumsum(by_piece, axis=0)])
