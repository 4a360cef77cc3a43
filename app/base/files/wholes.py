"""Refusing counts that a file itself says are not one carriageway's vehicles."""

import re

import numpy as np

from app.base.files.part_names import HEAVY, LANE, LIGHT, class_name, lane_name
from app.base.files.spelling import listed, squeezed
from app.base.files.stamps import TIME_COLUMNS
from app.base.files.table import Cells, Table
from app.base.files.titles import counting_period_s, words_of
from models.arrays import Series
from models.errors import Message

_BOTH_WAYS = re.compile(
    r"(?i)^both( directions)?$|both directions (combined|together)|two-way (total|volume|flow)"
    r"|(上下線?|両方向)合?計"
)
_PER_LANE = re.compile(
    r"(?i)\b(volumes?|flows?|counts?|veh|vehicles)\b[a-z /:(]{0,20}(per |/)(lane|ln)\b"
    r"|車線(あたり|当たり)の?(交通量|台数)|単位[^、。]{0,8}/車線"
)
_SOMETHING_ELSE = re.compile(
    r"(?i)車種 ?: ?[大小]型車?(?=$| \S+:)|^[大小]型車の?(交通量|台数)$|(単位|\bunits?)\W+pcu"
    r"|\blane ?: ?[2-8](?=$| [a-z]+:)|車線 ?: ?追い?越し?"
)
_COUNTING = re.compile(r"\b(vol|volume|flow|counts?|vph|veh|per|h|\d+ ?(min|分))\b|交通量|台数?")
# Counters and their sums seldom agree exactly.
_MOST_EXCESS = 1.05


def check_total(table: Table, name: str) -> None:
    """A total that is mostly smaller than its own parts counts something else, such as samples."""
    own = table.columns[name]
    periods = (None, counting_period_s(own.title))
    columns = {
        _COUNTING.sub("", words_of(cells.title)): cells
        for cells in (*table.unread.values(), *table.columns.values())
        if not re.search("%|^#", cells.title) and counting_period_s(cells.title) in periods
    }
    if parts := [(c.title, kind, _counts(c)) for w, c in columns.items() if (kind := _kind(w))]:
        _compare(table, own.title, _counts(own), parts)
    for by, other in (("lane", "class"), ("class", "lane")):
        cells = table.columns.get(by) or Cells.blank(0)
        totals = [text for text in cells.distinct if not class_name(text)]
        if totals and (names := list(filter(_kind, cells.distinct))[:50]):
            keys = table.keys(*TIME_COLUMNS, "position", "station", "from", other)
            group, counts = np.unique(keys, return_inverse=True)[1], _counts(own)
            sums = {
                n: np.bincount(group, counts * cells.holds([n])).astype(float)
                for n in (*totals, *names)
            }
            total = np.max([sums[text] for text in totals], axis=0)
            _compare(table, totals[0], total, [(n, _kind(n), sums[n]) for n in names])


def _kind(part: str) -> str:
    """Lanes add up. Of light classes, or of heavy ones, one may include another."""
    kinds = {"light": LIGHT, "heavy": HEAVY, lane_name(part): f"{LANE}|[1-8]"}
    return next((kind for kind in kinds if re.fullmatch(kinds[kind], squeezed(part))), "")


def _counts(cells: Cells) -> Series:
    bare = (text.replace(",", "").partition(".")[0][:9] for text in cells.texts)
    return np.array([float(text) if text.isdecimal() else 0 for text in bare])[cells.codes]


def _compare(table: Table, title: str, total: Series, parts: list[tuple[str, str, Series]]) -> None:
    largest: dict[str, Series] = {}
    for _, kind, counts in parts:
        largest[kind] = np.maximum(counts, largest.get(kind, 0))
    classes = largest.pop("light", 0) + largest.pop("heavy", 0)
    is_short = np.maximum(classes, sum(largest.values())) > _MOST_EXCESS * total + 1
    if 2 * is_short[total > 0].sum() > (total > 0).sum():
        reason = Message(
            "“%(total)s” is smaller than its parts: %(names)s. Correct it, or remove it.",
            total=title[:40],
            names=listed(name for name, _, _ in parts),
        )
        raise table.upload.error(reason)


def check_one_way(table: Table, name: str) -> None:
    said = table.distinct(name) if name in table else [table.source_of(0).caption]
    if any(map(_BOTH_WAYS.search, said)):
        reason = Message("The counts are of both directions together. Give those of one.")
        raise table.upload.error(reason)


def check_not_per_lane(table: Table) -> None:
    """For counts that are about to be taken for the whole road's."""
    if _PER_LANE.search(table.source_of(0).remarks):
        reason = Message(
            "A line beside the table says that its counts are per lane. "
            "Give those of all lanes together, and remove that line."
        )
        raise table.upload.error(reason)


def check_all_vehicles(table: Table) -> None:
    """For a table without lanes or classes, whose caption may name the only one that it holds."""
    if found := _SOMETHING_ELSE.search(table.source_of(0).caption):
        reason = Message(
            "The line “%(text)s” says that these are not counts of all vehicles. Give those.",
            text=found[0],
        )
        raise table.upload.error(reason)
