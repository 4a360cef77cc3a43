"""Headways from a table of vehicle, time and position."""

import numpy as np

from app.base.files.table import Table
from app.sags.measurements.measured import Grid, GridOptions, Measured
from app.sags.measurements.records import rows_by_vehicle, spaced, values_along
from models.errors import InputError, Message
from models.sags.cleaning import leader_first, steadied
from models.sags.trajectories import Trajectory, headways_by_position, headways_by_time


def from_trajectories(table: Table, options: GridOptions) -> Measured:
    time_s, position_m = values_along(table, "time_s"), values_along(table, "position_m")
    found = dict(rows_by_vehicle(table, time_s + position_m))
    records = {name: rows for name, rows in found.items() if len(np.unique(time_s[rows])) > 1}
    if len(records) < 2:
        raise InputError("Headways need at least two vehicles, each with two records or more.")
    ends = [(r[time_s[r].argmin()], r[time_s[r].argmax()]) for r in records.values()]
    sense = -1 if sum(position_m[last] - position_m[first] for first, last in ends) < 0 else 1

    steady = [steadied(name, time_s[r], sense * position_m[r]) for name, r in records.items()]
    platoon = leader_first(vehicle for vehicle, _ in steady)
    names = [vehicle.name for vehicle in platoon[1:]]
    places = np.concatenate([vehicle.position_m[[0, -1]] for vehicle in platoon])
    times = np.concatenate([vehicle.time_s[[0, -1]] for vehicle in platoon[1:]])
    positions_m = spaced(places.min(), places.max(), options.spacing_m, len(names))
    times_s = spaced(times.min(), times.max(), options.time_step_s, len(names))
    by_position = headways_by_position(platoon, positions_m)
    return Measured(
        Grid(names, "position_m", sense * positions_m + 0.0, by_position),
        Grid(names, "time_s", times_s, headways_by_time(platoon, times_s)),
        _repairs(platoon, sum(count for _, count in steady), len(found) - len(records)),
    )


def _repairs(platoon: list[Trajectory], backward: int, unused: int) -> list[Message]:
    gaps = sum(int((np.diff(each.time_s) > each.longest_gap_s).sum()) for each in platoon)
    notes = [
        Message("Backward steps that were smoothed out as jitter: %(count)s.", count=backward),
        Message("Gaps in the records, from which nothing was read: %(count)s.", count=gaps),
        Message("Vehicles left out for having a single record: %(count)s.", count=unused),
    ]
    return [note for note in notes if note.values["count"]]
