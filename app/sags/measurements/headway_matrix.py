"""A bare matrix of headways."""

import re
from dataclasses import replace
from itertools import chain, islice

import numpy as np

from app.base.files.numbers import decimal_mark_in, parse_number
from app.base.files.reader import read_rows
from app.base.files.sheets import Sheet, sheets_of
from app.base.files.spelling import BadCell, squeezed, tidy
from app.base.files.upload import Upload
from app.sags import limits
from app.sags.measurements.headway_tables import headways_in, is_even, measured_on
from app.sags.measurements.measured import GridOptions, Measured
from app.sags.measurements.records import (
    VEHICLE,
)
from models.arrays import Series
from models.errors import InputError, Message

_NUMBER = re.compile(r"[+-]?[.,]?\d[\d.,eE+-]*")


def matrix_headways(upload: Upload, options: GridOptions, axis: str) -> Measured:
    """A row for each run. Names may stand on the left, and positions or times on top."""
    sheet = next(sheets_of(upload), Sheet(upload, "", iter([])))
    head = [[tidy(cell) for cell in row] for row in islice(sheet.rows, 100)]
    top = next((n for n, row in enumerate(head) if _is_numbers(row)), None)
    if top is None:
        raise InputError(
            "Expected the columns vehicle, time_s and position_m, or a table of headways. "
            "Compare it with the sample file."
        )
    first = head[top]
    labelled = int(_has_names(head, top))
    width = max(n for row in head[top:] if _is_numbers(row) for n, c in enumerate(row, 1) if c)
    limits.check_count(width, limits.COLUMNS, Message("columns"))

    step = options.spacing_m if axis == "position_m" else options.time_step_s
    along = step * np.arange(width - labelled, dtype=float)
    if _is_axis(first[labelled:width]) and (labelled or _could_be_no_run(first[:width])):
        along, top = _numbers(first[labelled:width]), top + 1
    most_rows = min(limits.VEHICLES, limits.CELLS // width)
    rows = list(islice(chain(head[top:], sheet.rows), most_rows + 100))
    _check_rectangular(rows, width, top + 1, sheet.delimiter)
    places = {str(place): place for place in range(width)}
    table = read_rows(replace(sheet, rows=iter(rows)), places, first_number=top + 1)
    limits.check_count(
        len(table) + any(map(any, sheet.rows)) * most_rows, most_rows, Message("rows")
    )
    matrix = np.column_stack([headways_in(table, name) for name in list(places)[labelled:]])
    names = table.texts("0") if labelled else [str(n + 1) for n in range(len(table))]
    return measured_on([name[:100] for name in names], axis, along, matrix)


def _check_rectangular(rows: list[list[str]], width: int, first: int, delimiter: str) -> None:
    """A workbook drops empty cells at the end of a row, so only text can be too short."""
    for number, row in enumerate(rows, first):
        if (any(row[width:]) or (delimiter and len(row) < width)) and _is_numbers(row):
            raise InputError("The rows are ragged: row %(row)s has another length.", row=number)


def _is_numbers(row: list[str]) -> bool:
    cells = [cell for cell in row[1:] if cell]
    return len(cells) >= 2 and 2 * sum(bool(_NUMBER.fullmatch(c)) for c in cells) > len(cells)


def _has_names(head: list[list[str]], top: int) -> bool:
    """Whether the first column names the runs, or is blank."""
    first, *others = (row for row in head[top:] if _is_numbers(row))
    if not _NUMBER.fullmatch(first[0]):
        return _is_axis(first[1:]) or not any(_NUMBER.fullmatch(row[0]) for row in others)
    above = next((row for row in reversed(head[:top]) if any(row)), [""])
    return sum(map(bool, above)) > 2 and bool(re.fullmatch(VEHICLE.pattern, squeezed(above[0])))


def _is_axis(cells: list[str]) -> bool:
    along = _numbers(cells)
    return len(along) > 2 and is_even(along)


def _could_be_no_run(cells: list[str]) -> bool:
    """Evenly spaced headways would not start at zero, nor step by a whole second or more."""
    along = _numbers(cells)
    return bool(along.min() <= 0 or abs(along[1] - along[0]) >= 1)


def _numbers(cells: list[str]) -> Series:
    """Empty unless every cell is a number."""
    mark = decimal_mark_in(cells) or "."
    try:
        numbers = np.array([parse_number(cell, mark) for cell in cells])
    except BadCell:
        return np.empty(0)
    return numbers if (np.abs(numbers) <= 1e14).all() else np.empty(0)
