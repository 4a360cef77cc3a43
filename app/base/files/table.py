"""A table's columns, read as numbers, dates or text, with errors that say where."""

import datetime as dt
import math
import re
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from app.base.files.cells import Cells
from app.base.files.numbers import between, decimal_mark_in, number_parser, plain_numbers
from app.base.files.sheets import Source
from app.base.files.spelling import BadCell, tidy
from app.base.files.times import DateOrder, are_unix_times, date_order_in, parse_moment
from app.base.files.upload import Upload
from models.arrays import Indices, Mask, Series
from models.errors import InputError, Message

__all__ = ["Cells", "Table"]

T = TypeVar("T")
_MOST_GROUPS = 12


@dataclass(frozen=True, eq=False)
class Table:
    """Rows are indexed from 0; `row_numbers` has their numbers in the file, from 1.

    Several sheets may be read together, and `source_codes` has each row's index in `sources`.
    `passed_over` has the titles of the columns that were not asked for. Those of them that hold
    words or whole numbers are in `unread`, since they may show that rows do not belong together.
    """

    upload: Upload
    delimiter: str
    row_numbers: NDArray[np.int32]
    columns: dict[str, Cells]
    passed_over: tuple[str, ...]
    sources: tuple[Source, ...]
    source_codes: NDArray[np.int32]
    unread: dict[str, Cells]
    header: Sequence[str]

    def __len__(self) -> int:
        return len(self.row_numbers)

    def __contains__(self, name: str) -> bool:
        return name in self.columns

    def where(self, keep: Mask | Indices) -> "Table":
        return replace(
            self,
            row_numbers=self.row_numbers[keep],
            columns={name: cells.where(keep) for name, cells in self.columns.items()},
            source_codes=self.source_codes[keep],
            unread={title: cells.where(keep) for title, cells in self.unread.items()},
        )

    def with_columns(self, columns: Mapping[str, Cells]) -> "Table":
        return replace(self, columns={**self.columns, **columns})

    def without(self, name: str) -> "Table":
        return replace(self, columns={n: cells for n, cells in self.columns.items() if n != name})

    def source_of(self, row: int) -> Source:
        return self.sources[self.source_codes[row] if len(self) else 0]

    @property
    def sheet_names(self) -> list[str]:
        """Of those that have rows."""
        return [self.sources[n].name for n in np.flatnonzero(np.bincount(self.source_codes))]

    @property
    def labels(self) -> list[Cells]:
        """The unread columns that put the rows into a few groups, and the sheets' names."""
        found = [cells for cells in self.unread.values() if 1 < len(cells.distinct) <= _MOST_GROUPS]
        sheets = Cells("", [source.name for source in self.sources], self.source_codes, place=-1)
        return found + [sheets] * (len(set(self.sheet_names)) > 1)

    def with_sheets_as(self, name: str, text: Callable[[Source], str]) -> "Table":
        """With a column that says the same for all of a sheet's rows, such as its name."""
        texts = [tidy(text(source)) for source in self.sources]
        return self.with_columns({name: Cells(name, texts, self.source_codes, place=-1)})

    def error(self, row: int, name: str, reason: Message) -> InputError:
        cells, source = self.columns[name], self.source_of(row)
        if source.is_garbled or (source.code_page and not cells.text(row).isascii()):
            reason = source.doubting_encoding(reason)
        return InputError(
            "%(file)s, row %(row)s, column “%(column)s”: %(reason)s",
            field="file",
            file=source.place,
            row=int(self.row_numbers[row]),
            column=cells.origins.text(row) if cells.origins else cells.title,
            reason=reason,
        )

    def keys(self, *names: str) -> Indices:
        """Equal for rows that agree in those of these columns that the table has."""
        keys = np.zeros(len(self), np.intp)
        for cells in (self.columns[name] for name in names if name in self):
            keys = keys * len(cells.texts) + cells.codes
        return keys

    def holds(self, name: str, texts: Collection[str]) -> Mask:
        return self.columns[name].holds(texts)

    def is_blank(self, name: str) -> Mask:
        return self.holds(name, [""])

    def matches(self, name: str, pattern: str) -> Mask:
        return self.columns[name].matches(pattern)

    def require(self, name: str) -> None:
        if (blank := self.is_blank(name)).any():
            raise self.error(int(blank.argmax()), name, Message("The cell is empty."))

    def require_legible(self, name: str) -> None:
        """For text that will be stored. Titles that could be read prove the encoding right."""
        is_proven = any(not cells.title.isascii() for cells in self.columns.values())
        for row, text in enumerate([] if is_proven else self.texts(name)):
            # Tidying makes plain digits of ¹ and ³, which are letters in Central Europe.
            if re.search(r"[^ -~]|[a-z][13]", text) and self.source_of(row).is_garbled:
                reason = Message("“%(text)s” may be in another code page.", text=text[:40])
                raise self.error(row, name, reason)

    def with_texts(self, name: str, texts: Sequence[str]) -> "Table":
        """With another text for each row of a column."""
        index: dict[str, int] = {}
        codes = np.array([index.setdefault(text, len(index)) for text in texts], np.int32)
        cells = replace(self.columns[name], texts=list(index), codes=codes)
        return self.with_columns({name: cells})

    def texts(self, name: str) -> list[str]:
        cells = self.columns[name]
        return [cells.texts[code] for code in cells.codes.tolist()]

    def distinct(self, name: str) -> list[str]:
        return self.columns[name].distinct

    def parse_distinct(self, name: str, parse: Callable[[str], T]) -> list[T | None]:
        """The value of each of the column's distinct texts. Index it by the column's `codes`."""
        cells = self.columns[name]
        values: list[T | None] = [None] * len(cells.texts)
        for code in np.flatnonzero(np.bincount(cells.codes)).tolist():
            try:
                values[code] = parse(cells.texts[code]) if cells.texts[code] else None
            except BadCell as bad:
                raise self.error(int((cells.codes == code).argmax()), name, bad.message) from None
        return values

    def values(self, name: str, parse: Callable[[str], T]) -> list[T]:
        """Each row's value, of a column without empty cells."""
        self.require(name)
        distinct = self.parse_distinct(name, parse)
        found = (distinct[code] for code in self.columns[name].codes.tolist())
        return [value for value in found if value is not None]

    def numbers(
        self,
        name: str,
        *,
        low: float = -math.inf,
        high: float = math.inf,
        unit: str = "",
        whole: bool = False,
    ) -> Series:
        """NaN where a cell is empty. `unit` is a pattern that may follow each number.

        `whole` says that the column holds counts, so that 1.234 is no fraction unless others are.
        """
        cells = self.columns[name]
        plain = plain_numbers(cells.texts)
        if plain is not None and not ((plain < low) | (plain > high)).any():
            return plain[cells.codes]
        parse = number_parser(cells.texts, unit, self.delimiter, whole, lambda: self._decimal_mark)
        found = self.parse_distinct(name, lambda text: between(low, high, parse(text), text))
        return np.array(found, dtype=float)[cells.codes]

    @cached_property
    def _decimal_mark(self) -> str | None:
        """Kept, since each of a wide table's columns may ask, and it can take every cell."""
        return decimal_mark_in(text for cells in self.columns.values() for text in cells.texts)

    def moment_parser(
        self, name: str, order: DateOrder | None = None
    ) -> Callable[[str], dt.datetime]:
        """Unless given, the order of day and month is the one that fits the whole column."""
        order = order or date_order_in(self.columns[name].texts)
        unix = are_unix_times(self.columns[name].texts)
        return lambda text: parse_moment(text, order, unix=unix)

    def moments(self, name: str) -> list[dt.datetime]:
        return self.values(name, self.moment_parser(name))
