"""The visible sheets of an xlsx or xls workbook, as rows of text.

Both libraries keep only the cells that are there. Faster ones fill a sheet's whole rectangle, so
that a small file with a stray cell in a far corner exhausts the memory. They are imported late,
because they are slow to load and seldom needed.
"""

import datetime as dt
import io
import re
import warnings
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING
from zipfile import ZipFile

from app.base.files.number_formats import as_shown
from app.base.files.spelling import listed
from app.base.files.upload import ZIP_MARK, Upload
from models.errors import InputError, Message

if TYPE_CHECKING:
    from xlrd.sheet import Cell

_XLS_MARK = b"\xd0\xcf\x11\xe0"
_MOST_SHEETS = 400
_DAYS_OF_A_DURATION = 366
_MERGED = re.compile(rb"mergeCell\s+ref=[\"']([A-Z]+\d+:[A-Z]+\d+)")
_BUILT_IN_PER_CENT = (9, 10)

# The first and last row of merged cells, and their first column, all from 0.
_Merge = tuple[int, int, int]
_Content = tuple[Iterable[Sequence[object]], list[_Merge]]


@dataclass(frozen=True)
class _Tab:
    name: str
    is_visible: bool
    content: Callable[[], _Content]


def is_workbook(data: bytes) -> bool:
    return data.startswith((ZIP_MARK, _XLS_MARK))


def workbook_sheets(upload: Upload, data: bytes) -> Iterator[tuple[str, bool, Iterator[list[str]]]]:
    """Each sheet's name, whether it is the only one, and its rows."""
    with _reading(upload):
        tabs = _xls_tabs(data) if data.startswith(_XLS_MARK) else _xlsx_tabs(upload, data)
    if len(tabs) > _MOST_SHEETS:
        raise upload.error(Message("A workbook may have %(limit)s sheets.", limit=_MOST_SHEETS))
    if hidden := [tab.name for tab in tabs if not tab.is_visible]:
        upload.note(Message("Hidden sheets passed over: %(names)s.", names=listed(hidden)))
    cells = 0

    def rows_of(tab: _Tab) -> Iterator[list[str]]:
        nonlocal cells
        with _reading(upload):
            for row in _filled_down(*tab.content()):
                if (cells := cells + (len(row) or 1)) > upload.most_bytes / 10:
                    raise upload.too_large()
                yield row

    for tab in tabs:
        if tab.is_visible:
            yield tab.name, len(tabs) - len(hidden) == 1, rows_of(tab)


def _xlsx_tabs(upload: Upload, data: bytes) -> list[_Tab]:
    from openpyxl import load_workbook
    from openpyxl.worksheet.cell_range import CellRange

    archive = ZipFile(io.BytesIO(data))
    if sum(member.file_size for member in archive.infolist()) > upload.most_bytes:
        raise upload.too_large()
    with warnings.catch_warnings(action="ignore"):
        book = load_workbook(io.BytesIO(data), read_only=True, data_only=True)
    sheets = book.worksheets
    formats_matter = any(as_shown(1, each) != 1 for each in vars(book)["_number_formats"]) or any(
        style.numFmtId in _BUILT_IN_PER_CENT for style in vars(book)["_cell_styles"]
    )

    def content(index: int) -> _Content:
        sheet = sheets[index]
        sheet.reset_dimensions()
        # Merged ranges stand after the rows, and the streaming reader does not offer them.
        with archive.open(vars(sheet)["_worksheet_path"]) as file:
            found, last = set[bytes](), b""
            while piece := file.read(1 << 20):
                found.update(_MERGED.findall((last := last[-60:] + piece).rpartition(b">")[0]))
        ranges = (CellRange(each.decode()) for each in found)
        merges = [(each.min_row - 1, each.max_row - 1, each.min_col - 1) for each in ranges]
        if not formats_matter:
            return sheet.iter_rows(values_only=True), merges
        return ([as_shown(c.value, c.number_format) for c in row] for row in sheet.rows), merges

    return [
        _Tab(sheet.title, sheet.sheet_state == "visible", partial(content, index))
        for index, sheet in enumerate(sheets)
    ]


def _xls_tabs(data: bytes) -> list[_Tab]:
    import xlrd

    book = xlrd.open_workbook(
        file_contents=data,
        logfile=io.StringIO(),
        formatting_info=True,
        on_demand=True,
        ragged_rows=True,
    )

    def value(cell: "Cell") -> object:
        if cell.ctype == xlrd.XL_CELL_DATE:
            days = float(cell.value)
            if days < _DAYS_OF_A_DURATION:
                return dt.timedelta(days)
            return xlrd.xldate_as_datetime(days, 1 if book.datemode else 0)
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code[int(cell.value)]
        if cell.ctype == xlrd.XL_CELL_BOOLEAN:
            return bool(cell.value)
        is_whole = isinstance(cell.value, float) and cell.value.is_integer()
        style = book.format_map.get(book.xf_list[cell.xf_index or 0].format_key)
        return as_shown(
            int(cell.value) if is_whole else cell.value, style.format_str if style else ""
        )

    def content(index: int) -> _Content:
        sheet = book.sheet_by_index(index)
        book.unload_sheet(index)
        merges = [(top, end - 1, left) for top, end, left, _ in sheet.merged_cells]
        return ([value(cell) for cell in row] for row in sheet.get_rows()), merges

    # Asking a sheet whether it is hidden would load it.
    hidden = vars(book)["_sheet_visibility"]
    return [
        _Tab(name, not hidden[index], partial(content, index))
        for index, name in enumerate(book.sheet_names())
    ]


def _filled_down(rows: Iterable[Sequence[object]], merges: list[_Merge]) -> Iterator[list[str]]:
    """A merged cell holds for all of its rows, but stays in its first column.

    Cells merged sideways are titles and notes, or a total, which must not count twice.
    """
    starting = defaultdict[int, list[tuple[int, int]]](list)
    for top, bottom, column in merges:
        starting[top].append((bottom, column))
    running: dict[int, tuple[int, str]] = {}
    for number, values in enumerate(rows):
        row = list(map(_cell_text, values))
        if not running and number not in starting:
            yield row
            continue
        running = {column: held for column, held in running.items() if held[0] >= number}
        # A row with nothing of its own is only the lower half of a tall one.
        for column, (_, text) in running.items() if any(row) else ():
            row += [""] * (column + 1 - len(row))
            row[column] = text
        for bottom, column in starting.get(number, ()):
            if column < len(row):
                running[column] = bottom, row[column]
        yield row


@contextmanager
def _reading(upload: Upload) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except Exception as error:  # A broken workbook can make the libraries raise anything.
        reason = Message(
            "This is not a readable xlsx or xls workbook. "
            "Save it again as xlsx or CSV, without a password."
        )
        raise upload.error(reason) from error


def _cell_text(value: object) -> str:
    # Excel keeps 25:00 as a duration, or as one o'clock on the first day of its calendar.
    if isinstance(value, dt.datetime) and value.year <= 1900:
        value = value - dt.datetime(1899, 12, 31)  # noqa: DTZ001
    if isinstance(value, dt.timedelta):
        seconds, milliseconds = divmod(round(1000 * value.total_seconds()), 1000)
        clock = f"{seconds // 3600}:{seconds // 60 % 60:02}:{seconds % 60:02}"
        return f"{clock}.{milliseconds:03}" if milliseconds else clock
    return "" if value is None else str(value)
