"""A look at the first rows of a file, to see what it is before it is read."""

import re
from collections.abc import Callable, Collection, Sequence
from itertools import islice

from app.base.files.headers import Header, HeaderSearch
from app.base.files.sheets import sheets_of
from app.base.files.spelling import squeezed
from app.base.files.titles import Column
from app.base.files.upload import Upload
from app.base.files.wide import Wide

Head = list[list[str]]

_HEAD_ROWS, _ROWS_UNDER_A_HEADER = 100, 12


def heads_of(upload: Upload) -> list[Head]:
    """One for each sheet."""
    return [_shortened(list(islice(sheet.rows, _HEAD_ROWS))) for sheet in sheets_of(upload)]


def _shortened(rows: Head) -> Head:
    """A head is searched several times, and rows that are like earlier ones hold no header."""
    firsts: dict[tuple[bool, ...], int] = {}
    for number, row in enumerate(rows):
        firsts.setdefault(tuple(cell.strip()[:1].isalpha() for cell in row), number)
    return rows[: max(firsts.values(), default=0) + _ROWS_UNDER_A_HEADER]


def header_in(
    heads: Sequence[Head],
    columns: Sequence[Column],
    fits: Callable[[Header], bool] | None = None,
    wide: Sequence[Wide] = (),
) -> Header | None:
    """That of the first sheet which has one that `fits`."""
    headers = filter(None, map(HeaderSearch(columns, wide).find, heads))
    return next(filter(fits, headers), None)


def unknown_titles(head: Head, columns: Sequence[Column]) -> list[str]:
    (search := HeaderSearch(columns)).find(head)
    return search.nearest.unread


def titled(name: str, title: str) -> Column:
    return Column(name, re.escape(squeezed(title)))


def first_of_each(
    columns: Sequence[Column], header: Header, names: Collection[str]
) -> list[Column]:
    """For columns of which any one will do, as with a road's name and its number."""
    return [
        titled(column.name, header.titles[places[0]])
        if column.name in names and len(places := header.fitting.get(column.name, [])) > 1
        else column
        for column in columns
    ]
