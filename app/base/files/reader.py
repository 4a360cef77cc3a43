"""The one reader of users' tables. It notes on the upload what it took and what it passed over."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import chain, islice

import numpy as np

from app.base.files.headers import Header, HeaderSearch
from app.base.files.rows import Progress, rows_under
from app.base.files.sheets import Sheet, Source, sheets_of
from app.base.files.spelling import listed, squeezed, tidy
from app.base.files.table import Cells, Table
from app.base.files.titles import Column
from app.base.files.upload import Upload
from app.base.files.wide import Spread, Wide, merged_codes, stacked
from models.errors import InputError, Message

__all__ = ["Column", "Progress", "missing_columns", "read_rows", "read_table"]

_ROWS_SEARCHED_FOR_HEADER = 100


def read_table(
    upload: Upload,
    columns: Sequence[Column],
    *,
    keep_others: bool = False,
    wide: Sequence[Wide] = (),
    progress: Progress | None = None,
) -> Table:
    """The rows of every sheet, or file in a zip, that has the same header as the first.

    `Table.by_sheet` takes them apart again. With `keep_others`, columns that were not asked for
    are kept too, as "column 3" and so on. The first of `wide` that fits the titles is stacked.
    """
    search, tables = HeaderSearch(columns, wide), list[Table]()
    unread: list[Source] = []
    for sheet in sheets_of(upload):
        head = list(islice(sheet.rows, _ROWS_SEARCHED_FOR_HEADER))
        if header := search.find(head):
            table = _read_sheet(sheet, head, header, keep_others, progress)
            if len(table) and (not tables or _titles_of(table) == _titles_of(tables[0])):
                tables.append(table)
                continue
        if any(map(any, head)):
            unread.append(sheet.source)
    if not tables:
        raise _nothing_read(upload, search, unread)
    table = _joined(upload, tables)
    _account_for(table, unread)
    return table


def read_rows(
    sheet: Sheet,
    places: Mapping[str, int],
    titles: Sequence[str] = (),
    first_number: int = 1,
    progress: Progress | None = None,
) -> Table:
    """Read the columns at known places. Without `titles` the file has no header to fit."""
    table = rows_under(sheet, places, titles, first_number, progress)
    if not len(table):
        raise sheet.upload.error(Message("There are no rows of data."))
    return table


def missing_columns(upload: Upload, names: Sequence[str]) -> InputError:
    reason = Message(
        "No header row has these columns: %(names)s. Compare it with the sample file.",
        names=", ".join(names),
    )
    return upload.error(reason)


def _nothing_read(upload: Upload, search: HeaderSearch, unread: list[Source]) -> InputError:
    if search.has_found:
        return upload.error(Message("There are no rows of data."))
    absent = [column for column in search.columns if column.name not in search.nearest.names]
    # Where none is required, one title alone is no header, and any other column will do.
    missing = [c.name for c in absent if c.required] or [" / ".join(c.name for c in absent[:5])]
    error = missing_columns(upload, missing)
    if page := next((source.code_page for source in unread if source.code_page), ""):
        return InputError(
            "%(reason)s The file’s encoding was taken to be %(encoding)s. "
            "If the text looks garbled, save the file as UTF-8.",
            field="file",
            reason=error.message,
            encoding=page,
        )
    return error


def _read_sheet(
    sheet: Sheet,
    head: list[list[str]],
    header: Header,
    keep_others: bool,
    progress: Progress | None,
) -> Table:
    titles = header.titles
    for name, fitting in header.fitting.items():
        if len(fitting) > 1:
            reason = Message(
                "The columns “%(first)s” and “%(second)s” could both be %(name)s. Remove one.",
                first=titles[fitting[0]],
                second=titles[fitting[1]],
                name=name,
            )
            raise sheet.upload.error(reason)
    places = {name: fitting[0] for name, fitting in header.fitting.items()}
    places |= header.spread.columns if header.spread else {}
    if keep_others:
        taken = set(places.values())
        places |= {f"column {n + 1}": n for n, t in enumerate(titles) if t and n not in taken}
    caption = " ".join(text for row in head[: header.top] for c in row if (text := tidy(c)))
    rest = replace(
        sheet,
        rows=chain(head[header.end :], sheet.rows),
        origin=replace(sheet.source, caption=caption[:1000]),
    )
    table = rows_under(rest, places, titles, header.end + 1, progress)
    untitled = (
        f"#{n + 1}"
        for n, title in enumerate(titles)
        if not title and n not in places.values()
        if any(tidy(cell) for row in head[header.end :] for cell in row[n : n + 1])
    )
    table = replace(table, passed_over=(*table.passed_over, *untitled))
    return _stacked(table, header.spread) if header.spread else table


def _stacked(table: Table, spread: Spread) -> Table:
    fact = Message(
        "Read as a wide table, with columns for %(labels)s.", labels=listed(spread.labels, 4)
    )
    table.upload.note(fact, (table.upload.archive or table.upload).name)
    return stacked(table, spread)


def _titles_of(table: Table) -> dict[str, str]:
    """Titles state units, so only sheets with the very same ones can be read as one."""
    return {name: squeezed(cells.title) for name, cells in table.columns.items()}


def _joined(upload: Upload, tables: list[Table]) -> Table:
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
    )


def _account_for(table: Table, unread: list[Source]) -> None:
    """The files of a zip that are read one by one share their notes, which keeps them few."""
    upload, whole = table.upload, table.upload.archive or table.upload
    in_order = sorted(table.columns.items(), key=lambda each: each[1].place)
    titles = listed(cells.title or name for name, cells in in_order)
    if upload.archive:
        whole.note(Message("Columns read: %(names)s.", names=titles))
    else:
        rows = f"{len(table):,}"
        whole.note(Message("Rows read: %(rows)s. Columns: %(names)s.", rows=rows, names=titles))
    if table.passed_over:
        whole.note(Message("Columns passed over: %(names)s.", names=listed(table.passed_over)))
    if len(table.sources) > 1 or unread:
        names = listed(source.name for source in table.sources)
        upload.note(Message("Sheets or files read: %(names)s.", names=names))
    if unread:
        upload.note(
            Message(
                "Sheets or files passed over, as they have no rows under the same header: "
                "%(names)s.",
                names=listed(source.name for source in unread),
            )
        )
    for page in sorted({source.code_page for source in table.sources} - {""}):
        whole.note(Message("The encoding was taken to be %(encoding)s.", encoding=page))
