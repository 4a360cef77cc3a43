"""The one reader of users' tables. It notes on the upload what it took and what it passed over."""

from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from itertools import islice

from app.base.files.choosing import matches_nothing, must_choose_sheet
from app.base.files.headers import HeaderSearch
from app.base.files.parts import joined_tables, tables_in
from app.base.files.rows import Progress, rows_under
from app.base.files.sheets import Sheet, Source, sheets_of
from app.base.files.spelling import listed, squeezed
from app.base.files.table import Table
from app.base.files.titles import Column
from app.base.files.upload import Upload
from app.base.files.wide import Wide
from models.errors import InputError, Message

__all__ = [
    "Column",
    "Progress",
    "missing_columns",
    "missing_times",
    "read_rows",
    "read_table",
    "suggesting",
]

_ROWS_SEARCHED_FOR_HEADER = 100


def read_table(
    upload: Upload,
    columns: Sequence[Column],
    *,
    keep_others: bool = False,
    wide: Sequence[Wide] = (),
    sheet: str = "",
    meaning: Callable[[str, str], Hashable] | None = None,
    progress: Progress | None = None,
    unlike: list[Table] | None = None,
) -> Table:
    """The rows of every sheet, or file in a zip, that has the same header as the first.

    `sheet` names the only one to read. Titles state units, so they must be the very same,
    unless `meaning` says what one means for its column, or by None that a sheet may lack it.
    The tables of other sheets are added to `unlike`.
    With `keep_others`, columns that were not asked for are kept too, as "column 3" and so on.
    The first of `wide` that fits the titles is stacked.
    """

    def header_of(table: Table) -> dict[str, Hashable]:
        titles = ((name, cells.title) for name, cells in table.columns.items())
        found = {name: meaning(name, t) if meaning else squeezed(t) for name, t in titles}
        return {name: meant for name, meant in found.items() if meant is not None}

    search, tables = HeaderSearch(columns, wide), list[Table]()
    groups = [column.name for column in columns if column.groups]
    unread: list[Source] = []
    for each in _chosen_sheets(upload, sheet):
        head, count = list(islice(each.rows, _ROWS_SEARCHED_FOR_HEADER)), len(tables)
        if header := search.find(head):
            for table in tables_in(each, head, header, groups, keep_others, progress):
                if len(table) and (not tables or header_of(table) == header_of(tables[0])):
                    tables.append(table)
                elif len(table) and unlike is not None:
                    unlike.append(table)
        if len(tables) == count and any(map(any, head)):
            unread.append(each.source)
    if not tables:
        raise _nothing_read(upload, search, unread)
    table = joined_tables(upload, tables)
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
    table, _ = rows_under(sheet, places, titles, first_number, progress)
    if not len(table):
        raise sheet.upload.error(Message("There are no rows of data."))
    return table


def missing_columns(upload: Upload, names: Sequence[str], unread: Sequence[str] = ()) -> InputError:
    reason = Message(
        "No header row has these columns: %(names)s. Compare it with the sample file.",
        names=", ".join(names),
    )
    return upload.error(suggesting(reason, unread))


def missing_times(table: Table) -> InputError:
    reason = Message("There is no column for the date and time.")
    return table.upload.error(suggesting(reason, table.passed_over))


def suggesting(reason: Message, unread: Sequence[str]) -> Message:
    """A column that seems to be missing is mostly there, under a title that is not known."""
    cause = Message("If it is one of these, change its title: %(names)s.", names=listed(unread))
    return Message("%(reason)s %(cause)s", reason=reason, cause=cause) if unread else reason


def _nothing_read(upload: Upload, search: HeaderSearch, unread: list[Source]) -> InputError:
    if search.has_found:
        return upload.error(Message("There are no rows of data."))
    absent = [column for column in search.columns if column.name not in search.nearest.names]
    # Where none is required, one title alone is no header, and any other column will do.
    missing = [c.name for c in absent if c.required] or [" / ".join(c.name for c in absent[:5])]
    error = missing_columns(upload, missing, search.nearest.unread)
    if guessed := next((source for source in unread if source.code_page), None):
        reason = guessed.doubting_encoding(error.message)
        return InputError(reason.template, field="file", **reason.values)
    return error


def _chosen_sheets(upload: Upload, wanted: str) -> Iterator[Sheet]:
    names = []
    for sheet in sheets_of(upload):
        names.append(sheet.source.name)
        if squeezed(wanted) in ("", squeezed(sheet.source.name)):
            yield sheet
    if wanted and squeezed(wanted) not in map(squeezed, names):
        raise must_choose_sheet(names) if any(names) else matches_nothing(upload, wanted, "sheet")
    if wanted:
        upload.note(Message("Only the sheet “%(sheet)s” was used.", sheet=wanted))


def _account_for(table: Table, unread: list[Source]) -> None:
    """The files of a zip that are read one by one share their notes, which keeps them few."""
    upload = table.upload
    in_order = sorted(table.columns.items(), key=lambda each: each[1].place)
    titles = listed(cells.title or name for name, cells in in_order)
    if upload.archive:
        upload.note_for_all(Message("Columns read: %(names)s.", names=titles))
    else:
        rows = f"{len(table):,}"
        upload.note(Message("Rows read: %(rows)s. Columns: %(names)s.", rows=rows, names=titles))
    if table.passed_over:
        upload.note_for_all(
            Message("Columns passed over: %(names)s.", names=listed(table.passed_over))
        )
    if len(names := dict.fromkeys(source.name for source in table.sources)) > 1 or unread:
        upload.note(Message("Sheets or files read: %(names)s.", names=listed(names)))
    if unread:
        upload.note(
            Message(
                "Sheets or files passed over, as they have no rows under the same header: "
                "%(names)s.",
                names=listed(source.name for source in unread),
            )
        )
    for page in sorted({source.code_page for source in table.sources} - {""}):
        upload.note_for_all(Message("The encoding was taken to be %(encoding)s.", encoding=page))
