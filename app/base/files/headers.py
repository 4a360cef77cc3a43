"""Finding a table's header, of one row or of two, and the columns that it names."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import zip_longest

from app.base.files.data_frames import titles_of_levels, with_index_titled
from app.base.files.directions import direction_in, directions_hinted
from app.base.files.spelling import is_value, squeezed, tidy
from app.base.files.titles import Column, is_unit
from app.base.files.wide import Spread, Wide, spread_of

_MOST_COLUMNS = 5000
# A preamble may name a column or two, so a fuller header this near below it wins.
_ROWS_OF_A_PREAMBLE = 10


@dataclass(frozen=True)
class Header:
    """It takes the rows from `top` up to `end`. `fitting` has each column's possible places."""

    titles: list[str]
    fitting: dict[str, list[int]]
    top: int = 0
    end: int = 0
    spread: Spread | None = None

    @property
    def names(self) -> set[str]:
        return {*self.fitting, *(self.spread.names if self.spread else ())}

    @property
    def has_doubles(self) -> bool:
        return any(len({self.titles[n] for n in own}) < len(own) for own in self.fitting.values())

    @property
    def unread(self) -> list[str]:
        taken = {place for places in self.fitting.values() for place in places}
        taken |= set(self.spread.columns.values() if self.spread else ())
        return [title for n, title in enumerate(self.titles) if title and n not in taken]


