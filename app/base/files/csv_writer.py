"""CSV that a spreadsheet shows as written."""

import csv
import io
import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice

_ROWS_PER_CHUNK = 1000


def csv_chunks(rows: Iterable[Sequence[object]], *, for_excel: bool = True) -> Iterator[bytes]:
    """Encode rows a few at a time. Excel reads UTF-8 only after a byte-order mark."""
    if for_excel:
        yield "\ufeff".encode()
    remaining = iter(rows)
    while batch := list(islice(remaining, _ROWS_PER_CHUNK)):
        text = io.StringIO()
        csv.writer(text).writerows([_inert(cell) for cell in row] for row in batch)
        yield text.getvalue().encode()


def csv_bytes(rows: Iterable[Sequence[object]], *, for_excel: bool = True) -> bytes:
    return b"".join(csv_chunks(rows, for_excel=for_excel))


def _inert(cell: object) -> object:
    """An apostrophe keeps text from running as a formula. Numbers are left alone."""
    if not isinstance(cell, str) or not cell:
        return cell
    # Japanese Excel also takes the full-width signs for the start of a formula.
    first = unicodedata.normalize("NFKC", cell.lstrip()[:1])
    return f"'{cell}" if cell[0] in "\t\r\n" or first in ("=", "+", "-", "@") else cell
