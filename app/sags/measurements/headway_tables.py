"""Headways that are measured already: a row for each, or a column for each run."""

from typing import Literal

import numpy as np

from app.base.files.table import Table
from app.sags import limits
from app.sags.measurements.measured import Grid, GridOptions, Measured
from app.sags.measurements.records import (
    LONGEST_HEADWAY_S,
    rows_by_vehicle,
    seconds,
    spaced,
    values_along,
)
from models.arrays import Series
from models.errors import InputError, Message
from models.sags.cleaning import resampled


def long_headways(table: Table, axis: str, options: GridOptions) -> Measured:
    """Records that share no even grid are interpolated to one."""
    at, headways_s = values_along(table, axis), headways_in(table, "headway_s")
    runs = {name: rows for name, rows in rows_by_vehicle(table, at + headways_s) if len(rows)}
    if not runs:
        raise InputError("There are no rows of data.")
    for name, rows in runs.items():
        if len(np.unique(at[rows])) < len(rows):
            raise InputError("Run %(name)s has two headways at one place or time.", name=name)
    along = np.unique(at[~np.isnan(at)])
    step = options.spacing_m if axis == "position_m" else options.time_step_s
    warnings = []
    if not is_even(along):
        along = spaced(along[0], along[-1], step, len(runs))
        warnings.append(Message("The records were interpolated to steps of %(n)s.", n=f"{step:g}"))
    limits.check_cells(len(runs), len(along), "")
    matrix = np.array([resampled(at[rows], headways_s[rows], along) for rows in runs.values()])
    return measured_on(list(runs), axis, along, matrix, warnings)


def wide_headways(table: Table, axis: str) -> Measured:
    """A column in which nothing starts like a number is a remark."""
    table.require(axis)
    along = values_along(table, axis)
    runs = [
        name
        for name, cells in table.columns.items()
        if name != axis and any(text.lstrip("+-.,")[:1].isdigit() for text in cells.texts)
    ]
    limits.check_count(len(runs), limits.VEHICLES, Message("vehicles"))
    limits.check_cells(len(runs), len(along), "")
    order = np.argsort(along) if not is_even(along) else np.arange(len(along))
    if not is_even(along[order]):
        raise InputError("The positions or times must be equally spaced, with none repeated.")
    matrix = np.array([headways_in(table, name)[order] for name in runs]).reshape(-1, len(along))
    return measured_on(
        [table.columns[name].title[:100] for name in runs], axis, along[order], matrix
    )


def measured_on(
    names: list[str],
    axis: str,
    along: Series,
    matrix: Series,
    warnings: list[Message] | None = None,
) -> Measured:
    kind: Literal["position_m", "time_s"] = "time_s" if axis == "time_s" else "position_m"
    grid = Grid(names, kind, along, matrix)
    return Measured(grid, grid, warnings or [])


def headways_in(table: Table, name: str) -> Series:
    headways_s = seconds(table, name, -LONGEST_HEADWAY_S, LONGEST_HEADWAY_S)
    if (is_wrong := headways_s <= 0).any():
        reason = Message("A headway must be above zero. Leave the cell empty if it is missing.")
        raise table.error(int(is_wrong.argmax()), name, reason)
    return headways_s


def is_even(along: Series) -> bool:
    steps = np.diff(along)
    return len(steps) == 0 or bool(np.abs(steps - steps.mean()).max() < 0.01 * abs(steps.mean()))
