"""Refusing rows that are about to be one course of time, but that the file keeps apart."""

import re
from collections import defaultdict
from itertools import groupby, pairwise

from app.base.files.choosing import keep_one
from app.base.files.directions import is_road
from app.base.files.stamps import Stamp
from app.base.files.table import Cells, Table
from app.base.files.titles import words_of
from app.forecasting.corridors.corridor import Corridor
from app.forecasting.slot_files.columns import time_column
from app.forecasting.slot_files.stamps import legible_stamps
from models.errors import Message

_SITE = r"\b(site|station|detector|corridor)\b|(?<!末尾)地点|感知器"
# Beside a queue's length, these say how far it reaches.
_STRETCH = r"\b(location|section|segment|link)\b|区間|場所"
# Rows that are sorted by one of these overlap in time, and are still one road's.
_KIND_OF_TIME = ".*(day|weekend|曜日?|[平休祝]日)s?|[月火水木金土日]|sat|sun|[ap]m|午[前後]"
_STRUCK_OUT = "cancell?ed|withdrawn|deleted|取り?消し?|中止|削除"


def check_one_series(corridor: Corridor, table: Table) -> None:
    """Of the rows that are left once a road is chosen. Rows of the same time are refused later."""
    if "series" in table:
        dates = table.texts("date") if "date" in table else [""] * len(table)
        pairs = {pair for pair in zip(dates, table.texts("series"), strict=True) if pair[1]}
        # A forecast and what then happened are not one day's course.
        if len(pairs) > len({date for date, _ in pairs}):
            raise table.upload.error(keep_one(table.columns["series"]))
    for cells in table.unread.values():
        if (is_struck := cells.matches(_STRUCK_OUT)).any():
            row = int(is_struck.argmax())
            reason = Message("“%(text)s” strikes this row out. Remove it.", text=cells.text(row))
            raise table.with_columns({"mark": cells}).error(row, "mark", reason)
    for name in filter(table.__contains__, {"date", time_column(table)} if table.labels else ()):
        table = table.where(~table.is_blank(name))
    labels = table.labels
    stamps = legible_stamps(corridor, table) if labels else []
    known = [name for name in ("entry", "exit", "head", "lane", "class") if name in table]
    series = defaultdict[tuple[str, ...], list[int]](list)
    for row in range(len(stamps)):
        series[tuple(table.columns[name].text(row) for name in known)].append(row)
    places = _SITE if {"queue_km", "peak_km"} & {*table.columns} else f"{_SITE}|{_STRETCH}"
    for cells in labels:
        is_place = re.search(places, words_of(cells.title)) or (
            cells.is_own_column and any(map(is_road, cells.distinct))
        )
        for rows in series.values() if not cells.matches(_KIND_OF_TIME).all() else ():
            has_several = len({*map(cells.text, rows)} - {""}) > 1
            if (is_place and has_several) or _overlap(cells, rows, stamps):
                raise table.upload.error(keep_one(cells))


def _overlap(cells: Cells, rows: list[int], stamps: list[Stamp]) -> bool:
    """Whether each value has one block of rows, and two blocks cover the same stretch of time."""
    blocks = [[stamps[row][:2] for row in own] for _, own in groupby(rows, cells.text)]
    if len(blocks) > len({*map(cells.text, rows)}):
        return False
    spans = sorted((min(times), max(times)) for times in blocks if len(times) > 1)
    return any(start < end for (_, end), (start, _) in pairwise(spans))
