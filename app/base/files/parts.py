"""The parts of a file that hold rows, read one by one and then put together."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import reduce
from itertools import chain

import numpy as np

from app.base.files.cells import Cells
from app.base.files.choosing import direction_in, direction_of, heading_in, names_both_ways
from app.base.files.headers import Header
from app.base.files.merged import filled_down
from app.base.files.rows import Progress, rows_under
from app.base.files.sheets import Sheet
from app.base.files.spelling import listed, tidy
from app.base.files.table import Table
from app.base.files.upload import Upload
from app.base.files.wide import Spread, merged_codes, stacked
from models.errors import Message


def tables_in(
    sheet: Sheet,
    head: list[list[str]],
    header: Header,
    groups: Sequence[str],
    keep_others: bool,
    progress: Progress | None,
) -> Iterator[Table]:
    """The sheet's table, or one for each direction where they stand one below the other."""
    titles, places = header.titles, _places(sheet, header, keep_others)
    untitled = [
        f"#{n + 1}"
        for n, title in enumerate(titles)
        if not title and n not in places.values()
        if any(tidy(cell) for row in head[header.end :] for cell in row[n : n + 1])
    ]
    caption = " ".join(text for row in head[: header.top] for c in row if (text := tidy(c)))[:1000]
    start, counts = header.end, _counts_passed_over(titles, places, head[header.end :])
    filled = list(filter(any, head[header.end :]))
    ways = (
        title
        for n, title in enumerate(titles)
        if n not in places.values()
        if names_both_ways("".join(row[n : n + 1]) for row in filled)
    )
    unread_ways = next(ways, "")
    # The first direction's line may stand below the header, as the later ones do.
    if not direction_in(caption) and head[start:] and (line := heading_in(head[start])):
        start, caption = start + 1, f"{line} {caption}"
    rows = chain(head[start:], sheet.rows)
    blocks = [(start + 1, caption)]
    for first, heading in blocks:
        way = direction_in(heading)
        own = _until_another(direction_of(way), rows, first, blocks) if way else rows
        block = replace(sheet, rows=own, origin=replace(sheet.source, caption=heading))
        table = rows_under(block, places, titles, first, progress)
        table = replace(table, passed_over=(*table.passed_over, *untitled), unread_counts=counts)
        table = replace(table, unread_ways=unread_ways)
        table = reduce(filled_down, filter(table.__contains__, groups), table)
        yield _stacked(table, header.spread) if header.spread else table


def _until_another(
    direction: str, rows: Iterator[list[str]], first: int, blocks: list[tuple[int, str]]
) -> Iterator[list[str]]:
    """The rows above a line that names another direction. What follows it is added to `blocks`."""
    for number, row in enumerate(rows, first):
        if (text := heading_in(row)) and direction_of(direction_in(text)) != direction:
            # The first caption may state the unit, which holds for all of them.
            rest = re.sub(re.escape(direction_in(blocks[0][1])), "", blocks[0][1], flags=re.I)
            blocks.append((number + 1, f"{text} {rest}"))
            return
        yield row


def _counts_passed_over(
    titles: list[str], places: dict[str, int], data: list[list[str]]
) -> dict[str, list[str]]:
    """See `Table.unread_counts`. A column of 0 and 1 is a flag."""
    found = {}
    for n in sorted(set(range(len(titles))) - set(places.values())):
        cells = [tidy(row[n]) for row in data if n < len(row)]
        numbers = {cell.removesuffix(".0") for cell in cells if cell[:1].isdecimal()} - {"0", "1"}
        if titles[n] and numbers and all(re.fullmatch(r"\d+(,\d{3})?", e) for e in numbers):
            found[titles[n]] = titles[max(n - 1, 0) : n + 2]
    return found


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
        {name: joined([table.columns[name] for table in tables]) for name in tables[0].columns},
        tuple(dict.fromkeys(title for table in tables for title in table.passed_over)),
        tuple(table.sources[0] for table in tables),
        np.repeat(np.arange(len(tables), dtype=np.int32), list(map(len, tables))),
        {title: beside for table in tables for title, beside in table.unread_counts.items()},
        max(table.unread_ways for table in tables),
    )
