"""Tell what a table of measurements holds, and read it."""

import re
from dataclasses import replace
from itertools import islice

from app.base.files.sheets import sheets_of
from app.base.files.spelling import squeezed
from app.base.files.titles import DATE, DIRECTION, Column
from app.base.files.upload import Upload
from app.sags.columns import fullest_header, in_file, read_every_sheet, read_with_others
from app.sags.measurements import titles
from app.sags.measurements.headway_matrix import matrix_headways
from app.sags.measurements.headway_tables import long_headways
from app.sags.measurements.measured import GridOptions, Measured
from app.sags.measurements.ngsim import ngsim_without_header
from app.sags.measurements.titles import FRAME, HEADWAY, LANE, POSITION, SPEED, TIME, VEHICLE
from app.sags.measurements.trajectory_table import from_trajectories
from app.sags.measurements.wide_table import from_wide_table
from models.errors import Message


def read_measurements(upload: Upload, options: GridOptions, axis: str = "position_m") -> Measured:
    """`axis` is what the columns of a bare matrix are taken to be."""
    with in_file(upload, *GridOptions.model_fields):
        if upload.head()[:200].lstrip(b"\xef\xbb\xbf \t\r\n").startswith((b"<", b"{")):
            raise upload.error(
                Message(
                    "This is XML or JSON, such as GPX, which is not read. "
                    "Export a table with the columns vehicle, time_s and position_m."
                )
            )
        if table := ngsim_without_header(upload):
            return from_trajectories(table, options, titles.NGSIM)
        header = fullest_header(upload, [VEHICLE, TIME, FRAME, POSITION, HEADWAY])
        names, found = header.names, header.titles
        road = [titles.vehicle_column(found), LANE, DIRECTION, DATE]
        has_clock, has_place = bool(names & {"time_s", "frame"}), "position_m" in names
        # One driver's runs share no clock, so only their own headways can be used.
        has_runs = any(re.fullmatch(titles.RUNS, squeezed(title)) for title in found)
        is_platoon = {"vehicle", "position_m"} <= names and has_clock and not has_runs
        is_long = all(len(header.fitting.get(n, [])) < 3 for n in ("headway_s", "position_m"))
        if is_long and "headway_s" in names and not is_platoon and (has_place or "time_s" in names):
            along = POSITION if has_place else TIME
            table = read_with_others(upload, [along, HEADWAY, *road])
            return long_headways(table, along.name, options)
        if is_long and has_clock and has_place:
            columns = [POSITION, replace(TIME, required="frame" not in names), FRAME, *road, SPEED]
            if data_set := titles.data_set_of(found):
                table = read_every_sheet(upload, [*columns, *data_set.columns])
            else:
                table = read_with_others(upload, [*columns, titles.ACROSS])
            return from_trajectories(table, options, data_set)
        if "vehicle" in names and (has_clock or has_place):
            missing = f"{'time_s' if has_place else 'position_m'} / headway_s"
            raise titles.lacking(upload, missing, header.unread)
        if column := _axis_column(upload):
            table = read_every_sheet(upload, [column], keep_others=True)
            return from_wide_table(table, column.name, options)
        return matrix_headways(upload, options, axis)


def _axis_column(upload: Upload) -> Column | None:
    """Of a table with a column for each run."""
    for sheet in sheets_of(upload):
        for row in islice(sheet.rows, 100):
            found = [title for cell in row[:2000] if (title := squeezed(cell[:200]))]
            for title in found if len(found) > 2 else ():
                for column in (POSITION, TIME):
                    if re.fullmatch(column.pattern, title):
                        return column
    return None
