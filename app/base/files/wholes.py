"""Refusing counts that a file itself says are not one carriageway's vehicles."""

import re

from app.base.files.table import Table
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
