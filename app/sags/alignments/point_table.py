"""Profiles as a table with a row for each PVI or level."""

import re
from dataclasses import replace
from functools import partial

import numpy as np

from app.base.files.spelling import squeezed
from app.base.files.table import Table
from app.base.files.titles import words_of
from app.base.files.upload import Upload
from app.sags import limits
from app.sags.alignments.alignment import AlignmentOptions, Points
from app.sags.alignments.curve_ends import with_curves_from_ends
from app.sags.alignments.curves import disagreements
from app.sags.alignments.ordering import MANY_LEVELS, in_running_order
from app.sags.alignments.point_titles import BY_DIRECTION, LENGTHS, POINT_COLUMNS, VERTICAL
from app.sags.alignments.table_roads import roads_in
from app.sags.columns import (
    length_unit_of,
    metres,
    note_unit,
    passed_over_as_totals,
    read_with_others,
    rows_named,
    unit_above,
    without_totals,
)
from app.sags.station_numbers import numbered_stations_m
from models.arrays import Series
from models.errors import InputError, Message
from models.sags.profile import Pvi

_CURVES = ("curve_length_m", "half_length_m", "radius_m", "k", "length_in_m", "length_out_m")
_OF_CURVES = re.compile(r"curve.* (length|l)\b|length.* curve|\b(vcl?|lvc)\b|曲線長|縦断曲線")
_OF_THE_PLAN = re.compile("horizontal|plan|spiral|transition|平面|緩和")


def read_point_table(
    upload: Upload, options: AlignmentOptions, warnings: list[Message]
) -> list[Points]:
    """A profile for each sheet, and for each road or direction that a column names."""
    table = read_with_others(upload, POINT_COLUMNS, [BY_DIRECTION])
    table = without_totals(table, "label", "road")
    limits.check_count(len(table), limits.LEVELS, Message("rows"))
    if "congests" in table.passed_over:
        raise InputError("This is a list of screened sags. Give the alignment that it came from.")
    has_curves = any(name in table and not table.is_blank(name).all() for name in _CURVES)
    is_blank = table.is_blank("elevation_m")
    if is_blank.any() and not has_curves and (~is_blank).sum() >= MANY_LEVELS:
        rows = rows_named(table, is_blank)
        warnings.append(Message("Rows passed over for having no elevation: %(rows)s.", rows=rows))
        table = table.where(~is_blank)
    if not has_curves and len(table) < MANY_LEVELS:
        _refuse_unread_curves(table)
    table.require("station_m")
    table.require("elevation_m")
    warnings += _about_radii(table)

    units = _units(table, options.unit, warnings)
    station_m = numbered_stations_m(
        table, "station_m", units["station_m"], options.station_pitch_m, warnings
    )
    if station_m is None:
        station_m = metres(table, "station_m", units["station_m"])
        note_unit(table, "station_m", units["station_m"])
    note_unit(table, "elevation_m", units["elevation_m"])
    values = np.column_stack([station_m, *_other_lengths_m(table, units)])
    roads = roads_in(table, station_m)
    limits.check_count(len(roads), limits.PROFILES, Message("profiles"))
    return [_points(names, table.where(rows), values[rows]) for names, rows in roads.items()]


def _refuse_unread_curves(table: Table) -> None:
    for title in table.passed_over:
        if _OF_CURVES.search(words_of(title)) and not _OF_THE_PLAN.search(words_of(title)):
            raise InputError(
                "“%(column)s” may hold the vertical curves, but its title is not known. "
                "Give their whole lengths as curve_length_m, or remove it.",
                column=title,
            )


