"""Tables that stand one below the other, under one header or each under its own copy."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np

from app.base.files.directions import direction_in, direction_of, direction_told, road_in
from app.base.files.lines import is_remark, words_in
from app.base.files.quantities import unit_around
from app.base.files.sheets import Source
from app.base.files.spelling import tidy
from app.base.files.table import Table
from app.base.files.times import MONTHS
from app.base.files.titles import METRES, SECONDS
from models.errors import InputError, Message

_MONTH_OR_PAGE = re.compile(
    rf"\W*((\d+年)?\d+月分?|({'|'.join(MONTHS)})[a-z]* ?\d{{4}}|page \d+.*|\d+ ?ページ)\W*", re.I
)


def sections_of(table: Table, lines: Mapping[int, str], head: list[list[str]]) -> Iterator[Table]:
    """A line among the rows may open another direction's. Any other new heading is refused.

    `lines` are by their row numbers, and `head` has the rows down to the header.
    """
    (source,), start, last = table.sources, 0, table.row_numbers.max(initial=0)
    known = {*map(words_in, head), *(tidy(cell) for row in head for cell in row)}
    known |= {text for number, text in lines.items() if number > last and is_remark(text)}
    ways = [direction_of(direction_told(source))]
    for row, found in _headings(table, lines, known).items():
        number, text = next((each for each in found if direction_in(each[1])), found[0])
        way = direction_of(direction_in(text))
        if not way or (row and (not ways[-1] or (way in ways and text not in known))):
            raise _unknown_heading(table, number, text)
        known.add(text)
        if way != ways[-1]:
            yield replace(table.where(np.arange(start, row)), sources=(source,))
            # The first caption may state the unit, which holds for all of them.
            caption = " ".join([*(each for _, each in found), table.sources[0].caption])
            source, start = replace(source, heading=text, caption=caption), row
            ways.append(way)
    yield replace(table.where(np.arange(start, len(table))) if start else table, sources=(source,))


def _headings(
    table: Table, lines: Mapping[int, str], known: set[str]
) -> dict[int, list[tuple[int, str]]]:
    """By the index of the row that they stand above."""
    found = defaultdict[int, list[tuple[int, str]]](list)
    for number, text in sorted(lines.items()):
        row = int(np.searchsorted(table.row_numbers, number))
        if is_remark(text):
            is_short = text.startswith("#") and len(text.split()) <= 5
            is_heading = is_short and bool(direction_in(text) or road_in(text))
            # A unit that is stated halfway down may not hold for the rows above it.
            is_heading |= bool(unit_around(Source("", "", caption=text), SECONDS | METRES))
        else:
            is_heading = not _MONTH_OR_PAGE.fullmatch(text)
        if text and is_heading and row < len(table) and (text not in known or direction_in(text)):
            found[row].append((number, text))
    return found


def _unknown_heading(table: Table, number: int, text: str) -> InputError:
    reason = Message(
        "Row %(row)s has only “%(text)s”. If that heads other rows, give them a file of their own "
        "or name them in a column. If it is a remark, remove it.",
        row=number,
        text=text[:40],
    )
    return InputError(
        "%(file)s: %(reason)s", field="file", file=table.sources[0].place, reason=reason
    )
