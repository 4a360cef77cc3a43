"""A CSV or TSV file, a workbook or a zip of them, as rows of text."""

import csv
import io
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import islice
from pathlib import PurePosixPath

from app.base.files.encodings import CODE_PAGES, looks_garbled
from app.base.files.upload import Upload
from app.base.files.workbooks import is_workbook, workbook_sheets
from models.errors import Message

# Of two that fit equally well, the comma is the more likely to be part of a number.
_DELIMITERS = "\t;|,"


@dataclass(frozen=True)
class Source:
    """Where rows came from. `name` is a sheet's, or that of a file in a zip, less its ending.

    `place` is how an error names it. `code_page` is set where the encoding had to be guessed,
    and `is_garbled` where the guess looks wrong. `caption` is the text above the header,
    and `footnote` that of the notes below the rows. `heading` opens a sheet's later section.
    """

    name: str
    place: str | Message
    code_page: str = ""
    is_garbled: bool = False
    caption: str = ""
    footnote: str = ""
    heading: str = ""

    @property
    def remarks(self) -> str:
        """Where units and zones may be stated."""
        return f"{self.caption} {self.footnote}"

    def doubting_encoding(self, reason: Message) -> Message:
        return Message(
            "%(reason)s The file’s encoding was taken to be %(encoding)s. "
            "If the text looks garbled, save the file as UTF-8.",
            reason=reason,
            encoding=self.code_page,
        )


@dataclass(frozen=True)
class Sheet:
    """`rows` can be read once, and has blank rows too. A workbook's `delimiter` is empty."""

    upload: Upload
    delimiter: str
    rows: Iterator[list[str]]
    origin: Source | None = None

    @property
    def source(self) -> Source:
        return self.origin or Source("", self.upload.name)


def sheets_of(upload: Upload) -> Iterator[Sheet]:
    """The content decides the format, since a file's name often misleads."""
    for member in upload.members():
        data = member.unpacked()
        if not data or data.isspace():
            raise member.error(Message("The file is empty."))
        stem = PurePosixPath(member.name).name.removesuffix(".gz").rsplit(".", 1)[0]
        source = Source(stem if member.archive else "", member.name)
        if is_workbook(data):
            for name, is_alone, rows in workbook_sheets(member, data):
                place = Message("%(file)s, sheet “%(sheet)s”", file=member.name, sheet=name)
                own = Source(source.name or name, member.name) if is_alone else Source(name, place)
                yield Sheet(member, "", rows, own)
            continue
        encoding = member.encoding_of(data)
        delimiter = _delimiter(list(islice(_lines(data, encoding), 200)))
        rows = _text_rows(member, _lines(data, encoding), delimiter)
        if page := CODE_PAGES.get(encoding):
            source = replace(source, code_page=page, is_garbled=looks_garbled(data, encoding))
        yield Sheet(member, delimiter, rows, source)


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