def _units(table: Table, given: str | None, warnings: list[Message]) -> dict[str, str]:
    """A column is in its title's unit, or the option's or caption's, or in feet if another is."""
    named = {name: length_unit_of(table, name) for name in LENGTHS if name in table}
    if given and all(named.values()) and given not in named.values():
        warnings.append(Message("The file names its units, so %(unit)s is not used.", unit=given))
    given = given or unit_above(table)
    usual = given or next((each for each in named.values() if each in ("ft", "usft")), "m")
    if not given and not any(named.values()):
        warnings.append(Message("The file names no unit, so %(unit)s is assumed.", unit=usual))
    if not given and named["station_m"] == "mi" and not named["elevation_m"] and usual == "m":
        raise InputError(
            "“%(column)s” names no unit, and beside miles could be in feet or metres. Say which.",
            field="unit",
            column=table.columns["elevation_m"].title,
        )
    return {name: unit or usual for name, unit in named.items()}


def _other_lengths_m(table: Table, units: dict[str, str]) -> list[Series]:
    def column(name: str, low: float = 0) -> Series:
        known = metres(table, name, units[name], low) if name in table else np.zeros(len(table))
        return np.nan_to_num(known)

    # K is the length for each per cent of change in grade.
    radius_m = np.abs(column("radius_m", -1e9))
    radius_m = np.where(radius_m, radius_m, 100 * column("k"))
    length_m = np.maximum(column("curve_length_m"), 2 * column("half_length_m"))
    others = map(column, ("length_in_m", "length_out_m", "sight_distance_m"))
    return [column("elevation_m", -1e9), radius_m, length_m, *others]


def _about_radii(table: Table) -> list[Message]:
    """On drawings, a bare radius is the plan's as often as the profile's."""
    plans = [title for title in table.passed_over if squeezed(title).startswith("曲線半径")]
    length = table.columns["curve_length_m"].title if "curve_length_m" in table else ""
    if plans and squeezed(length).startswith("曲線長"):
        fact = Message(
            "“%(column)s” was taken as the vertical curves’ length. "
            "If it is the plan’s, remove it.",
            column=length,
        )
        return [fact]
    if length or any(name in table for name in ("half_length_m", "length_in_m", "k")):
        return []
    if "radius_m" in table:
        title = table.columns["radius_m"].title
        fact = Message(
            "“%(column)s” was taken as the vertical curves’ radius. "
            "If it is the plan’s, remove it.",
            column=title,
        )
        return [] if squeezed(title).startswith(VERTICAL) or "vcr" in squeezed(title) else [fact]
    return [
        Message(
            "“%(column)s” was taken as the plan’s radius, and passed over. If it is the vertical "
            "curves’, call it 縦断曲線半径 or vertical_radius_m.",
            column=title,
        )
        for title in plans
    ]


def _points(names: tuple[str, ...], table: Table, values: Series) -> Points:
    # A total without a label still shows by being the sum of the rows above it.
    if len(values) > 3 and np.allclose(values[-1, :2], values[:-1, :2].sum(axis=0), 1e-9, 0.01):
        is_last = np.arange(len(values)) == len(values) - 1
        table, values = passed_over_as_totals(table, is_last), values[:-1]
    pvis = [_pvi(*row) for row in values.tolist()]
    name = " / ".join(filter(None, names))
    doubts = disagreements(pvis, values[:, 2].tolist())
    if "label" in table:
        table, pvis = with_curves_from_ends(table, pvis)
    points = Points(name, pvis, road=name, aliases=names, warnings=doubts)
    return in_running_order(points, partial(_fault, table))


def _fault(table: Table, row: int, reason: Message) -> InputError:
    return table.error(row, "station_m", reason)


def _pvi(
    station: float,
    elevation: float,
    radius: float,
    length: float,
    length_in: float,
    length_out: float,
    sight: float,
) -> Pvi:
    point = Pvi(station, elevation, length, sight_distance_m=sight or None)
    if length_in or length_out:
        length_in = length_in or max(length - length_out, 0)
        return replace(
            point, curve_length_m=max(length, length_in + length_out), length_in_m=length_in
        )
    return replace(point, radius_m=radius) if radius and not length else point
