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
from models.errors import InputError, Message
from models.sags.cleaning import leader_first
from models.sags.lanes import Stay, headways_among_changes, with_unseen_changes
from models.sags.trajectories import headways_by_position, headways_by_time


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
        names, by_position, by_time = headways_among_changes(platoon, stays, positions_m, times_s)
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
