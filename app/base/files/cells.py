"""One column of a table."""

import re
from collections.abc import Callable, Collection
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from models.arrays import Indices, Mask


@dataclass(frozen=True, eq=False)
class Cells:
    """A column as its distinct, tidied texts, and for each row the index of its text.

    Each distinct text is parsed once, which makes long files quick and small. Where a wide table's
    columns were stacked, `origins` has the title that each row's cell stood under. `place` orders
    the columns as the file does.
    """

    title: str
    texts: list[str]
    codes: NDArray[np.int32]
    origins: "Cells | None" = None
    place: int = 0

    @classmethod
    def blank(cls, rows: int) -> "Cells":
        return cls("", [""], np.zeros(rows, np.int32))

    def paired(self, other: "Cells", between: str) -> "Cells":
        """With the other's text after its own."""
        count = len(other.texts)
        if len(self.texts) == 1:
            pairs, codes = np.arange(count), other.codes.astype(np.intp)
        else:
            pairs, codes = np.unique(self.codes * np.intp(count) + other.codes, return_inverse=True)
        texts = [f"{self.texts[n // count]}{between}{other.texts[n % count]}" for n in pairs]
        return replace(self, texts=texts, codes=codes.astype(np.int32))

    def where(self, keep: Mask | Indices) -> "Cells":
        origins = self.origins.where(keep) if self.origins else None
        return replace(self, codes=self.codes[keep], origins=origins)

    def reworded(self, change: Callable[[str], str]) -> "Cells":
        return replace(self, texts=list(map(change, self.texts)))

    @property
    def is_own_column(self) -> bool:
        """Rather than made of sheets' names, which have no place, or of a wide table's titles."""
        return self.place >= 0 and not self.origins

    @property
    def distinct(self) -> list[str]:
        return sorted({self.texts[code] for code in np.flatnonzero(np.bincount(self.codes))})

    def text(self, row: int) -> str:
        return self.texts[int(self.codes[row])]

    def holds(self, texts: Collection[str]) -> Mask:
        wanted = set(texts)
        return np.array([text in wanted for text in self.texts], dtype=bool)[self.codes]

    def matches(self, pattern: str) -> Mask:
        """The rows whose whole cell fits a pattern, in any case."""
        return self.holds(list(filter(re.compile(pattern, re.IGNORECASE).fullmatch, self.texts)))
