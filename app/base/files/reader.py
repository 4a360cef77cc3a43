"""The one reader of users' tables: it finds the header, and sets aside what is not data."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import chain, compress, count, islice
from operator import itemgetter

import numpy as np

from app.base.files.sheets import Sheet, sheets_of
from app.base.files.spelling import squeezed, tidy
from app.base.files.table import Cells, Table
from app.base.files.upload import Upload
from models.errors import InputError, Message

_ROWS_SEARCHED_FOR_HEADER = 100
# Few enough to stay in the processor's cache, and to wake the garbage collector seldom.
_ROWS_AT_A_TIME = 500
_LOOKS_LIKE_A_VALUE = re.compile(r"[+-]?[.,]?\d|(令和|平成|午前|午後|翌)|[A-Za-z]{3,9}[., ]+\d")
_OPENS_A_NOTE = re.compile(
    r"[#※*(]|(notes?|sources?|totals?|sum|average|mean)\b|注|出典|備考|合計|総計|平均|以上|計$",
    re.IGNORECASE,
)
_PROSE = re.compile(r"\S+ \S+ \S|\D:|[、。]|[^\x00-\x7f]{12}")

Progress = Callable[[int], None]


@dataclass(frozen=True)
class Column:
    """`pattern` must match a title in lower case with all but its letters and digits removed.

    Of several titles that match, the column's very name wins, or one that matches `preferred`.
    """

    name: str
    pattern: str
    required: bool = True
    preferred: str = ""


def read_table(
    upload: Upload,
    columns: Sequence[Column],
    *,
    keep_others: bool = False,
    progress: Progress | None = None,
) -> Table:
    """With `keep_others`, columns that were not asked for are kept too, as "column 3" and so on."""
    required = [column.name for column in columns if column.required]
    nearest: dict[str, int] = {}
    for sheet in sheets_of(upload):
        head = list(islice(sheet.rows, _ROWS_SEARCHED_FOR_HEADER))
        for index, titles in enumerate(head):
            places = _places(upload, titles, columns, required)
            if set(required) <= set(places) and len(places) >= min(2, len(columns)):
                titles, used = _with_units(titles, head[index + 1 : index + 2])
                if keep_others:
                    others = (n for n, t in enumerate(titles) if t and n not in places.values())
                    places |= {f"column {place + 1}": place for place in others}
                rest = Sheet(upload, sheet.delimiter, chain(head[index + used :], sheet.rows))
                return read_rows(rest, places, titles, index + used + 1, progress)
            nearest = max(nearest, places, key=len)
    missing = [name for name in required or [c.name for c in columns] if name not in nearest]
    # One title alone is no header, so any other column will do.
    raise missing_columns(upload, missing or [" / ".join(c.name for c in columns[1:5])])


def missing_columns(upload: Upload, names: Sequence[str]) -> InputError:
    reason = Message(
        "No header row has these columns: %(names)s. Compare it with the sample file.",
        names=", ".join(names),
    )
    return upload.error(reason)


def read_rows(
    sheet: Sheet,
    places: Mapping[str, int],
    titles: Sequence[str] = (),
    first_number: int = 1,
    progress: Progress | None = None,
) -> Table:
    """Read the columns at known places. Without `titles` the file has no header to fit."""
    width = len(titles) or max(places.values()) + 1
    codes_by_text = {name: defaultdict[str, int](count().__next__) for name in places}
    codes: dict[str, list[np.ndarray]] = {name: [] for name in places}
    numbers = []
    for kept, rows in _data_rows(sheet, first_number):
        if set(map(len, rows)) != {width}:
            rows = [_fitted(sheet, titles, width, *each) for each in zip(kept, rows, strict=True)]
        for name, place in places.items():
            found = map(codes_by_text[name].__getitem__, map(itemgetter(place), rows))
            codes[name].append(np.fromiter(found, np.int32, len(rows)))
        numbers.append(np.fromiter(kept, np.int32, len(kept)))
        if progress:
            progress(len(rows))

    columns = {
        name: Cells(
            title=titles[place] if titles else str(place + 1),
            texts=[tidy(text) for text in codes_by_text[name]],
            codes=np.concatenate(codes[name]),
        )
        for name, place in places.items()
    }
    others = tuple(title for n, title in enumerate(titles) if title and n not in places.values())
    table = Table(sheet.upload, sheet.delimiter, np.concatenate(numbers), columns, others)
    table = _without_filler(table)
    if not len(table):
        raise sheet.upload.error(Message("There are no rows of data."))
    return table


def _places(
    upload: Upload, titles: list[str], columns: Sequence[Column], required: list[str]
) -> dict[str, int]:
    plain = [squeezed(title[:200]) for title in titles[:5000]]
    found: dict[str, list[int]] = {}
    for column in columns:
        taken = {place for each in found.values() for place in each}
        fitting = [
            n for n, t in enumerate(plain) if re.fullmatch(column.pattern, t) and n not in taken
        ]
        if fitting:
            best = f"{squeezed(column.name)}|{column.preferred}"
            found[column.name] = [n for n in fitting if re.fullmatch(best, plain[n])] or fitting
    for name, places in found.items():
        if len(places) > 1 and set(required) <= set(found):
            reason = Message(
                "The columns “%(first)s” and “%(second)s” could both be %(name)s. Remove one.",
                first=titles[places[0]],
                second=titles[places[1]],
                name=name,
            )
            raise upload.error(reason)
    return {name: places[0] for name, places in found.items()}


def _with_units(titles: list[str], below: list[list[str]]) -> tuple[list[str], int]:
    """The tidied titles, joined with a row of units if one follows, and the rows that they use."""
    titles = [tidy(title) for title in titles]
    units = [tidy(cell) for row in below for cell in row]
    if not any(units) or len(units) > len(titles) or any(map(_LOOKS_LIKE_A_VALUE.match, units)):
        return titles, 1
    if any(len(unit) > 20 for unit in units):
        return titles, 1
    units += [""] * (len(titles) - len(units))
    return [f"{title} {unit}".strip() for title, unit in zip(titles, units, strict=True)], 2


def _data_rows(sheet: Sheet, number: int) -> Iterator[tuple[list[int], list[list[str]]]]:
    """Batches of rows with their numbers, less empty rows and the notes at the end."""
    numbers: list[int] = []
    rows: list[list[str]] = []
    first: list[str] = []
    while batch := list(islice(sheet.rows, _ROWS_AT_A_TIME)):
        # The last rows are held back, since only the end of the file shows them to be notes.
        if len(rows) > 100:
            yield numbers[:-100], rows[:-100]
            numbers, rows = numbers[-100:], rows[-100:]
        is_filled = list(map(any, batch))
        numbers += compress(count(number), is_filled)
        rows += compress(batch, is_filled)
        number += len(batch)
        first = first or (rows[0] if rows else [])
    while len(rows) > 1 and _is_note(rows[-1], first):
        del numbers[-1], rows[-1]
    yield numbers, rows


def _is_note(row: list[str], data_row: list[str]) -> bool:
    """A data row that is merely broken must not pass for a note, or it would vanish unseen."""
    cells, usual = ([text for cell in each if (text := tidy(cell))] for each in (row, data_row))
    if not cells or _OPENS_A_NOTE.match(cells[0]):
        return not (cells and usual and len(cells) == len(usual) and not _is_value(usual[0]))
    if _is_value(cells[0]) and not _PROSE.search(re.sub(r"\d|[AaPp][Mm]", "", cells[0][10:])):
        return False
    few_values = 2 * sum(map(_is_value, cells[1:])) < sum(map(_is_value, usual))
    return few_values and (2 * len(cells) <= len(usual) or bool(_PROSE.search(cells[0])))


def _is_value(text: str) -> bool:
    return _LOOKS_LIKE_A_VALUE.match(text) is not None


def _fitted(
    sheet: Sheet, titles: Sequence[str], width: int, number: int, row: list[str]
) -> list[str]:
    if row[0].lstrip().startswith(("#", "※")):
        return [""] * width
    if titles and any(tidy(cell) for cell in row[width:]):
        raise InputError(
            "%(file)s, row %(row)s: there are more cells than the header has columns. "
            "Is a comma in a number or a name not quoted?",
            field="file",
            file=sheet.upload.name,
            row=number,
        )
    return row + [""] * (width - len(row))


def _without_filler(table: Table) -> Table:
    """Drop rows that are blank or repeat the header, as where files were joined."""
    is_filler = np.ones(len(table), dtype=bool)
    for cells in table.columns.values():
        empty = [not text or text == cells.title for text in cells.texts]
        is_filler &= np.array(empty, dtype=bool)[cells.codes]
    return table.where(~is_filler) if is_filler.any() else table
