"""The parts of a file that hold rows, read one by one and then put together."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import reduce
from itertools import chain

import numpy as np

from app.base.files.cells import Cells
from app.base.files.headers import Header
from app.base.files.lines import words_in
from app.base.files.merged import filled_down
from app.base.files.rows import Progress, rows_under
from app.base.files.sections import sections_of
from app.base.files.sheets import Sheet
from app.base.files.spelling import listed, tidy
from app.base.files.table import Table
from app.base.files.upload import Upload
from app.base.files.wide import Spread, merged_codes, stacked
from models.errors import Message

# Decimals, dates, times and long numbers are measurements, and too many to keep unasked.
_FIGURE = re.compile(r"(?!\d+(\.0|,\d{3})$)[-+]?\d*[.,:/-]\d|\d{7}")


def tables_in(
    sheet: Sheet,
    head: list[list[str]],
    header: Header,
    groups: Sequence[str],
    keep_others: bool,
    progress: Progress | None,
) -> Iterator[Table]:
    """The sheet's table, or one for each direction where they stand one below the other."""
    titles, places, data = header.titles, _places(sheet, header, keep_others), head[header.end :]
    others = {
        n: [text for row in data for cell in row[n : n + 1] if (text := tidy(cell))]
        for n in sorted(set(range(len(titles))) - set(places.values()))
    }
    untitled = tuple(f"#{n + 1}" for n in others if others[n] and not titles[n])
    unread = [
        n for n in others if (titles[n] or others[n]) and not any(map(_FIGURE.match, others[n]))
    ]
    caption = words_in([cell for row in head[: header.top] for cell in row])[:1000]
    sheet = replace(
        sheet, rows=chain(data, sheet.rows), origin=replace(sheet.source, caption=caption)
    )
    whole, lines = rows_under(sheet, places, titles, header.end + 1, progress, unread)
    whole = replace(whole, passed_over=whole.passed_over + untitled)
    for table in sections_of(whole, lines, head[: header.end]):
        table = reduce(filled_down, filter(table.__contains__, groups), table)
        yield _stacked(table, header.spread) if header.spread else table


def _places(sheet: Sheet, header: Header, keep_others: bool) -> dict[str, int]:
    titles = header.titles
    for name, fitting in header.fitting.items():
        if len(fitting) > 1:
            raise sheet.upload.could_both_be(name, titles[fitting[0]], titles[fitting[1]])
    places = {name: fitting[0] for name, fitting in header.fitting.items()}
    places |= header.spread.columns if header.spread else {}
    if keep_others:
        taken = set(places.values())
        places |= {f"column {n + 1}": n for n, t in enumerate(titles) if t and n not in taken}
    return places


def _stacked(table: Table, spread: Spread) -> Table:
    fact = Message(
        "Read as a wide table, with columns for %(labels)s.", labels=listed(spread.labels, 4)
    )
    table.upload.note_for_all(fact)
    return stacked(table, spread)


def joined_tables(upload: Upload, tables: list[Table]) -> Table:
    if len(tables) == 1:
        return replace(tables[0], upload=upload)

    def joined(parts: list[Cells]) -> Cells:
        texts, codes = merged_codes(parts)
        origins = [cells.origins for cells in parts if cells.origins]
        whole = joined(origins) if len(origins) == len(parts) else None
        return replace(parts[0], texts=texts, codes=np.concatenate(codes), origins=whole)

    delimiters = [table.delimiter for table in tables]
    return Table(
        upload,
        ";" if ";" in delimiters else delimiters[0],
        np.concatenate([table.row_numbers for table in tables]),
        {
            name: joined([t.columns.get(name) or Cells.blank(len(t)) for t in tables])
            for name in dict.fromkeys(name for table in tables for name in table.columns)
        },
        tuple(dict.fromkeys(title for table in tables for title in table.passed_over)),
        tuple(table.sources[0] for table in tables),
        np.repeat(np.arange(len(tables), dtype=np.int32), list(map(len, tables))),
        {
            title: joined([t.unread.get(title) or Cells.blank(len(t)) for t in tables])
            for title in tables[0].unread
        },
        tables[0].header,
    )
