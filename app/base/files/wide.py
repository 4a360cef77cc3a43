"""Wide tables, which have a column for each hour or station, stacked into a row for each."""

import re
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from app.base.files.cells import Cells
from app.base.files.spelling import squeezed
from app.base.files.table import Table
from app.base.files.titles import is_unit
from models.errors import Message

_BETWEEN_WORDS = re.compile(r"(?<![A-Za-z\d])|(?![A-Za-z\d])")


@dataclass(frozen=True)
class Wide:
    """How to read a table that has the values of the column `name` in its titles.

    `split` parts a title such as "km7 speed" into that label and the rest, or gives None. The
    rest names a column as any title does. Where there is no rest, the cells go to `bare`.
    A table that has any of the columns `unless` is not wide in this way. But one of `totals`
    is passed over where the labels have it too, as a sum of both directions is of no use.
    With `may_be_alone`, a single such title is enough.
    """

    name: str
    split: Callable[[str], tuple[str, str] | None]
    bare: str = ""
    unless: tuple[str, ...] = ()
    totals: tuple[str, ...] = ()
    may_be_alone: bool = False


def label_at_an_end(pattern: str) -> Callable[[str], tuple[str, str] | None]:
    """A `Wide.split` for titles that begin or end with a label of this pattern."""
    first = re.compile(rf"\W*(?P<label>{pattern})(?![a-z\d:])[])]?(?P<rest>.*)", re.IGNORECASE)
    last = re.compile(rf"(?P<rest>.*?)[(\[]?(?<![a-z\d:])(?P<label>{pattern})\W*", re.IGNORECASE)

    def split(title: str) -> tuple[str, str] | None:
        found = first.fullmatch(title[:100]) or last.fullmatch(title[:100])
        return (found["label"], found["rest"].strip(" _-")) if found else None

    return split


def words_at_an_end(pattern: str) -> Callable[[str], tuple[str, str] | None]:
    """As `label_at_an_end`, for a pattern like a `Column`'s. The longest label wins."""
    fits = re.compile(pattern).fullmatch

    @lru_cache(maxsize=4096)
    def split(title: str) -> tuple[str, str] | None:
        title = title[:60]
        cuts = [found.start() for found in _BETWEEN_WORDS.finditer(title)]
        ends = [(title[:n], title[n:]) for n in cuts] + [(title[n:], title[:n]) for n in cuts]
        fitting = [(label, rest) for label, rest in ends if fits(squeezed(label))]
        if not fitting or "%" in title:
            return None
        label, rest = max(fitting, key=lambda each: (len(squeezed(each[0])), -len(each[0])))
        return label, rest.strip(" _-()[]")

    return split


@dataclass(frozen=True)
class Spread:
    """`places` has, for each column and label, where its cells are and the rest of their title."""

    name: str
    labels: list[str]
    places: dict[str, dict[str, list[tuple[int, str]]]]

    @property
    def names(self) -> list[str]:
        return [self.name, *self.places]

    @property
    def columns(self) -> dict[str, int]:
        """Under these names the cells are read, before they are stacked."""
        found = (each for by_label in self.places.values() for each in by_label.values())
        return {f"column {place + 1}": place for each in found for place, _ in each}


def spread_of(
    wide: Wide, titles: Mapping[int, str], columns_named: Callable[[str], Sequence[str]]
) -> Spread | None:
    places = defaultdict[str, dict[str, list[tuple[int, str]]]](dict)
    labels: dict[str, None] = {}
    for place, title in titles.items():
        if parts := wide.split(title):
            label, rest = parts
            is_bare = not squeezed(rest) or is_unit(rest)
            if name := next(iter(columns_named(rest)), wide.bare if is_bare else ""):
                places[name].setdefault(label, []).append((place, rest))
                labels[label] = None
    is_wide = len(labels) >= (1 if wide.may_be_alone else 2)
    return Spread(wide.name, list(labels), dict(places)) if is_wide else None


def stacked(table: Table, spread: Spread) -> Table:
    """Each row once for each label. Those whose stacked cells are all empty are left out."""
    count, wide_columns = len(spread.labels), spread.columns
    if count * len(table) > table.upload.most_bytes / 4:
        raise table.upload.too_large()
    narrow = {name: cells for name, cells in table.columns.items() if name not in wide_columns}
    long = replace(table, columns=narrow).where(np.repeat(np.arange(len(table)), count))
    labels = np.tile(np.arange(count, dtype=np.int32), len(table))
    values = {name: _stack(table, spread, name, labels) for name in spread.places}
    origins = next(iter(values.values())).origins
    label_cells = Cells(spread.name, spread.labels, labels, origins, min(wide_columns.values()))
    long = long.with_columns({spread.name: label_cells, **values})
    return long.where(~np.logical_and.reduce([long.is_blank(name) for name in values]))


def merged_codes(columns: Sequence[Cells]) -> tuple[list[str], list[np.ndarray]]:
    """The columns' distinct texts together, and each column's codes among them."""
    index: dict[str, int] = {}
    codes = [
        np.array([index.setdefault(t, len(index)) for t in cells.texts], np.int32)[cells.codes]
        for cells in columns
    ]
    return list(index), codes


def _stack(table: Table, spread: Spread, name: str, labels: np.ndarray) -> Cells:
    by_label = spread.places[name]
    first = next(iter(by_label.values()))[0]
    for found in by_label.values():
        # One title stands for them all, so they must not differ in their units.
        clash = found[:2] if len(found) > 1 else [first, found[0]]
        if len(found) > 1 or squeezed(found[0][1]) != squeezed(first[1]):
            one, other = (table.columns[f"column {place + 1}"].title for place, _ in clash)
            reason = Message(
                "The columns “%(first)s” and “%(second)s” cannot be read together. "
                "Give each time or place one column, all in the same unit.",
                first=one,
                second=other,
            )
            raise table.upload.error(reason)
    missing = replace(Cells.blank(len(table)), title=first[1])
    parts = [
        table.columns[f"column {by_label[label][0][0] + 1}"] if label in by_label else missing
        for label in spread.labels
    ]
    texts, codes = merged_codes(parts)
    origins = Cells("", [cells.title for cells in parts], labels)
    return Cells(first[1].strip(), texts, np.column_stack(codes).ravel(), origins, first[0])
