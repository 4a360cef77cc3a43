"""Headways from a table of vehicle, time and position."""

import re

import numpy as np

from app.base.files.spelling import listed, squeezed
from app.base.files.table import Table
from app.sags import limits
from app.sags.columns import rows_named
from app.sags.measurements.measured import Grid, GridOptions, Measured
from app.sags.measurements.plausibility import check_measured_headways
from app.sags.measurements.records import on_one_road, rows_by_vehicle, spaced
from app.sags.measurements.scales import times_and_positions
from app.sags.measurements.titles import RUNS, DataSet
from app.sags.measurements.vehicles import going_one_way, stays_in_lane, without_strays
from models.arrays import Series
from models.errors import InputError, Message
from models.sags.cleaning import leader_first
from models.sags.lanes import Stay, headways_in_lane, neighbours, with_unseen_changes
from models.sags.trajectories import Trajectory, headways_by_position, headways_by_time


def from_trajectories(
    table: Table, options: GridOptions, data_set: DataSet | None = None
) -> Measured:
    warnings: list[Message] = []
    has_one_lane = "lane" in table and len(table.distinct("lane")) == 1
    table, is_in_lane = on_one_road(table, options)
    if re.fullmatch(RUNS, squeezed(table.columns["vehicle"].title)):
        fact = Message(
            "The runs were taken as vehicles that follow each other, on one clock. "
            "If each has its own clock, give their headways instead."
        )
        warnings.append(fact)
    time_s, position_m = times_and_positions(table, options, data_set, warnings)
    if (is_blank := np.isnan(time_s + position_m)).any():
        rows = rows_named(table, is_blank)
        table.upload.note(Message("Rows passed over for an empty cell: %(rows)s.", rows=rows))
    found = rows_by_vehicle(table, time_s + position_m)
    trips = {n: r[np.argsort(time_s[r])] for n, r in found.items() if len(r) and np.ptp(time_s[r])}
    if single := len(found) - len(trips):
        warnings.append(
            Message("Vehicles left out for having a single record: %(count)s.", count=single)
        )
    trips, sense = going_one_way(table, trips, position_m, options.direction)
    if "length" in table and sense > 0:
        position_m = position_m + np.nan_to_num(table.numbers("length", low=0, high=100))
        table.upload.note(
            Message("Each vehicle’s length was added to its position, to give its front.")
        )
    trips = without_strays(table, trips, time_s, sense * position_m, warnings)
    stays = stays_in_lane(trips, time_s, sense * position_m, is_in_lane, warnings)
    limits.check_count(len(stays), 2 * limits.VEHICLES, Message("vehicles"))
    if len(stays) < 2:
        raise InputError("Headways need at least two vehicles, each with two records or more.")
    if has_one_lane:
        stays = with_unseen_changes(stays)
        if any(stay.enters or stay.leaves for stay in stays):
            fact = Message(
                "The file has one lane only, so a record that breaks off along the road was taken "
                "as a lane change. If records were merely lost, remove the column of lanes."
            )
            warnings.append(fact)
    by_position, by_time = _grids(stays, options, sense, warnings)
    check_measured_headways(by_position.headways_s, warnings)
    return Measured(by_position, by_time, warnings)


def _grids(
    stays: list[Stay], options: GridOptions, sense: int, warnings: list[Message]
) -> tuple[Grid, Grid]:
    platoon = leader_first(s.trajectory for s in stays if not (s.enters or s.leaves))
    if len(platoon) < 2:
        raise InputError("No vehicle keeps to this lane behind another.")
    places = np.concatenate([vehicle.position_m[[0, -1]] for vehicle in platoon])
    times = np.concatenate([vehicle.time_s[[0, -1]] for vehicle in platoon[1:]])
    positions_m = spaced(places.min(), places.max(), options.spacing_m, len(platoon) - 1)
    times_s = spaced(times.min(), times.max(), options.time_step_s, len(platoon) - 1)
    if changing := dict.fromkeys(s.trajectory.name for s in stays if s.enters or s.leaves):
        names, by_position, by_time = _among_changes(platoon, stays, positions_m, times_s)
        warnings.append(
            Message(
                "Headways are to whoever is ahead in the lane. Vehicles that change lanes count "
                "only as the one ahead: %(names)s.",
                names=listed(changing),
            )
        )
    else:
        names = [vehicle.name for vehicle in platoon[1:]]
        by_position = headways_by_position(platoon, positions_m)
        by_time = headways_by_time(platoon, times_s)
    return (
        Grid(names, "position_m", sense * positions_m + 0.0, by_position),
        Grid(names, "time_s", times_s, by_time),
    )


def _among_changes(
    platoon: list[Trajectory], stays: list[Stay], positions_m: Series, times_s: Series
) -> tuple[list[str], Series, Series]:
    """A row for each vehicle that keeps to the lane and has another ahead of it."""
    names, by_position, by_time = [], [], []
    changing = [stay for stay in stays if stay.enters or stay.leaves]
    for index, own in enumerate(platoon):
        # Those that keep to the lane keep their order too, so the nearest few are enough.
        keeping = map(Stay, platoon[max(index - 3, 0) : index + 3])
        others, arrival_s = neighbours([*keeping, *changing], own), own.arrival_s(positions_m)
        row = headways_in_lane(others, positions_m, arrival_s)
        # The first has a row only if it mostly has a vehicle ahead.
        is_missing = np.isnan(row[~np.isnan(arrival_s)])
        if not (is_missing.all() or (index == 0 and is_missing.mean() > 0.5)):
            names.append(own.name)
            by_position.append(row)
            by_time.append(headways_in_lane(others, own.position_at(times_s), times_s))
    if not names:
        raise InputError("No vehicle keeps to this lane behind another.")
    return names, np.array(by_position), np.array(by_time)
