"""What the readers of engineers' tables share."""

import re
from collections.abc import Hashable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import reduce
from itertools import islice

import numpy as np

from app.base.files.headers import Header, HeaderSearch
from app.base.files.merged import filled_down
from app.base.files.quantities import unit_around
from app.base.files.reader import read_table
from app.base.files.sheets import Source, sheets_of
from app.base.files.spelling import listed, squeezed
from app.base.files.table import Table
from app.base.files.titles import LENGTH_NAMES, METRES, SECONDS, Column, any_of, unit_in
from app.base.files.upload import Upload
from app.base.files.wide import Wide
from models.arrays import Mask, Series
from models.errors import InputError, Message

METRES_IN = {name: size for size, name in LENGTH_NAMES.items()}
LENGTH_UNIT = any_of(METRES)
ALONG_THE_ROAD = (
    "station|sta|chainage|ch|(cumulative)?distance|dist|kp|km|kilopost|milepost"
    "|測点|(追加|累加|累計|走行)?距離|キロポスト|距離標"
)


def length_unit_of(table: Table, name: str) -> str | None:
    """The key of `METRES_IN` that a column's title names, or else its first cell."""
    cells = table.columns[name]
    first = re.sub("'$", "ft", next(filter(None, cells.texts), ""))
    title = cells.title.replace("距離標", "kp ")
    return LENGTH_NAMES.get(unit_in(title, METRES) or unit_in(first, METRES) or 0)


def unit_above(table: Table) -> str | None:
    """If every sheet says so around its table, as in “Units: feet”, or in a column of units."""
    sizes = {unit_around(source, METRES) for source in table.sources}
    if "unit" in table:
        sizes = {unit_in(text, METRES) for text in table.distinct("unit") if text} or sizes
    return LENGTH_NAMES.get(sizes.pop() or 0) if len(sizes) == 1 else None


def metres(table: Table, name: str, unit: str, low: float = -1e9) -> Series:
    """A cell may repeat the unit, as 12.3 km, KP12.3 and 100' do."""
    spellings = next(each for each, size in METRES.items() if size == METRES_IN[unit])
    spellings += "|ft|'" * ("ft" in unit)
    cells = table.columns[name]
    table.upload.note(Message("“%(column)s” was read in %(unit)s.", column=cells.title, unit=unit))
    if unit == "km":
        table = table.with_columns(
            {name: cells.reworded(lambda text: re.sub("(?i)^kp ?", "", text))}
        )
    return table.numbers(name, low=low, high=1e9, unit=spellings) * METRES_IN[unit]


def fullest_header(upload: Upload, columns: Sequence[Column], wide: Sequence[Wide] = ()) -> Header:
    """Of any sheet, to tell what kind of table it is before it is read.

    One known title alone is no header, and then all that row's titles count as unknown.
    """
    search = HeaderSearch([replace(column, required=False) for column in columns], wide)
    found = [search.find(list(islice(sheet.rows, 100))) for sheet in sheets_of(upload)]
    unknown = Header(search.nearest.unread, {})
    return max(filter(None, found), key=lambda header: len(header.names), default=unknown)


def read_every_sheet(
    upload: Upload, columns: Sequence[Column], wide: Sequence[Wide] = (), keep_others: bool = False
) -> Table:
    """Leaving out a sheet in other units would cut a road or a platoon short, so it is refused."""
    unlike: list[Table] = []
    table = read_table(
        upload, columns, wide=wide, keep_others=keep_others, meaning=_meaning, unlike=unlike
    )
    first, *others = table.sources
    odd = [source for source in others if _units_around(source) != _units_around(first)]
    if odd or unlike:
        reason = Message(
            "“%(first)s” and “%(second)s” differ in their columns or units. "
            "Give all sheets the same, or put each in a file of its own.",
            first=first.name,
            second=(odd or unlike[0].sources)[0].name,
        )
        raise upload.error(reason)
    return table


def _meaning(name: str, title: str) -> Hashable:
    """Only some sheets may have remarks on their points."""
    return None if name == "label" else (squeezed(title), "‰" in title)


def _units_around(source: Source) -> Hashable:
    sizes = (unit_around(source, units) or 1 for units in (METRES, SECONDS))
    return *sizes, "‰" in source.caption


def read_with_others(upload: Upload, columns: Sequence[Column], wide: Sequence[Wide] = ()) -> Table:
    """The columns that are noted as passed over are kept, to see whether they split the rows."""
    table = read_every_sheet(upload, columns, wide)
    quiet = replace(upload, notes=[])
    others = {f"column {cells.place + 1}": cells for cells in table.unread.values()}
    # The reader keeps no dates or decimals unasked, and they can split the rows too.
    if set(table.passed_over) - table.unread.keys():
        whole = read_table(quiet, columns, keep_others=True, wide=wide, meaning=_meaning)
        shared = filter(whole.__contains__, table.columns)
        is_kept = ~np.logical_and.reduce([whole.is_blank(name) for name in shared])
        if is_kept.sum() == len(table):
            others |= {name: whole.columns[name].where(is_kept) for name in other_columns(whole)}
    whole = reduce(filled_down, others, replace(table.with_columns(others), upload=quiet))
    return replace(whole, upload=upload)


def other_columns(table: Table) -> list[str]:
    return [name for name in table.columns if name.startswith("column ")]


def rows_named(table: Table, chosen: Mask) -> str:
    return listed(table.row_numbers[chosen].tolist(), 5)


@contextmanager
def in_file(upload: Upload, *options: str) -> Iterator[None]:
    """Whatever is wrong with the content is a fault of the file, unless an option would mend it."""
    try:
        yield
    except InputError as error:
        raise error if error.field in ("file", *options) else upload.error(error.message) from None


@contextmanager
def renamed(field: str, name: str) -> Iterator[None]:
    """For a second file of one request."""
    try:
        yield
    except InputError as error:
        error.field = name if error.field == field else error.field
        raise
