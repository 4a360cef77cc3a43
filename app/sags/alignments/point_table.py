"""Profiles as a table with a row for each PVI or level."""

from dataclasses import replace

import numpy as np

from app.base.files.rows import passed_over_as_totals, without_totals
from app.base.files.table import Table
from app.base.files.upload import Upload
from app.sags import limits
from app.sags.alignments import doubtful_columns as doubtful
from app.sags.alignments.alignment import AlignmentOptions, Points
from app.sags.alignments.curve_ends import with_curves_from_ends
from app.sags.alignments.curves import trusting_lengths
from app.sags.alignments.point_titles import BY_DIRECTION, CURVES, LENGTHS, POINT_COLUMNS
from app.sags.alignments.sideways import turned_upright
from app.sags.alignments.table_roads import roads_in
from app.sags.columns import (
    fullest_header,
    length_unit_of,
    metres,
    read_with_others,
    rows_named,
    unit_above,
)
from app.sags.station_numbers import stations_m
from models.arrays import Series
from models.errors import InputError, Message
from models.sags.ordering import MANY_LEVELS
from models.sags.profile import Pvi

_AMERICAN_STATION = r"\d+\+\d\d(\.\d\d?)?"
# What terrain models and GIS write where they have no height.
_NO_LEVEL = r"(-9999+|-3276[78])([.,]0*)?|"


def read_point_table(
    upload: Upload, options: AlignmentOptions, warnings: list[Message]
) -> list[Points]:
    """A profile for each sheet, and for each road or direction that a column names."""
    table = doubtful.without_the_plan(without_totals(_read(upload), "label", "road"))
    limits.check_count(len(table), limits.LEVELS, Message("rows"))
    if "congests" in table.passed_over:
        raise InputError("This is a list of screened sags. Give the alignment that it came from.")
    has_curves = any(name in table and not table.is_blank(name).all() for name in CURVES)
    is_blank = table.matches("elevation_m", _NO_LEVEL)
    if is_blank.any() and not has_curves and (~is_blank).sum() >= MANY_LEVELS:
        rows = rows_named(table, is_blank)
        warnings.append(Message("Rows passed over for having no elevation: %(rows)s.", rows=rows))
        table = table.where(~is_blank)
    table.require("station_m")
    table.require("elevation_m")
    doubtful.check_one_block(table)
    if not has_curves:
        doubtful.check_unread_columns(table)
    warnings += doubtful.about_radii(table)

    units = _units(table, options.unit, warnings)
    station_m = stations_m(
        table, "station_m", units["station_m"], options.station_pitch_m, warnings
    )
    values = np.column_stack([station_m, *_other_lengths_m(table, units)])
    roads = roads_in(table, station_m)
    limits.check_count(len(roads), limits.PROFILES, Message("profiles"))
    return [_points(names, table.where(rows), values[rows]) for names, rows in roads.items()]


def _read(upload: Upload) -> Table:
    try:
        return read_with_others(upload, POINT_COLUMNS, [BY_DIRECTION])
    except InputError as error:
        header = fullest_header(upload, POINT_COLUMNS, [BY_DIRECTION])
        if {"station_m", "elevation_m"} <= header.names:
            raise
        if upright := turned_upright(upload):
            return read_with_others(upright, POINT_COLUMNS, [BY_DIRECTION])
        raise InputError(
            "%(reason)s Each point needs a row or a column, with its distance along the road "
            "titled station_m and its height titled elevation_m. "
            "Map coordinates or grades alone are not enough.",
            field="file",
            reason=error.message,
        ) from None


def _units(table: Table, given: str | None, warnings: list[Message]) -> dict[str, str]:
    """A column is in its title's unit, or the option's or caption's, or in feet if another is."""
    named = {name: length_unit_of(table, name) for name in LENGTHS if name in table}
    if given and all(named.values()) and given not in named.values():
        warnings.append(Message("The file names its units, so %(unit)s is not used.", unit=given))
    # No other unit serves for both stations and elevations.
    if not given and (above := unit_above(table)) in ("m", "ft", "usft"):
        given = above
    usual = given or next((each for each in named.values() if each in ("ft", "usft")), "m")
    is_imperial = named["station_m"] == "mi" or (
        not any(named.values())
        and table.columns["elevation_m"].title.isascii()
        and table.matches("station_m", _AMERICAN_STATION).all()
    )
    if is_imperial and not given and not named["elevation_m"] and usual == "m":
        raise InputError(
            "“%(column)s” names no unit, and beside these stations could be in feet or metres. "
            "Say which.",
            field="unit",
            column=table.columns["elevation_m"].title,
        )
    if not given and not any(named.values()):
        warnings.append(Message("The file names no unit, so %(unit)s is assumed.", unit=usual))
    return {name: unit or usual for name, unit in named.items()}


def _other_lengths_m(table: Table, units: dict[str, str]) -> list[Series]:
    def column(name: str, low: float = 0) -> Series:
        known = metres(table, name, units[name], low) if name in table else np.zeros(len(table))
        return np.nan_to_num(known)

    # K is the length for each per cent of change in grade.
    radius_m = np.abs(column("radius_m", -1e9))
    radius_m = np.where(radius_m, radius_m, 100 * column("k"))
    others = ("curve_length_m", "length_in_m", "length_out_m", "sight_distance_m")
    return [column("elevation_m", -1e9), radius_m, *map(column, others)]


def _points(names: tuple[str, ...], table: Table, values: Series) -> Points:
    # A total without a label still shows by being the sum of the rows above it.
    if len(values) > 3 and np.allclose(values[-1, :2], values[:-1, :2].sum(axis=0), 1e-9, 0.01):
        is_last = np.arange(len(values)) == len(values) - 1
        table, values = passed_over_as_totals(table, is_last), values[:-1]
    if len(values) > 2:
        doubtful.check_stated_grades(table, *values.T[:2])
        doubtful.check_curve_lengths(table, values[:, 0], values[:, 3])
    doubts: list[Message] = []
    pvis = trusting_lengths([_pvi(*row) for row in values.tolist()], doubts)
    # In a table the radius is the rounded one of the two.
    pvis = [replace(pvi, radius_m=None) if pvi.curve_length_m else pvi for pvi in pvis]
    name = " / ".join(filter(None, names))
    if "label" in table:
        table, pvis = with_curves_from_ends(table, pvis)
    points = Points(name, pvis, road=name, aliases=names, warnings=tuple(doubts))
    return points.in_running_order(lambda row, reason: table.error(row, "station_m", reason))


def _pvi(
    station: float,
    elevation: float,
    radius: float,
    length: float,
    length_in: float,
    length_out: float,
    sight: float,
) -> Pvi:
    if not length and bool(length_in) != bool(length_out):
        length, length_in, length_out = 2 * (length_in + length_out), 0, 0
    part_in = (length_in or max(length - length_out, 0)) if length_in or length_out else None
    length = max(length, length_in + length_out)
    return Pvi(station, elevation, length, part_in, radius or None, sight or None)
