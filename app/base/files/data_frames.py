"""The headers that pandas writes for a table's index, and for columns of two levels."""

import re
from collections.abc import Iterable
from itertools import accumulate

from app.base.files.spelling import is_value
from app.base.files.titles import METRES, size_of

_MOMENT = re.compile(r"\d{4}-\d\d-\d\d[ T]\d\d:\d\d:\d\d(\.\d+)?([-+]\d\d:\d\d)?")


def with_index_titled(titles: list[str], first_row: list[str]) -> list[str]:
    """An index of times has no title, unless it was given a name."""
    is_index = titles[0] in ("", "Unnamed: 0") and first_row and _MOMENT.fullmatch(first_row[0])
    return ["timestamp", *titles[1:]] if is_index else titles


def titles_of_levels(upper: list[str], lower: list[str], names: list[str]) -> list[str] | None:
    """One row of titles, if two levels stand over a row that has only the index's `names`."""
    width = sum(map(bool, names))
    is_index = all(names[:width]) and not any(map(is_value, names))
    if not (
        is_index and len(lower) > width and all(lower[width:]) and any(upper[width : width + 1])
    ):
        return None
    levels = []
    for level in (upper + [""] * (len(lower) - len(upper)), lower):
        # A level's own name stands before its labels, and may be their unit.
        name = "".join(level[:width])
        labels: Iterable[str] = accumulate(level[width:], lambda before, own: own or before)
        levels.append([f"{each} {name}" if size_of(name, METRES) else each for each in labels])
    return names[:width] + [f"{a} {b}" for a, b in zip(*levels, strict=False)]
