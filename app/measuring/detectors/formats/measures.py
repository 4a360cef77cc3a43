"""A table's flows and speeds, whichever columns they are in."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from app.base.files import wholes
from app.base.files.quantities import with_period_in_title
from app.base.files.spelling import listed, squeezed
from app.base.files.table import Cells, Table
from app.measuring.detectors.formats import titles
from app.measuring.detectors.formats.notes import listing, only_one
from app.measuring.detectors.formats.part_columns import Measure, by_lane
from app.measuring.detectors.formats.part_notes import classes_note
from app.measuring.detectors.formats.units import Units, is_npmrds
from models.arrays import Series
from models.errors import InputError, Message


@dataclass(frozen=True, eq=False)
class Measured:
    """Each row's flow and speed, for the whole road or for each lane that has columns."""

    lanes: dict[str, tuple[Series, Series]]
    flow_per_s: int | None


def measured(
    table: Table, names: Mapping[Measure, str], units: Units, length_km: Series, by_lanes: bool
) -> Measured:
    """`by_lanes` says that the rows are single lanes."""
    if "flow per lane" in table and not any(measure.quantity == "flow" for measure in names):
        names = {**names, Measure("flow"): "flow per lane"}
    for name in (name for measure, name in names.items() if measure.quantity == "flow"):
        table = with_period_in_title(table, name)
    values = {
        measure: _flows(table, name, by_lanes)
        for measure, name in names.items()
        if measure.quantity == "flow"
    }
    if (whole := names.get(Measure("flow"))) and not titles.is_per_lane(table.columns[whole].title):
        wholes.check_total(table, whole)
    counted = [table.columns[names[m]].title for m in values if np.isfinite(values[m]).any()]
    parts = [m for m in names if m.quantity == "speed" and m != Measure("speed")]
    values |= {measure: units.speeds_kmh(table, names[measure]) for measure in parts}
    if not parts:
        values[Measure("speed")] = _speeds(table, names.get(Measure("speed")), units, length_km)
    if classes := {measure.vehicles for measure in values} - {""}:
        table.upload.note_for_all(classes_note(classes))
    if not counted:
        table.upload.note_for_all(_no_flow_note(table))
    return Measured(by_lane(values), units.flow_per_s(table, sorted(counted)) if counted else None)


def with_items_apart(table: Table, units: Units) -> tuple[Table, dict[Measure, str]]:
    """Where one column holds speeds and flows, each gets its own. They stay on different rows."""
    values = table.columns["value"]
    if "item" not in table:
        table = table.with_sheets_as(
            "item", lambda source: _quantity_in(source.name, source.caption)
        )
    items = table.distinct("item")
    if items == [""] and units.options.speed_unit:
        return _renamed(table, {"speed": replace(values, title="speed")})
    columns = {}
    for column in (titles.SPEED, titles.FLOW):
        found = [item for item in items if re.fullmatch(column.pattern, squeezed(item))]
        if len(found) > 1:
            raise table.error(int(table.holds("item", found[1:]).argmax()), "item", only_one(found))
        if found:
            codes = np.where(table.holds("item", found), values.codes, len(values.texts))
            columns[column.name] = Cells(found[0], [*values.texts, ""], codes, values.origins)
    if "speed" not in columns:
        raise InputError(
            "%(file)s: no title says that its numbers are speeds. If they are, give their unit.",
            field="speed_unit",
            file=table.upload.name,
        )
    taken = [cells.title for cells in columns.values()]
    if others := set(items) - {*taken}:
        fact = Message(
            "Rows of other quantities were passed over: %(names)s.", names=listing(others)
        )
        table.upload.note_for_all(fact)
    table, names = _renamed(table, {n: _with_unit(table, cells) for n, cells in columns.items()})
    return table.where(table.holds("item", taken)), names


def _with_unit(table: Table, cells: Cells) -> Cells:
    own = table.where(table.holds("item", [cells.title]))
    if len(units := own.distinct("unit") if "unit" in table else [""]) > 1:
        raise own.error(0, "unit", only_one(units))
    return replace(cells, title=f"{cells.title} {units[0]}".strip())


def _renamed(table: Table, columns: dict[str, Cells]) -> tuple[Table, dict[Measure, str]]:
    return table.with_columns(columns), {Measure(n): n for n in columns}


def _quantity_in(*texts: str) -> str:
    patterns = f"{titles.SPEED.pattern}|{titles.FLOW.pattern}"
    return next((text for text in texts if re.fullmatch(patterns, squeezed(text[:200]))), "")


def _flows(table: Table, name: str, by_lanes: bool) -> Series:
    flow, title = table.numbers(name, whole=True, unit="台"), table.columns[name].title
    if name == "flow" and not (by_lanes or titles.is_per_lane(title)):
        wholes.check_not_per_lane(table)
    if name == "flow" and not by_lanes and "class" not in table:
        wholes.check_all_vehicles(table)
    wholes.check_one_way(table, "carriageway")
    if by_lanes or name not in ("flow", "flow per lane") or not titles.is_per_lane(title):
        return flow
    if "lanes" in table:
        fact = Message("“%(column)s” was multiplied by the number of lanes.", column=title)
        flow = flow * table.numbers("lanes", low=1, high=20)
    else:
        fact = Message(
            "“%(column)s” is for one lane. Add a column “lanes” to use it.", column=title
        )
        flow = np.full(len(table), np.nan)
    table.upload.note_for_all(fact)
    return flow


def _speeds(table: Table, name: str | None, units: Units, length_km: Series) -> Series:
    """From the speed, and where that is missing or names no unit, from the travel time."""
    is_timed = "travel time" in table and np.isfinite(length_km).any()
    speed_kmh = np.full(len(table), np.nan)
    if name and (not is_timed or units.speed_unit(table, name)):
        speed_kmh = units.speeds_kmh(table, name)
    elif not is_timed:
        raise table.upload.error(
            Message("Travel times need each section’s length, or its from and to posts.")
        )
    if is_timed and (np.isnan(speed_kmh).any() or is_npmrds(table)):
        hours = units.hours(table)
        # The check names a time of zero or less as the fault that it is.
        timed_kmh = np.where(hours < 1e-9, hours.clip(max=0), length_km / hours.clip(1e-9))
        # NPMRDS rounds its speeds, and its “average_speed” is a historical one.
        is_better = np.isnan(speed_kmh) | (is_npmrds(table) & np.isfinite(timed_kmh))
        speed_kmh = np.where(is_better, timed_kmh, speed_kmh)
    return speed_kmh


def _no_flow_note(table: Table) -> Message:
    if not table.passed_over:
        return Message("No flow was read, only speeds.")
    return Message(
        "No flow was read, only speeds. If one of these holds it, call it flow_vph or volume: "
        "%(names)s.",
        names=listed(table.passed_over),
    )
