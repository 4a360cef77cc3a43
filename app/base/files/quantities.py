"""Lengths and durations, in whatever unit their cell, row, title or caption states."""

import re
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from app.base.files.sheets import Source
from app.base.files.spelling import BadCell, squeezed
from app.base.files.table import Cells, Table
from app.base.files.titles import (
    LENGTH_NAMES,
    METRES,
    SECONDS,
    VEHICLES,
    counting_period_s,
    size_of,
    unit_in,
)
from models.arrays import Series
from models.errors import Message

_QUANTITY = re.compile(
    r"(?:最大|最長|max\.? ?)?(?:約|およそ|about |around |approx\.? ?|ca\.? ?|~|≈)?"
    r"(?P<number>[-+]?[\d.,' ]*\d\.?) ?(?P<unit>[^\W\d]*?)\.?(?:程度|前後|ほど)?",
    re.IGNORECASE,
)
_HOURS_AND_MINUTES = re.compile(
    r"約?(?:(\d{1,4}) ?(?:h|hrs?|hours?|時間) ?)?(?:(\d{1,4}) ?(?:m|mins?|minutes?|分|$) ?|(半))?"
    r"(?:(\d\d?) ?(?:s|secs?|秒))?",
    re.IGNORECASE,
)
_KM_AND_METRES = re.compile(r"k?(\d{1,4}) ?(?:k?\+|k) ?(\d{3})", re.IGNORECASE)
_COUNT = re.compile(rf"[\d.,]+ ?((?:{VEHICLES}) ?/ ?\w+|vph)", re.IGNORECASE)
_COLONS = re.compile(r"(\d{1,4}):([0-5]\d)(?::([0-5]\d))?([.,]\d{1,6})?")
_IN_A_CAPTION = re.compile(
    r"(?:単位|\bunits?)\W+(?:US survey )?(\w+)"
    r"|(?:\b(?:in|are) (?!in )|[(\[]|(?<=length),? (?!in ))(?!単位|unit)(\w\w+|[分秒])",
    re.IGNORECASE,
)
_MULTIPLE = re.compile(
    r"(?<![\w.])(x|×)? ?(10+|0\.0*1) ?[^\W\d]|[x×] ?10|[十百千万]|thousand|hundred", re.I
)
_OF_OTHER_THINGS = {"veh|vehs|vehicles|cars|台|mins?|minutes?|分|yards?|yds?": True}
_TIME_NAMES = {
    0.001: Message("milliseconds"),
    1: Message("seconds"),
    60: Message("minutes"),
    3600: Message("hours"),
}


def lengths_km(table: Table, name: str, usual_m: float = 1000) -> Series:
    """NaN where a cell is empty. `usual_m` is the unit's size where none is stated."""
    if unit_in(title := table.columns[name].title, _OF_OTHER_THINGS):
        raise table.upload.error(Message("“%(column)s” is not in km, m or miles.", column=title))
    return _in_base_units(table, name, METRES, usual_m, LENGTH_NAMES) / 1000


def with_plain_posts(table: Table, name: str) -> Table:
    """35+700 and 35k700 become 35.7 km, unless the title has a unit that is not metric."""

    def plain(text: str) -> str:
        found = _KM_AND_METRES.fullmatch(text)
        return f"{found[1]}.{found[2]}0 km" if found else text

    cells = table.columns[name]
    is_metric = unit_in(cells.title, METRES) in (None, 1, 1000)
    return table.with_columns({name: cells.reworded(plain)}) if is_metric else table


def with_period_in_title(table: Table, name: str) -> Table:
    """Counts such as “1200 veh/h” lose their unit to the title, unless that states another."""
    cells = table.columns[name]
    first = _COUNT.fullmatch(next(filter(None, cells.texts), ""))
    period = first and counting_period_s(first[1])
    if not (first and period) or counting_period_s(cells.title) not in (None, period):
        return table
    bare = cells.reworded(lambda text: text.removesuffix(first[1]).strip())
    return table.with_columns({name: replace(bare, title=f"{cells.title} ({first[1]})")})


