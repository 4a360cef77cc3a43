"""The rows of a table with one for each record of a vehicle: whose they are, and on which road."""

import math
from dataclasses import replace

import numpy as np

from app.base.files.choosing import one_direction, one_of, with_directions_from
from app.base.files.rows import without_totals
from app.base.files.table import Table
from app.base.files.titles import SECONDS, unit_in
from app.sags import limits
from app.sags.columns import length_unit_of, other_columns, unit_above
from app.sags.measurements.clocks import readings
from app.sags.measurements.groups import check_one_group, chosen_group, group_key, has_namesakes
from app.sags.measurements.measured import GridOptions
from app.sags.measurements.titles import SUMMARY, lacking
from app.sags.station_numbers import stations_m
from models.arrays import Indices, Mask, Series
from models.errors import InputError, Message

SENSES = {"increasing": 1, "decreasing": -1}
SHORTEST_TRIP_M = 30
_MOST_DIRECTIONS = 4
_LONGEST_STEP_S = 10


def on_one_road(table: Table, options: GridOptions) -> tuple[Table, Mask]:
    """The rows of the vehicles that use the chosen lane, and which of those rows are in it."""
    table = _with_vehicles(table)
    # A compass heading is no choice of carriageway.
    if "direction" in table and len(table.distinct("direction")) > _MOST_DIRECTIONS:
        table = table.without("direction")
    if options.direction not in SENSES:
        table = with_directions_from(table, "direction", *other_columns(table))
        table, _ = one_direction(table, options.direction or "")
    # Without a column of lanes, a sheet or a course may be given as the lane.
    is_group = "lane" not in table and (other_columns(table) or "sheet" in table)
    for wanted in filter(None, [options.group, options.lane if is_group else None]):
        table = chosen_group(table, wanted)
    chosen, _ = one_of(table, "lane", "" if is_group else options.lane or "", key=group_key)
    check_one_group(chosen)
    if "lane" not in table or has_namesakes(table, "lane"):
        return chosen, np.ones(len(chosen), bool)
    table = table.where(table.holds("vehicle", chosen.distinct("vehicle")))
    return table, table.holds("lane", chosen.distinct("lane"))


def _with_vehicles(table: Table) -> Table:
    if "vehicle" not in table:
        if len(table.sources) < 2:
            raise lacking(table.upload, "vehicle", table.passed_over)
        table = table.with_sheets_as("vehicle", lambda source: source.name)
        table.upload.note(Message("Each sheet or file was taken as one vehicle or run."))
    elif table.sources[1:]:
        table = table.with_sheets_as("sheet", lambda source: source.name)
    return without_totals(table, "vehicle", called=SUMMARY)


def rows_by_vehicle(table: Table, usable: Series) -> dict[str, Indices]:
    """In the order of first appearance, less the rows in which `usable` is NaN."""
    table.require("vehicle")
    numbers: dict[str, int] = {}
    owner = np.array([numbers.setdefault(name, len(numbers)) for name in table.texts("vehicle")])
    limits.check_count(len(numbers), limits.VEHICLES, Message("vehicles"))
    groups = np.split(np.argsort(owner, kind="stable"), np.cumsum(np.bincount(owner))[:-1])
    return {name: rows[~np.isnan(usable[rows])] for name, rows in zip(numbers, groups, strict=True)}


def positions_m(
    table: Table, unit: str | None, warnings: list[Message], usual: str = "m"
) -> Series:
    """In the unit of the title, or else in the one given, or else the caption's or usual one."""
    named, usual = length_unit_of(table, "position_m"), unit_above(table) or usual
    if named and unit and named != unit:
        warnings.append(Message("The file names its units, so %(unit)s is not used.", unit=unit))
    return stations_m(table, "position_m", named or unit or usual, None, warnings)


def states_unit(table: Table, options: GridOptions) -> bool:
    """Of the positions."""
    return bool(options.unit or length_unit_of(table, "position_m") or unit_above(table))


def assumed_unit(table: Table, name: str) -> Message:
    return Message(
        "“%(column)s” names no unit, so %(unit)s is assumed.",
        column=table.columns[name].title,
        unit=name[-1],
    )


def values_along(table: Table, axis: str, options: GridOptions, warnings: list[Message]) -> Series:
    """Metres or seconds, in a table that has no speeds to check them by."""
    if axis == "position_m":
        along = positions_m(table, options.unit, warnings)
        if is_bare := not states_unit(table, options):
            warnings.append(assumed_unit(table, axis))
        is_odd = is_bare and 0 < _span(along) < SHORTEST_TRIP_M
    else:
        refuse_unused(options, "unit")
        first, *others = readings(table, axis)
        # Times that span less than a second are a spreadsheet's fractions of a day.
        reading = others[-1] if others and _span(first.time_s) < 1 else first
        replace(reading, is_guess=False).tell(table, axis, warnings)
        along = reading.time_s
        is_bare = reading.form == "s" and not unit_in(table.columns[axis].title, SECONDS)
        is_odd = is_bare and _span(along) > _LONGEST_STEP_S * len(np.unique(along))
    if is_odd:
        raise InputError(
            "“%(column)s” names no unit, and its steps are unlikely in %(unit)s. "
            "Put the unit in its title, as in time_ms or position_km.",
            column=table.columns[axis].title,
            unit=axis[-1],
        )
    return along


def _span(values: Series) -> float:
    known = values[~np.isnan(values)]
    return float(np.ptp(known)) if len(known) else 0


def refuse_unused(options: GridOptions, *names: str) -> None:
    for name in names:
        if getattr(options, name):
            raise InputError("Nothing in this file fits this option. Leave it out.", field=name)


def spaced(low: float, high: float, step: float, rows: int) -> Series:
    """The multiples of `step` from `low` to `high`."""
    first, last = math.ceil(low / step - 1e-9), math.floor(high / step + 1e-9)
    count = last - first + 1
    if count > limits.COLUMNS or count * rows > limits.CELLS:
        raise InputError(
            "A step of %(step)s makes %(count)s columns, which is too many. Choose a longer step.",
            step=f"{step:g}",
            count=f"{count:,}",
        )
    return (first * step + step * np.arange(max(count, 0), dtype=float)).round(9)
