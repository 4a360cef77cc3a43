"""A CSV, TSV or xlsx file as rows of text."""

import csv
import datetime as dt
import io
import warnings
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from itertools import islice
from zipfile import ZipFile

from app.base.files.upload import Upload
from models.errors import InputError, Message

# Of two that fit equally well, the comma is the more likely to be part of a number.
_DELIMITERS = "\t;|,"
_MOST_SHEET_ROWS = 1_048_576
_MOST_SHEETS = 20


@dataclass(frozen=True)
class Sheet:
    """`rows` can be read once, and has blank rows too. A workbook's `delimiter` is empty."""

    upload: Upload
    delimiter: str
    rows: Iterator[list[str]]


def sheets_of(upload: Upload) -> Iterator[Sheet]:
    """The content decides the format, since a file's name often misleads."""
    data = upload.unpacked()
    if not data.strip():
        raise upload.error(Message("The file is empty."))
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        yield from _workbook_sheets(upload, data)
        return
    encoding = upload.encoding_of(data)
    delimiter = _delimiter(list(islice(_lines(data, encoding), 200)))
    yield Sheet(upload, delimiter, _text_rows(upload, _lines(data, encoding), delimiter))


def _lines(data: bytes, encoding: str) -> Iterable[str]:
    return io.TextIOWrapper(io.BytesIO(data), encoding, newline="")


def _delimiter(lines: list[str]) -> str:
    def rows_of_one_width(delimiter: str) -> int:
        with suppress(csv.Error):
            widths = Counter(len(row) for row in csv.reader(lines, delimiter=delimiter))
            return max((count for width, count in widths.items() if width > 1), default=0)
        return 0

    return max(_DELIMITERS, key=rows_of_one_width)


def _text_rows(upload: Upload, lines: Iterable[str], delimiter: str) -> Iterator[list[str]]:
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    try:
        yield from reader
    except csv.Error:
        reason = Message(
            "A cell near line %(line)s is far too long. Is a quotation mark left open?",
            line=reader.line_num,
        )
        raise upload.error(reason) from None


def _workbook_sheets(upload: Upload, data: bytes) -> Iterator[Sheet]:
    # Imported late, because it is slow to load and seldom needed. Unlike faster readers it
    # streams, so a small file that names a far corner cell cannot exhaust the memory.
    from openpyxl import load_workbook

    with _reading_workbook(upload):
        if (
            sum(member.file_size for member in ZipFile(io.BytesIO(data)).infolist())
            > upload.most_bytes
        ):
            raise upload.too_large()
        with warnings.catch_warnings(action="ignore"):
            workbook = load_workbook(io.BytesIO(data), read_only=True, data_only=True)
    for sheet in workbook.worksheets[:_MOST_SHEETS]:
        if sheet.sheet_state == "visible":
            sheet.reset_dimensions()
            yield Sheet(upload, "", _workbook_rows(upload, sheet.iter_rows(values_only=True)))


def _workbook_rows(upload: Upload, rows: Iterable[tuple[object, ...]]) -> Iterator[list[str]]:
    cells = 0
    with _reading_workbook(upload):
        for number, row in enumerate(rows):
            cells += len(row)
            if number > _MOST_SHEET_ROWS or cells > upload.most_bytes / 10:
                raise upload.too_large()
            yield [_cell_text(value) for value in row]


@contextmanager
def _reading_workbook(upload: Upload) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except Exception as error:  # A broken workbook can make the library raise anything.
        reason = Message("This is not a readable xlsx workbook. Save it again as xlsx or CSV.")
        raise upload.error(reason) from error


def _cell_text(value: object) -> str:
    # Excel keeps 25:00 as a duration, or as one o'clock on the first day of its calendar.
    if isinstance(value, dt.datetime) and value.year <= 1900:
        value = value - dt.datetime(1899, 12, 31)  # noqa: DTZ001
    if isinstance(value, dt.timedelta):
        minutes, seconds = divmod(round(value.total_seconds()), 60)
        return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"
    return "" if value is None else str(value)
