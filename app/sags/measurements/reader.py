"""Tell what a table of measurements holds, and read it."""

import re
from itertools import islice

from app.base.files.reader import read_table
from app.base.files.sheets import sheets_of
from app.base.files.spelling import squeezed
from app.base.files.upload import Upload
from app.sags.columns import in_file
from app.sags.measurements import records
from app.sags.measurements.headway_matrix import matrix_headways
from app.sags.measurements.headway_tables import long_headways, wide_headways
from app.sags.measurements.measured import GridOptions, Measured
from app.sags.measurements.trajectory_table import from_trajectories


def read_measurements(upload: Upload, options: GridOptions, axis: str = "position_m") -> Measured:
    """`axis` is what the columns of a bare matrix are taken to be."""
    with in_file(upload):
        layout = _layout(upload)
        if layout == "matrix":
            return matrix_headways(upload, options, axis)
        if layout in ("position_m", "time_s"):
            column = records.TIME if layout == "time_s" else records.POSITION
            return wide_headways(read_table(upload, [column], keep_others=True), column.name)
        if layout == "trajectories":
            columns = [records.VEHICLE, records.TIME, records.POSITION, records.LANE]
            return from_trajectories(
                records.one_lane(read_table(upload, columns), options), options
            )
        column = records.TIME if layout == "headways by time_s" else records.POSITION
        table = read_table(upload, [records.VEHICLE, column, records.HEADWAY, records.LANE])
        return long_headways(records.one_lane(table, options), column.name, options)


def _layout(upload: Upload) -> str:
    known = (records.VEHICLE, records.TIME, records.POSITION, records.HEADWAY)
    for sheet in sheets_of(upload):
        for row in islice(sheet.rows, 100):
            titles = [title for cell in row[:2000] if (title := squeezed(cell[:200]))]
            vehicle, time, position, headway = (
                any(re.fullmatch(column.pattern, title) for title in titles) for column in known
            )
            if len(titles) < 3 or not (time or position):
                continue
            # One driver's runs share no clock, so only their own headways can be used.
            has_runs = any(re.fullmatch(records.RUNS, title) for title in titles)
            if vehicle and time and position and not (headway and has_runs):
                return "trajectories"
            if headway:
                return "headways by position_m" if position else "headways by time_s"
            if vehicle or (time and position):
                return "trajectories"  # Reading it as such names the column that is missing.
            return "position_m" if position else "time_s"
    return "matrix"