class HeaderSearch:
    """`nearest` keeps the fullest header seen, to say what it lacks."""

    def __init__(self, columns: Sequence[Column], wide: Sequence[Wide] = ()) -> None:
        self.columns, self.wide = columns, wide
        self.nearest, self.has_found = Header([], {}), False
        self._columns_named = _matcher(tuple(columns))

    def find(self, head: list[list[str]]) -> Header | None:
        rows = [[tidy(cell) for cell in row[:_MOST_COLUMNS]] for row in head]
        required = {column.name for column in self.columns if column.required}
        found: list[Header] = []
        for top in range(len(rows)):
            if found and top > found[0].top + _ROWS_OF_A_PREAMBLE:
                break
            for header in self._starting_at(rows, top):
                self.nearest = max(self.nearest, header, key=_likeness)
                enough = len(header.names) >= min(2, len(self.columns))
                # Without the upper row, the lanes of a two-row header all have the same titles.
                is_lower_half = bool(found) and top < found[-1].end and header.has_doubles
                if header.fitting and enough and required <= header.names and not is_lower_half:
                    found.append(header)
        if not found:
            return None
        self.has_found = True
        # A caption or a row of data may well hold a single label.
        surer = [each for each in found if not each.spread or len(each.spread.labels) > 1]
        best = max(surer or found, key=lambda each: len(each.names))
        # Columns past the limit have no titles to match, but are still part of the table.
        best = replace(best, titles=best.titles + list(map(tidy, head[best.top][_MOST_COLUMNS:])))
        return self._with_untitled(best, rows[best.end :])

    def _named(self, title: str) -> tuple[str, ...]:
        return self._columns_named(title[:200])

    def _starting_at(self, rows: list[list[str]], top: int) -> Iterator[Header]:
        upper, lower, third = (*rows[top : top + 3], [], [], [])[:3]
        if not any(upper):
            return
        if third and self._named(third[0]) and (titles := titles_of_levels(upper, lower, third)):
            yield self._header(titles, titles, top, top + 3)
        elif not self._continues(upper, lower, rows[top + 2 : top + 6]):
            if not {"date", "time", "start"} & {name for t in upper for name in self._named(t)}:
                upper = with_index_titled(upper, lower)
            yield self._header(upper, upper, top, top + 1)
        elif stacked := self._stacked(upper, lower):
            titles, spellings = stacked
            if _is_units(third):
                titles = [f"{a} {b}".strip() for a, b in zip_longest(titles, third, fillvalue="")]
                pairs = zip_longest(titles, spellings, fillvalue="")
                spellings = [title if self._named(title) else other for title, other in pairs]
            yield self._header(titles, spellings, top, top + 2 + _is_units(third))

    def _continues(self, upper: list[str], lower: list[str], data: list[list[str]]) -> bool:
        """Whether `lower` is a row of units or of further titles, rather than of data."""
        is_heading = not any(lower[1:]) and direction_in("".join(lower))
        if not any(lower) or lower[0].startswith(("#", "※")) or is_heading:
            return False
        if values := [n for n, cell in enumerate(lower) if self._is_data(cell)]:
            # Hours or stations, under one title that spans them.
            untitled = sum(n >= len(upper) or not upper[n] for n in values)
            is_wide = any(all(w.split(lower[n]) for n in values) for w in self.wide)
            return is_wide and untitled >= 2
        if _is_units(lower) or sum(bool(self._named(cell)) for cell in lower) >= 2:
            return True
        if all(len(cell) <= 4 for cell in lower) and directions_hinted(lower):
            return True
        below = next(filter(any, data), [])
        under = [
            is_value(b) for a, b in zip(lower, below, strict=False) if a and b and a not in upper
        ]
        # With names where the next row has names, it is data whose number is broken.
        return any(under) and all(under) and all(len(cell) <= 20 for cell in lower)

    def _is_data(self, cell: str) -> bool:
        # "Lane 1" begins as "Aug 1" does.
        return is_value(cell) and not (self._named(cell) or re.match("(?i)lane|class", cell))

    def _stacked(self, upper: list[str], lower: list[str]) -> tuple[list[str], list[str]] | None:
        """The two rows' titles joined, and the spelling by which each is to be known.

        None if the upper row adds nothing, as when it is only the table's caption.
        """
        if not any(upper[1:]) and lower[0] and not _is_units(lower) and self._count(lower):
            return None
        leads = self._count(upper) >= (1 if _is_units(lower) else self._count(lower))
        titles, spellings, group, adds = [], [], "", leads
        for n, (own, below) in enumerate(zip_longest(upper, lower, fillvalue="")):
            # A title over several columns stands only in the first of them.
            group = own or (group if below and (n > 1 or any(upper[1:])) else "")
            title = below if group in ("", below) else f"{group} {below}".strip()
            is_group = not any(upper[n + 1 : n + 2]) and any(lower[n + 1 : n + 2])
            alone = [own, below] if is_unit(below) or (leads and not is_group) else [below]
            spelling = next(filter(self._named, [title, *alone]), title)
            is_label = title != below and any(wide.split(title) for wide in self.wide)
            adds = adds or is_label or (spelling != below and bool(self._named(spelling)))
            titles.append(title)
            spellings.append(spelling)
        return (titles, spellings) if adds else None

    def _count(self, row: list[str]) -> int:
        return sum(bool(self._named(cell)) for cell in row)

    def _header(self, titles: list[str], spellings: list[str], top: int, end: int) -> Header:
        for wide in self.wide if any(map(self._named, spellings)) else ():
            # "7 km" over "speed" is that station's speed, though "speed" alone names a column.
            whole = [
                title
                if title != spelling and wide.split(title) and not self._named(title)
                else spelling
                for title, spelling in zip(titles, spellings, strict=True)
            ]
            fitting = self._fitting(whole)
            taken = {place for places in fitting.values() for place in places}
            others = {n: title for n, title in enumerate(titles) if title and n not in taken}
            spread = spread_of(wide, others, self._named)
            for name in {*wide.totals} & {*(spread.places if spread else ())}:
                fitting.pop(name, None)
            if spread and fitting.keys().isdisjoint([*spread.names, *wide.unless]):
                return Header(titles, fitting, top, end, spread)
        return Header(titles, self._fitting(spellings), top, end)

    def _fitting(self, spellings: list[str]) -> dict[str, list[int]]:
        free = {n: names for n, title in enumerate(spellings) if (names := self._named(title))}
        found = {}
        for column in self.columns:
            if fitting := [n for n, names in free.items() if column.name in names]:
                # "trucks (%)" has the letters of "trucks", but is a share.
                fitting = [n for n in fitting if "%" not in spellings[n]] or fitting
                own, preferred = (
                    [n for n in fitting if re.fullmatch(pattern, squeezed(spellings[n]))]
                    for pattern in (squeezed(column.name), column.preferred)
                )
                found[column.name] = own or preferred or fitting
                free = {n: names for n, names in free.items() if n not in found[column.name]}
        return found

    def _with_untitled(self, header: Header, data: list[list[str]]) -> Header:
        """With the columns that are known by their cells."""
        taken = {place for places in header.fitting.values() for place in places}
        rows = [row for row in data if sum(map(bool, row)) > 1 and any(map(is_value, row))]
        found = dict(header.fitting)
        for column in (c for c in self.columns if c.cells and c.name not in header.names):
            for place in sorted(set(range(len(header.titles))) - taken):
                cells = {row[place] for row in rows if place < len(row)} - {""}
                if cells and all(re.fullmatch(column.cells, squeezed(cell)) for cell in cells):
                    found.setdefault(column.name, [place])
        return replace(header, fitting=found)


@lru_cache(maxsize=32)
def _matcher(columns: tuple[Column, ...]) -> Callable[[str], tuple[str, ...]]:
    """The columns that a title names. Kept, since file after file has the same titles."""
    patterns = [(column.name, re.compile(column.pattern)) for column in columns]

    @lru_cache(maxsize=4096)
    def named(title: str) -> tuple[str, ...]:
        plain = squeezed(title)
        return tuple(name for name, pattern in patterns if plain and pattern.fullmatch(plain))

    return named


def _likeness(header: Header) -> tuple[int, int]:
    """Where no title is known, the header is the row with the most words."""
    return len(header.names), sum(bool(title) and not is_value(title) for title in header.titles)


def _is_units(row: list[str]) -> bool:
    cells = [cell for cell in row if cell]
    return 2 * sum(map(is_unit, cells)) > len(cells) and not any(map(is_value, cells))
