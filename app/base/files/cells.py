"""One column of a table."""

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

    def where(self, keep: Mask | Indices) -> "Cells":
        origins = self.origins.where(keep) if self.origins else None
        return replace(self, codes=self.codes[keep], origins=origins)

    @property
    def is_own_column(self) -> bool:
        """Rather than made of sheets' names, which have no place, or of a wide table's titles."""
        return self.place >= 0 and not self.origins

    def text(self, row: int) -> str:
        return self.texts[int(self.codes[row])]
