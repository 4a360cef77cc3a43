"""Headway matrices from the trajectories of one lane. Not in the papers."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from models.arrays import Series
from models.errors import InputError


@dataclass(frozen=True, eq=False)
class Trajectory:
    """Nothing is extrapolated, nor read from a gap between records longer than `longest_gap_s`."""

    name: str
    time_s: Series
    position_m: Series
    longest_gap_s: float = np.inf

    def __post_init__(self) -> None:
        if len(self.time_s) != len(self.position_m) or len(self.time_s) < 2:
            raise InputError("Give two or more times, and one position for each.", field="time_s")
        if (np.diff(self.time_s) <= 0).any():
            raise InputError("Each time must be later than the one before.", field="time_s")
        if (np.diff(self.position_m) < 0).any():
            raise InputError("Positions must not decrease.", field="position_m")

    def arrival_s(self, position_m: Series) -> Series:
        """The first time at each position, which matters at a stop. NaN outside the record."""
        return self._read(position_m, self.position_m, self.time_s)

    def position_at(self, time_s: Series) -> Series:
        return self._read(time_s, self.time_s, self.position_m)

    def _read(self, at: Series, known: Series, wanted: Series) -> Series:
        after = np.searchsorted(known, at, side="left").clip(0, len(known) - 1)
        before = (after - 1).clip(0)
        is_between = (known[before] < at) & (at < known[after])
        is_between &= self.time_s[after] - self.time_s[before] <= self.longest_gap_s
        share = np.where(known[after] == at, 0.0, np.nan)
        np.divide(known[after] - at, known[after] - known[before], out=share, where=is_between)
        return np.asarray(wanted[after] - share * (wanted[after] - wanted[before]))


def headways_by_position(platoon: Sequence[Trajectory], positions_m: Series) -> Series:
    """A row for each follower, leader first: how long after the one ahead it reaches each place."""
    arrivals_s = np.array([vehicle.arrival_s(positions_m) for vehicle in platoon])
    return _in_order(platoon, np.diff(arrivals_s, axis=0))


def headways_by_time(platoon: Sequence[Trajectory], times_s: Series) -> Series:
    """How long ago the one ahead reached the place where each follower is."""
    rows = [times_s - ahead.arrival_s(own.position_at(times_s)) for ahead, own in pairwise(platoon)]
    return _in_order(platoon, np.array(rows))


def _in_order(platoon: Sequence[Trajectory], headways_s: Series) -> Series:
    if (wrong := (headways_s <= 0).any(axis=1)).any():
        raise InputError(
            "Vehicle %(follower)s is not always behind vehicle %(leader)s. "
            "Give one lane, leader first, without overtaking. "
            "All vehicles need one clock and one origin.",
            field="trajectories",
            follower=platoon[int(wrong.argmax()) + 1].name,
            leader=platoon[int(wrong.argmax())].name,
        )
    return headways_s
