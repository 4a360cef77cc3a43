"""A sheet's rows of data, without the blank rows, repeated headers, totals and notes."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import compress, count, islice
from operator import itemgetter

import numpy as np

from app.base.files.sheets import Sheet
from app.base.files.spelling import is_value, listed, tidy
from app.base.files.table import Cells, Table
from models.errors import InputError, Message

# Few enough to stay in the processor's cache, and to wake the garbage collector seldom.
_ROWS_AT_A_TIME = 500
TOTAL = (
    r"(grand |sub)?totals?|sum|average|mean|平均値?"
    r"|([合総小日]|午[前後]|[昼夜]間?)?(\d\d時間)?合?計"
)
_OPENS_A_NOTE = re.compile(r"[※*]|#(?!\d)|\(?(notes?|sources?|注意?\d*|以上)\b|出典|備考", re.I)
_OPENS_NO_VALUE = re.compile(rf"[#(注]|({TOTAL})\b|合計|総計|平均", re.IGNORECASE)
_PROSE = re.compile(r"\S+ \S+ \S|\D:|[、。]|[^\x00-\x7f]{12}")
_SENTENCE = re.compile(r"\D:|[、。©]|\w{3}\.$")

Progress = Callable[[int], None]


def rows_under(
    sheet: Sheet,
    places: Mapping[str, int],
    titles: Sequence[str],
    first_number: int,
    progress: Progress | None,
) -> Table:
    """The table may be empty. What is set aside is noted on the upload."""
    width = len(titles) or max(places.values()) + 1
    codes_by_text = {name: defaultdict[str, int](count().__next__) for name in places}
    codes: dict[str, list[np.ndarray]] = {name: [] for name in places}
    numbers, cells = [], 0
    notes: dict[int, str] = {}
    for kept, rows in _data_rows(sheet, first_number, notes):
        # Short rows are padded, so a small file under a long header could fill the memory.
        if (cells := cells + width * len(rows)) > sheet.upload.most_bytes:
            raise sheet.upload.too_large()
        if set(map(len, rows)) != {width} or not sheet.delimiter:
            rows = [_fitted(sheet, titles, width, *e, notes) for e in zip(kept, rows, strict=True)]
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
            place=place,
        )
        for name, place in places.items()
    }
    others = tuple(title for n, title in enumerate(titles) if title and n not in places.values())
    row_numbers = np.concatenate(numbers)
    source = replace(sheet.source, footnote=" ".join(notes.values())[:1000])
    first = np.zeros_like(row_numbers)
    table = Table(sheet.upload, sheet.delimiter, row_numbers, columns, others, (source,), first)
    is_filler = _is_filler(table, bool(titles))
    notes = dict.fromkeys(row_numbers[is_filler].tolist(), "") | notes
    _note_rows(sheet, notes)
    return table.where(~is_filler) if is_filler.any() else table


def _note_rows(sheet: Sheet, texts: Mapping[int, str]) -> None:
    if texts:
        rows = listed((f"{n} “{texts[n][:24]}”" if texts[n] else n for n in sorted(texts)), 5)
        fact = Message("Rows passed over as notes, totals or headers: %(rows)s.", rows=rows)
        sheet.upload.note(fact, sheet.source.place)


def _data_rows(
    sheet: Sheet, number: int, notes: dict[int, str]
) -> Iterator[tuple[list[int], list[list[str]]]]:
    """Batches of rows with their numbers, less empty rows and the notes at the end."""
    numbers: list[int] = []
    rows: list[list[str]] = []
    first: list[list[str]] = []
    while batch := list(islice(sheet.rows, _ROWS_AT_A_TIME)):
        # The last rows are held back, since only the end of the file shows them to be notes.
        if len(rows) > 100:
            yield numbers[:-100], rows[:-100]
            numbers, rows = numbers[-100:], rows[-100:]
        is_filled = list(map(any, batch))
        numbers += compress(count(number), is_filled)
        rows += compress(batch, is_filled)
        number += len(batch)
        first = first or rows[:1]
    while len(rows) > 1 and _is_note(
        rows[-1], [*first, *rows[-50:-1]], numbers[-1] - numbers[-2] > 1
    ):
        if text := next(filter(None, map(tidy, rows[-1])), ""):
            notes[numbers[-1]] = text
        del numbers[-1], rows[-1]
    yield numbers, rows


def _is_note(row: list[str], earlier: list[list[str]], is_apart: bool) -> bool:
    """A data row that is merely broken must not pass for a note, or it would be lost."""
    cells, usual = (
        {n: text for n, cell in enumerate(each) if (text := tidy(cell))}
        for each in (row, earlier[0])
    )
    if not cells:
        return True
    place, text = next(iter(cells.items()))
    values = sum(is_value(each) for n, each in cells.items() if n != place)
    if place in usual and not is_value(usual[place]):
        # The column holds names, so almost any words may be data.
        names = {_without_digits(tidy(each[place])) for each in earlier if place < len(each)}
        is_lone = len(cells) == 1 and (is_apart or len(usual) > 3)
        is_remark = _OPENS_A_NOTE.match(text) or (
            not values and (is_lone or _SENTENCE.search(text))
        )
        is_total = re.fullmatch(TOTAL, text, re.IGNORECASE)
        is_known = _without_digits(text) in names
        return not is_known and bool(is_total or (is_remark and len(cells) < len(usual)))
    if is_value(text) and not _PROSE.search(re.sub(r"\d|[AaPp][Mm]", "", text[10:])):
        return False
    if _OPENS_A_NOTE.match(text) or _OPENS_NO_VALUE.match(text):
        return True
    has_few_values = 2 * values < sum(map(is_value, usual.values()))
    return has_few_values and (not values or bool(_PROSE.search(text)))


def _without_digits(text: str) -> str:
    return re.sub(r"\d+", "", text)


def _fitted(
    sheet: Sheet,
    titles: Sequence[str],
    width: int,
    number: int,
    row: list[str],
    notes: dict[int, str],
) -> list[str]:
    is_comment = re.match(r"\s*(#(?!\d|[A-Z/]{3})|※)", row[0])
    if is_comment and (
        not any(is_value(tidy(cell)) for cell in row[1:]) or (sheet.delimiter and len(row) != width)
    ):
        notes[number] = tidy(row[0])
        return [""] * width
    if titles and any(tidy(cell) for cell in row[width:]):
        if sheet.delimiter:
            raise InputError(
                "%(file)s, row %(row)s: there are more cells than the header has columns. "
                "Is a comma in a number or a name not quoted?",
                field="file",
                file=sheet.source.place,
                row=number,
            )
        fact = Message("Cells to the right of the last title were passed over.")
        sheet.upload.note(fact, sheet.source.place)
    return row + [""] * (width - len(row))


def _is_filler(table: Table, has_titles: bool) -> np.ndarray:
    """Rows that are blank in each column read, or repeat a header row, as in joined files."""
    is_filler = np.ones(len(table), dtype=bool)
    for name, cells in table.columns.items():
        words = cells.title.split(" ")[:20] if has_titles else []
        parts = (part for n in range(len(words) + 1) for part in (words[:n], words[n:]))
        is_filler &= table.holds(name, {" ".join(part) for part in parts})
    return is_filler