def durations_min(table: Table, name: str) -> Series:
    """NaN where a cell is empty. Cells such as 1時間30分 and 1:30:00 are read too."""
    title = squeezed(table.columns[name].title)
    plain = table.parse_distinct(name, lambda text: _as_seconds(text, title))
    cells = replace(table.columns[name], texts=[text or "" for text in plain])
    table = table.with_columns({name: cells})
    return _in_base_units(table, name, SECONDS, 60, _TIME_NAMES) / 60


def unit_around(source: Source, units: Mapping[str, float]) -> float | None:
    """The size of the one unit that is stated above the header, or else below the rows."""
    for text in (source.caption, source.footnote):
        if found := {size_of(a or b, units) for a, b in _IN_A_CAPTION.findall(text)} - {None}:
            return found.pop() if len(found) == 1 else None
    return None


def multiplied(title: str) -> Message:
    return Message("“%(column)s” has a factor in its unit. Write the values out.", column=title)


def _as_seconds(text: str, title: str) -> str:
    """A duration of several parts as one number with its unit. Any other text stays."""
    if found := _COLONS.fullmatch(text):
        first, second, fraction = int(found[1]), int(found[2]), (found[4] or "").replace(",", ".")
        if found[3]:
            return f"{3600 * first + 60 * second + int(found[3])}{fraction} s"
        if fraction or re.search("(?<![hm])m?mss|分秒", title):
            return f"{60 * first + second}{fraction} s"
        if re.search("hmm|時分|時間分", title.removeprefix("所要時間").removeprefix("旅行時間")):
            return f"{60 * first + second} min"
        raise BadCell(
            "“%(text)s” could be hours and minutes, or minutes and seconds. "
            "Add (h:mm) or (mm:ss) to the title.",
            text=text,
        )
    if (found := _HOURS_AND_MINUTES.fullmatch(text)) and sum(map(bool, found.groups())) > 1:
        minutes = 60 * int(found[1] or 0) + int(found[2] or 0) + 30 * bool(found[3])
        return f"{60 * minutes + int(found[4] or 0)} s"
    return text


def _in_base_units(
    table: Table, name: str, units: Mapping[str, float], usual: float, names: Mapping[float, object]
) -> Series:
    def parted(text: str) -> tuple[str, float]:
        found = _QUANTITY.fullmatch(text[:60])
        size = size_of(found["unit"], units) if found and found["unit"] else None
        if not found or (found["unit"] and not size):
            return text, np.nan
        return found["number"], size or np.nan

    cells = table.columns[name]
    if _MULTIPLE.search(cells.title):
        raise table.upload.error(multiplied(cells.title))
    parts = list(map(parted, cells.texts))
    bare = table.with_columns({name: replace(cells, texts=[number for number, _ in parts])})
    numbers, sizes = bare.numbers(name), np.array([size for _, size in parts])[cells.codes]
    if (is_bare := np.isnan(sizes) & ~np.isnan(numbers)).any():
        stated = _stated_sizes(table.where(is_bare), name, units, usual)
        sizes[is_bare] = stated
        for size in np.unique(stated).tolist():
            title = cells.title or name
            table.upload.note_for_all(
                Message("“%(column)s” was read in %(unit)s.", column=title, unit=names[size])
            )
    # Every reader refuses such a number, and without a bound it could overflow.
    return np.asarray(numbers.clip(-1e15, 1e15) * sizes)


def _stated_sizes(table: Table, name: str, units: Mapping[str, float], usual: float) -> Series:
    """By the title, or else each row's unit, or else its sheet's caption."""
    if size := unit_in(table.columns[name].title, units):
        return np.full(len(table), size)
    by_caption = np.array([unit_around(each, units) or usual for each in table.sources])
    own = table.columns.get("unit") or Cells.blank(len(table))
    by_row = np.array([unit_in(text, units) or 0 for text in own.texts])[own.codes]
    return np.where(by_row, by_row, by_caption[table.source_codes])
