"""A bare matrix of headways."""

import re
from dataclasses import replace
from itertools import chain, islice

import numpy as np

from app.base.files.numbers import decimal_mark_in, parse_number
from app.base.files.reader import read_rows
from app.base.files.rows import without_totals
from app.base.files.sheets import Sheet, sheets_of
from app.base.files.spelling import BadCell, listed, squeezed, tidy
from app.base.files.titles import METRES, SECONDS, size_of
from app.base.files.upload import Upload
from app.sags import limits
from app.sags.measurements.headway_tables import headways_in, is_even, measured_on
from app.sags.measurements.measured import Grid, GridOptions, Measured
from app.sags.measurements.records import refuse_unused
from app.sags.measurements.titles import SUMMARY, VEHICLE
from models.arrays import Series
from models.errors import InputError, Message

_NUMBER = re.compile(r"[+-]?[.,]?\d([\d.,eE+-]|[ ']\d{3})*")


def matrix_headways(upload: Upload, options: GridOptions, axis: str) -> Measured:
    """A row for each run. Names may stand on the left, and positions or times on top."""
    refuse_unused(options, "direction", "unit", "frame_rate_hz")
    sheet, head = _chosen_sheet(upload, options.group or options.lane)
    top = next(n for n, row in enumerate(head) if _is_numbers(row))
    first = head[top]
    labelled = int(_has_names(head, top))
    width = max(n for row in head[top:] if _is_numbers(row) for n, c in enumerate(row, 1) if c)
    limits.check_count(width, limits.COLUMNS, Message("columns"))

    above = next((row for row in reversed(head[:top]) if any(row)), [])
    _check_titles(above[labelled:width], width - labelled)

    step, unit = (options.spacing_m, "m") if axis == "position_m" else (options.time_step_s, "s")
    along = step * np.arange(width - labelled, dtype=float)
    fact = Message("The columns were taken to be %(step)g %(unit)s apart.", step=step, unit=unit)
    titled = _titled_axis(above[labelled:width], width - labelled)
    axis_row = max((number for number, row in enumerate(head[:top], 1) if any(row)), default=0)
    if _is_axis(first[labelled:width]) and (labelled or _could_be_no_run(first[:width])):
        titled = axis, _numbers(first[labelled:width])
        axis_row = top = top + 1
    elif _is_broken_axis([row[labelled:width] for row in head[top : top + 2]]):
        raise InputError("The positions or times must be equally spaced, with none repeated.")
    if titled:
        axis, along = titled
        fact = Message("Row %(row)s was taken as the columns’ positions or times.", row=axis_row)
    _check_not_passing_times([row[labelled:width] for row in head[top:] if _is_numbers(row)])
    most_rows = min(limits.VEHICLES, limits.CELLS // width)
    rows = list(islice(chain(head[top:], sheet.rows), most_rows + 100))
    _check_rectangular(rows, width, top + 1, sheet.delimiter)
    places = {str(place): place for place in range(width)}
    source = replace(sheet.source, caption=" ".join(chain(*head[:top]))[:1000])
    table = read_rows(replace(sheet, rows=iter(rows), origin=source), places, first_number=top + 1)
    limits.check_count(
        len(table) + any(map(any, sheet.rows)) * most_rows, most_rows, Message("rows")
    )
    table = without_totals(table, "0", called=SUMMARY)
    matrix = headways_in(table, list(places)[labelled:], is_titled=False).T
    names = table.texts("0") if labelled else [str(n + 1) for n in range(len(table))]
    upload.note(
        Message(
            "Read as a matrix of headways in seconds. Runs: %(runs)s. Columns: %(columns)s.",
            runs=len(matrix),
            columns=len(along),
        )
    )
    upload.note(fact)
    return measured_on(
        Grid([name[:100] for name in names], axis, along, matrix), [], is_titled=False
    )


def _chosen_sheet(upload: Upload, wanted: str | None) -> tuple[Sheet, list[list[str]]]:
    """The first that holds numbers, unless one is named, with its first rows."""
    chosen, others = None, []
    for sheet in sheets_of(upload):
        head = [[tidy(cell) for cell in row] for row in islice(sheet.rows, 100)]
        is_wanted = not wanted or squeezed(wanted) == squeezed(sheet.source.name)
        if not chosen and is_wanted and any(map(_is_numbers, head)):
            chosen = sheet, head
        elif any(map(any, head)):
            others.append(sheet.source.name)
    if wanted and not chosen:
        raise InputError("Nothing in this file fits this option. Leave it out.", field="group")
    if not chosen:
        raise InputError(
            "Expected the columns vehicle, time_s and position_m, or a table of headways. "
            "Compare it with the sample file."
        )
    if others:
        fact = Message(
            "Sheets passed over: %(names)s. To read one, give its name as the group.",
            names=listed(others),
        )
        upload.note(fact)
    return chosen


def _check_titles(titles: list[str], columns: int) -> None:
    """A matrix's titles differ only in their numbers, as p1 and p2 do."""
    kinds = {re.sub(r"\d", "", squeezed(title)) for title in titles if title}
    if len(kinds) > 2 and sum(map(bool, titles)) == columns:
        raise InputError(
            "Expected the columns vehicle, time_s and position_m, or a table of headways. "
            "The titles here are: %(names)s.",
            names=listed(titles),
        )


def _check_not_passing_times(rows: list[list[str]]) -> None:
    steps = [np.diff(_numbers(row)) for row in rows[:3]]
    if steps and all(len(each) > 2 and each.min() > 0 and each.sum() >= 5 for each in steps):
        raise InputError(
            "The rows keep rising, as times of passing or positions do, so they are no headways. "
            "Give each vehicle a column, beside one of position_m or time_s."
        )


def _titled_axis(titles: list[str], columns: int) -> tuple[str, Series] | None:
    """From titles such as 0 m, 10 m and so on."""
    parts = [re.fullmatch(r"([-+\d.,]+) ?(\w+?)", title) for title in titles]
    if len(found := [part for part in parts if part]) != columns:
        return None
    for axis, units in (("position_m", METRES), ("time_s", SECONDS)):
        if all(sizes := [size_of(part[2], units) for part in found]):
            along = _numbers([part[1] for part in found])
            if len(along) != columns or not is_even(along := along * np.array(sizes)):
                raise InputError(
                    "The positions or times must be equally spaced, with none repeated."
                )
            return axis, along
    return None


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
    # Runs that are numbered 1, 2, 3 and so on, beside headways that do not count up.
    if (
        len(others) > 1
        and not _is_axis(first)
        and all(row[0] == str(number) for number, row in enumerate([first, *others], 1))
    ):
        return True
    above = next((row for row in reversed(head[:top]) if any(row)), [""])
    return sum(map(bool, above)) > 2 and bool(re.fullmatch(VEHICLE.pattern, squeezed(above[0])))


def _is_axis(cells: list[str]) -> bool:
    along = _numbers(cells)
    return len(along) > 2 and is_even(along)


def _is_broken_axis(rows: list[list[str]]) -> bool:
    """Whether the first row runs one way, far beyond the headways below it."""
    first, below = (_numbers(list(filter(None, row))) for row in (rows[0], rows[-1]))
    return len(set(np.sign(np.diff(first)))) == 1 and first.max() > 8 * below.max(initial=2)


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
