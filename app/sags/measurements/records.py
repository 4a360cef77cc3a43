"""The rows of a table with one for each record of a vehicle: whose they are, and on which road."""

import math
import re
from dataclasses import replace
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from app.base.files.choosing import one_direction, one_of
from app.base.files.reader import missing_columns
from app.base.files.spelling import listed, squeezed
from app.base.files.table import Table
from app.sags import limits
from app.sags.columns import (
    length_unit_of,
    metres,
    note_unit,
    passed_over_as_totals,
    unit_above,
    without_totals,
)
from app.sags.measurements.clocks import readings
from app.sags.measurements.measured import GridOptions
from app.sags.measurements.titles import SUMMARY
from models.arrays import Indices, Mask, Series
from models.errors import InputError, Message

SENSES = {"increasing": 1, "decreasing": -1}
_MOST_DIRECTIONS = 4


def on_one_road(table: Table, options: GridOptions, warnings: list[Message]) -> tuple[Table, Mask]:
    """The rows of the vehicles that use the chosen lane, and which of those rows are in it."""
    if "vehicle" not in table:
        if len(table.sources) < 2:
            raise missing_columns(table.upload, ["vehicle"])
        table = table.with_sheets_as("vehicle", lambda source: source.name)
        table.upload.note(Message("Each sheet or file was taken as one vehicle or run."))
    table = without_totals(table, "vehicle")
    table = passed_over_as_totals(table, table.matches("vehicle", SUMMARY))
    if len(sites := _sites(table)) > 1:
        raise InputError(
            "The records are from several sites: %(names)s. Keep one.", names=listed(sites)
        )
    if "run" in table and _are_rivals(table, table.columns["run"].codes):
        raise InputError(
            "The records are from several runs: %(names)s. Keep one.",
            names=listed(table.distinct("run")),
        )
    # A compass heading is no choice of carriageway.
    if "direction" in table and len(table.distinct("direction")) > _MOST_DIRECTIONS:
        table = replace(table, columns={n: c for n, c in table.columns.items() if n != "direction"})
    if options.direction not in SENSES:
        table, _ = one_direction(table, options.direction or "")
    sheets = table.source_codes
    if "lane" not in table and sheets is not None and (options.lane or _are_rivals(table, sheets)):
        table = table.with_sheets_as("lane", lambda source: source.name)
    if "lane" not in table and (
        doubtful := [t for t in table.passed_over if re.search("(?i)lane|車線", t)]
    ):
        warnings.append(
            Message(
                "All rows were taken as one lane. If “%(column)s” tells lanes apart, call it lane.",
                column=doubtful[0],
            )
        )
    chosen, _ = one_of(table, "lane", options.lane or "", key=_lane_key)
    table = table.where(table.holds("vehicle", chosen.distinct("vehicle")))
    if "lane" not in table:
        return table, np.ones(len(table), bool)
    return table, table.holds("lane", chosen.distinct("lane"))


def _sites(table: Table) -> list[str]:
    """Roads are separate sites, unless vehicles drive from one on to another."""
    if "site" in table:
        return table.distinct("site")
    if "route" not in table:
        return []
    pairs = set(zip(table.texts("vehicle"), table.texts("route"), strict=True))
    return table.distinct("route") if len(pairs) == len(table.distinct("vehicle")) else []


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
    note_unit(table, "position_m", named or unit or usual)
    return metres(table, "position_m", named or unit or usual)


def values_along(table: Table, axis: str, options: GridOptions, warnings: list[Message]) -> Series:
    """Metres or seconds, in a table that has no speeds to check them by."""
    if axis == "position_m":
        return positions_m(table, options.unit, warnings)
    refuse_unused(options, "unit")
    reading = next(readings(table, axis))
    reading.tell(table, axis, warnings)
    return reading.time_s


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


def _lane_key(text: str) -> str:
    return "-" * text.startswith("-") + squeezed(re.sub(r"^0+(?=\d)|(?<=\d)[.,]0+$", "", text))


def _are_rivals(table: Table, codes: NDArray[np.int32]) -> bool:
    """Sheets or runs are one road's if each has one vehicle, or begins when the last has ended."""
    groups = np.split(np.argsort(codes), np.cumsum(np.unique(codes, return_counts=True)[1])[:-1])
    vehicles = [len(np.unique(table.columns["vehicle"].codes[rows])) for rows in groups]
    if len(groups) < 2 or max(vehicles) == 1:
        return False
    clock = next((name for name in ("time_s", "frame") if name in table), None)
    if not clock:
        return sum(vehicles) > len(table.distinct("vehicle"))
    time_s = np.nan_to_num(next(readings(table, clock)).time_s)
    spans = sorted((time_s[rows].min(), time_s[rows].max()) for rows in groups)
    return any(after[0] < before[1] for before, after in pairwise(spans))
