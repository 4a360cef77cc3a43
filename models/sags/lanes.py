"""Headways to whoever is ahead, in a lane that vehicles enter and leave. Not in the papers."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from models.arrays import Series
from models.errors import InputError
from models.sags.cleaning import lead_s
from models.sags.trajectories import Trajectory

_MOST_NEIGHBOURS = 100
_FURTHEST_AHEAD_S = 120
_RAGGED_EDGE_M = 50


@dataclass(frozen=True, eq=False)
class Stay:
    """A vehicle's time in the lane. Unless it `enters` or `leaves`, only its record ends there."""

    trajectory: Trajectory
    enters: bool = False
    leaves: bool = False

    def likely_arrival_s(self, position_m: Series) -> Series:
        """Guessed where there is no record, which tells who is ahead. NaN outside the lane."""
        places_m, times_s = self.trajectory.position_m, self.trajectory.time_s
        pace = (times_s[-1] - times_s[0]) / max(places_m[-1] - places_m[0], 1)
        beyond_m = position_m - position_m.clip(places_m[0], places_m[-1])
        arrival_s = np.interp(position_m, places_m, times_s) + pace * beyond_m
        is_elsewhere = ((beyond_m < 0) & self.enters) | ((beyond_m > 0) & self.leaves)
        return np.where(is_elsewhere, np.nan, arrival_s)


def with_unseen_changes(stays: Sequence[Stay]) -> list[Stay]:
    """For records of one lane alone, in which a vehicle that changes lanes simply vanishes.

    It does so in a gap, or well short of the usual end of the road while the recording goes on.
    """
    paths = [stay.trajectory for stay in stays]
    start_m, end_m = np.median([path.position_m[[0, -1]] for path in paths], axis=0)
    start_s, end_s = min(p.time_s[0] for p in paths), max(p.time_s[-1] for p in paths)
    found = []
    for path in paths:
        time_s, at_m, gap_s = path.time_s, path.position_m, path.longest_gap_s
        edge_m = max(_RAGGED_EDGE_M, 2 * np.median(np.diff(at_m)))
        is_late = time_s[0] > start_s + gap_s and at_m[0] > start_m + edge_m
        is_early = time_s[-1] < end_s - gap_s and at_m[-1] < end_m - edge_m
        cuts = np.flatnonzero(np.diff(time_s) > gap_s) + 1
        for first, last in pairwise([0, *cuts.tolist(), len(time_s)]):
            if last - first > 1:
                part = replace(path, time_s=time_s[first:last], position_m=at_m[first:last])
                found.append(Stay(part, is_late or first > 0, is_early or last < len(time_s)))
    return found


def headways_among_changes(
    platoon: list[Trajectory], stays: list[Stay], positions_m: Series, times_s: Series
) -> tuple[list[str], Series, Series]:
    """A row for each vehicle that keeps to the lane and has another ahead of it."""
    names, by_position, by_time = [], [], []
    changing = [stay for stay in stays if stay.enters or stay.leaves]
    for index, own in enumerate(platoon):
        # Those that keep to the lane keep their order too, so the nearest few are enough.
        keeping = map(Stay, platoon[max(index - 3, 0) : index + 3])
        others, arrival_s = _neighbours([*keeping, *changing], own), own.arrival_s(positions_m)
        row = _headways_in_lane(others, positions_m, arrival_s)
        # The first has a row only if it mostly has a vehicle ahead.
        is_missing = np.isnan(row[~np.isnan(arrival_s)])
        if not (is_missing.all() or (index == 0 and is_missing.mean() > 0.5)):
            names.append(own.name)
            by_position.append(row)
            by_time.append(_headways_in_lane(others, own.position_at(times_s), times_s))
    if not names:
        raise InputError("No vehicle keeps to this lane behind another.")
    return names, np.array(by_position), np.array(by_time)


def _neighbours(stays: Sequence[Stay], own: Trajectory) -> list[tuple[Stay, bool]]:
    """The stays that may be next ahead of a vehicle, and whether each is known to be ahead."""
    leads_s = {
        stay: lead_s(stay.trajectory, own)
        for stay in stays
        if stay.trajectory is not own and stay.trajectory.time_s[0] < own.time_s[-1]
        if stay.trajectory.time_s[-1] > own.time_s[0] - _FURTHEST_AHEAD_S
    }
    nearest = sorted(leads_s, key=lambda stay: abs(leads_s[stay]))[:_MOST_NEIGHBOURS]
    return [(stay, leads_s[stay] > 0) for stay in nearest]


def _headways_in_lane(
    others: Sequence[tuple[Stay, bool]], position_m: Series, time_s: Series
) -> Series:
    """Of a vehicle that is at these places at these times, with its `_neighbours`.

    NaN where the vehicle ahead has no record: the one before it would give a headway too long.
    """
    is_known = ~np.isnan(position_m + time_s)
    at_m, own_s = position_m[is_known], time_s[is_known]
    latest_s, ahead_s = np.full(len(at_m), -np.inf), np.full(len(at_m), np.nan)
    for other, is_ahead in others:
        likely_s = arrival_s = other.trajectory.arrival_s(at_m)
        if is_ahead:
            likely_s = np.where(np.isnan(arrival_s), other.likely_arrival_s(at_m), arrival_s)
        is_nearer = (latest_s < likely_s) & (likely_s < own_s)
        latest_s[is_nearer], ahead_s[is_nearer] = likely_s[is_nearer], arrival_s[is_nearer]
    headways_s = np.full(len(position_m), np.nan)
    headways_s[is_known] = own_s - ahead_s
    return headways_s
