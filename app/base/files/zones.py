"""The time zone that a table states, in a column, a title or a line above its header."""

import datetime as dt
import re
from collections.abc import Sequence
from contextlib import suppress
from functools import partial
from zoneinfo import ZoneInfo

import numpy as np

from app.base.files.sheets import Source
from app.base.files.spelling import BadCell
from app.base.files.table import Table
from app.base.files.titles import SEASONAL_ZONES, zone_in
from models.arrays import Indices

# A caption may also say when the file was made, in a zone that is not the rows'.
_IN_A_CAPTION = re.compile(
    r"(?:time ?(?:zone|base)\W*|(?=\b(?:UTC|GMT) time)|"
    r"time(?:stamp)?s?:? (?:are )?(?:(?:[a-z]+ )?in )?"
    r"|時刻[は:]? ?|(?:日時|時間)は|(?<=[^\d\s]) ?(?=\((?:UTC|GMT)\)(?!:| ?\d)))(\S+)",
    re.IGNORECASE,
)
_NAMED = re.compile(
    r"(?:Africa|America|Asia|Atlantic|Australia|Europe|Pacific|US)(?:/[A-Za-z_-]+){1,2}"
    rf"|(?i:(?<![a-z])(?:{SEASONAL_ZONES})(?![a-z]))"
)
_ENDS_A_TIME = re.compile(rf" ({SEASONAL_ZONES})$", re.IGNORECASE)


def with_zones_apart(table: Table, name: str) -> Table:
    """Where each time ends with a zone such as PDT, that becomes a column."""
    cells = table.columns[name]
    if "zone" in table or not _ENDS_A_TIME.search(cells.text(0)):
        return table
    zones = cells.reworded(lambda text: "".join(_ENDS_A_TIME.findall(text)))
    return table.with_columns({"zone": zones, name: cells.reworded(partial(_ENDS_A_TIME.sub, ""))})


def stated_zones(
    table: Table, titles: Sequence[str], own: str | None
) -> tuple[list[dt.tzinfo | None], Indices]:
    """The zones, and each row's index among them. None is the road's clock, whose zone is `own`."""

    def stated(source: Source) -> str:
        for text in (*titles, *_IN_A_CAPTION.findall(source.remarks)):
            if zone_in(text):
                return text
            if found := _NAMED.search(text):
                return found[0]
        return ""

    if "zone" not in table:
        table = table.with_sheets_as("zone", stated)
    zones = table.parse_distinct("zone", lambda text: _zone_named(text, own))
    return zones, table.columns["zone"].codes.astype(np.intp)


def _zone_named(text: str, own: str | None) -> dt.tzinfo | None:
    is_offset = re.fullmatch(r"[+-]\d\d?(:?\d\d)?|Z", text)
    if zone := zone_in(f"UTC{text.removeprefix('Z')}" if is_offset else text):
        return zone
    if not own:
        return None
    seasons = (dt.datetime(2025, month, 1, tzinfo=ZoneInfo(own)).tzname() for month in (1, 7))
    if text == own or text.upper() in ("LOCAL", *seasons):
        return None
    with suppress(KeyError, ValueError, OSError):
        if "/" in text:
            return ZoneInfo(text)
    raise BadCell(
        "“%(text)s” is not the road’s time zone. Write another like Asia/Tokyo or +09:00.",
        text=text[:40],
    )
