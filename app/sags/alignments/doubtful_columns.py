"""Columns of a table of points that may not be what their titles suggest."""

import re
from contextlib import suppress
from functools import reduce

import numpy as np

from app.base.files.spelling import listed, squeezed
from app.base.files.table import Table
from app.base.files.titles import words_of
from app.sags.alignments.point_titles import CURVES, ROAD_LEVEL, VERTICAL
from app.sags.columns import ALONG_THE_ROAD, LENGTH_UNIT, other_columns
from models.arrays import Series
from models.errors import InputError, Message
from models.sags.ordering import MANY_LEVELS, WIDEST_LEVELS_M

_OF_THE_PLAN = re.compile(r"horizontal|\bplan\b|spiral|transition|平面|緩和|^曲線半径(?! vcr)")
_GRADE = re.compile(r"(?i)(grade|gradient|縦断勾配|勾配)[ _]?(in|out)?[ _(\[]*(%|pct)[)\]]?")
_CURVE_START = re.compile(f"(pvc|vpc|bvc)({ALONG_THE_ROAD}){LENGTH_UNIT}")
_GRADE_OVER_M = 60
_OF_THE_GROUND = re.compile(r"ground|existing|terrain|natural|\b(o?gl|eg|gh|ngl)\b|地盤|現況")


def without_the_plan(table: Table) -> Table:
    """Under a heading such as “Horizontal curve”, a length or a radius is not the profile's."""
    titles = {name: table.columns[name].title for name in CURVES if name in table}
    plans = {name: title for name, title in titles.items() if _OF_THE_PLAN.search(words_of(title))}
    if plans:
        table.upload.note(Message("Columns passed over: %(names)s.", names=listed(plans.values())))
    return reduce(Table.without, plans, table)


def check_one_block(table: Table) -> None:
    """A long list may be folded into blocks side by side, as Station, Level, Station 2, Level 2."""
    stems = {re.sub(r"\d", "", squeezed(title)): title for title in table.passed_over}
    station, level = (table.columns[name].title for name in ("station_m", "elevation_m"))
    if {squeezed(station), squeezed(level)} <= stems.keys():
        raise InputError(
            "“%(column)s” begins a second block of points. Put the blocks one below the other, "
            "or each road on its own sheet.",
            column=stems[squeezed(station)],
        )


def check_unread_columns(table: Table) -> None:
    """In a table without curves, a column's numbers can show that it holds them, or the levels."""
    own = table.columns["elevation_m"].title
    levels = _numbers(table, "elevation_m")
    for name in other_columns(table):
        title, values = table.columns[name].title, _numbers(table, name)
        is_of_curves = _are_like_curves(values) or _CURVE_START.fullmatch(squeezed(title))
        if is_of_curves and not _OF_THE_PLAN.search(words_of(title)):
            raise InputError(
                "“%(column)s” may hold the vertical curves, but its title is not known. "
                "Give their whole lengths as curve_length_m, or remove it.",
                column=title,
            )
        is_settled = re.match(ROAD_LEVEL, squeezed(own)) or _OF_THE_GROUND.search(words_of(title))
        if not is_settled and _are_rival_levels(values, levels):
            raise InputError(
                "“%(first)s” and “%(second)s” both hold levels. "
                "Call the road’s “road level”, or remove the other.",
                first=own,
                second=title,
            )


def check_stated_grades(table: Table, station_m: Series, elevation_m: Series) -> None:
    """A column of grades shows up a wrong unit, or a wrong pitch of the stations."""
    every = max(int(_GRADE_OVER_M / (np.median(np.abs(np.diff(station_m))) or 1)), 1)
    runs_m, rises_m = np.diff(station_m[::every]), np.diff(elevation_m[::every])
    grades_pct = np.abs(100 * rises_m[runs_m != 0] / runs_m[runs_m != 0])
    for name in other_columns(table) if len(grades_pct) > 1 else ():
        title, stated_pct = table.columns[name].title, np.abs(_numbers(table, name))
        if _GRADE.fullmatch(title) and len(set(stated_pct) - {0}) > 1:
            ratio = np.quantile(grades_pct, 0.9) / np.quantile(stated_pct[stated_pct > 0], 0.9)
            if not 1 / 2 < ratio < 2:
                raise InputError(
                    "Stations and elevations give %(ratio).2g times the grades in “%(column)s”. "
                    "Check their units.",
                    ratio=ratio,
                    column=title,
                )


def check_curve_lengths(table: Table, station_m: Series, length_m: Series) -> None:
    """A bare “Length” may be that of the grade from one point to the next."""
    runs_m = np.abs(np.diff(station_m))
    is_run = any(np.allclose(own, runs_m, 0.01) for own in (length_m[:-1], length_m[1:]))
    if is_run and np.median(runs_m) > WIDEST_LEVELS_M and "curve_length_m" in table:
        raise InputError(
            "“%(column)s” holds the distances between the points, not their vertical curves. "
            "Rename or remove it.",
            column=table.columns["curve_length_m"].title,
        )


def about_radii(table: Table) -> list[Message]:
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
    if any(name in table for name in CURVES if name != "radius_m"):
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


def _numbers(table: Table, name: str) -> Series:
    """With 0 for an empty cell, and for all of a column of text."""
    with suppress(InputError):
        return np.nan_to_num(table.numbers(name, low=-1e9, high=1e9, unit="m|ft|'|%"))
    return np.zeros(len(table))


def _are_like_curves(values: Series) -> bool:
    """The ends of a list of PVIs have none."""
    return len(values) < MANY_LEVELS and not values[[0, -1]].any() and np.abs(values).max() >= 20


def _are_rival_levels(values: Series, levels: Series) -> bool:
    """They follow the levels, but further off than a kerb or another lane does."""
    apart = (values - levels)[values != 0]
    return len(apart) > 4 and abs(np.median(apart)) < 10 and 0.3 < apart.std() < 0.7 * levels.std()
