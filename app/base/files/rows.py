"""A sheet's rows of data, without the blank rows, repeated headers, totals and notes."""

import re
from collections import defaultdict
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import compress, count, islice
from operator import itemgetter

import numpy as np

from app.base.files.lines import TOTAL, filled, is_line, is_note, words_in
from app.base.files.sheets import Sheet
from app.base.files.spelling import is_value, listed, tidy
from app.base.files.table import Cells, Table
from models.arrays import Mask
from models.errors import InputError, Message

# Few enough to stay in the processor's cache, and to wake the garbage collector seldom.
_ROWS_AT_A_TIME = 500
# Lines of words are slow to tell from data. After so many, the rest are taken for data.
_MOST_LINES = 10_000

Progress = Callable[[int], None]


def rows_under(
    sheet: Sheet,
    places: Mapping[str, int],
    titles: Sequence[str],
    first_number: int,
    progress: Progress | None,
    unread: Collection[int] = (),
) -> tuple[Table, dict[int, str]]:
    """The table, which may be empty, and by number the lines that were set aside and noted."""
    width, kept_places = len(titles) or max(places.values()) + 1, {*places.values(), *unread}
    codes_by_text = {place: defaultdict[str, int](count().__next__) for place in kept_places}
    codes: dict[int, list[np.ndarray]] = {place: [] for place in kept_places}
    numbers, cells = [], 0
    notes: dict[int, str] = {}
    for kept, rows in _data_rows(sheet, first_number, notes, has_lines=bool(titles)):
        # Short rows are padded, so a small file under a long header could fill the memory.
        if (cells := cells + width * len(rows)) > sheet.upload.most_bytes:
            raise sheet.upload.too_large()
        if set(map(len, rows)) != {width} or not sheet.delimiter:
            rows = [_fitted(sheet, titles, width, *e, notes) for e in zip(kept, rows, strict=True)]
        for place, by_text in codes_by_text.items():
            found = map(by_text.__getitem__, map(itemgetter(place), rows))
            codes[place].append(np.fromiter(found, np.int32, len(rows)))
        numbers.append(np.fromiter(kept, np.int32, len(kept)))
        if progress:
            progress(len(rows))

    def column(place: int) -> Cells:
        title = (titles[place] or f"#{place + 1}") if titles else str(place + 1)
        texts = list(map(tidy, codes_by_text[place]))
        return Cells(title, texts, np.concatenate(codes[place]), place=place)

    row_numbers = np.concatenate(numbers)
    table = Table(
        sheet.upload,
        sheet.delimiter,
        row_numbers,
        {name: column(place) for name, place in places.items()},
        tuple(title for n, title in enumerate(titles) if title and n not in places.values()),
        (replace(sheet.source, footnote=" ".join(notes.values())[:1000]),),
        np.zeros_like(row_numbers),
        {each.title: each for each in map(column, unread)},
        titles,
    )
    is_filler = _is_filler(table, bool(titles))
    notes = dict.fromkeys(row_numbers[is_filler].tolist(), "") | notes
    _note_rows(sheet, notes)
    return table.where(~is_filler) if is_filler.any() else table, notes


def without_totals(table: Table, *names: str, called: str = TOTAL) -> Table:
    """Each date's or station's total may follow its rows, with a word in one of these columns."""
    is_total = np.zeros(len(table), bool)
    for name in filter(table.__contains__, names):
        is_total |= table.matches(name, f"({called}):?")
    return passed_over_as_totals(table, is_total)


def passed_over_as_totals(table: Table, is_total: Mask) -> Table:
    if not is_total.any() or is_total.all():
        return table
    rows = listed(dict.fromkeys(table.row_numbers[is_total].tolist()), 5)
    table.upload.note(Message("Rows passed over as notes, totals or headers: %(rows)s.", rows=rows))
    return table.where(~is_total)


def _note_rows(sheet: Sheet, texts: Mapping[int, str]) -> None:
    if texts:
        rows = listed((f"{n} “{texts[n][:24]}”" if texts[n] else n for n in sorted(texts)), 5)
        fact = Message("Rows passed over as notes, totals or headers: %(rows)s.", rows=rows)
        sheet.upload.note(fact, sheet.source.place)


def _data_rows(
    sheet: Sheet, start: int, notes: dict[int, str], *, has_lines: bool
) -> Iterator[tuple[list[int], list[list[str]]]]:
    """Batches of rows with their numbers, less empty rows, lines of words and closing notes."""
    numbers: list[int] = []
    rows: list[list[str]] = []
    usual: list[str] = []

    def drop_closing_notes() -> None:
        while len(rows) > 1 and is_note(
            rows[-1], [usual, *rows[-50:-1]], numbers[-1] - numbers[-2] > 1
        ):
            if text := next(filter(None, map(tidy, rows[-1])), ""):
                notes[numbers[-1]] = text
            del numbers[-1], rows[-1]

    while batch := list(islice(sheet.rows, _ROWS_AT_A_TIME)):
        # The last rows are held back, since only what follows shows them to be notes.
        if len(rows) > 100:
            yield numbers[:-100], rows[:-100]
            numbers, rows = numbers[-100:], rows[-100:]
        usual = usual if any(usual) else max(batch, key=lambda row: min(filled(row), 3))
        if min(map(len, batch)) >= len(usual) > 0 and all(map(all, batch)):
            numbers += range(start, start + len(batch))
            rows += batch
        else:
            most = min(filled(usual) - 1, 2) if has_lines and len(notes) < _MOST_LINES else 0
            for number, row in compress(enumerate(batch, start), map(any, batch)):
                is_apart = bool(numbers) and number - numbers[-1] > 1
                if filled(row) <= most and is_line(row, [usual, *rows[-50:]], is_apart):
                    drop_closing_notes()
                    notes[number] = words_in(row)
                else:
                    numbers.append(number)
                    rows.append(row)
        start += len(batch)
    drop_closing_notes()
    yield numbers, rows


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
