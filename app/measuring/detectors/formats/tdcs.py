"""Taiwan's TDCS M04A: travel times between toll gantries, by class of vehicle, with no header."""

import re

import numpy as np

from app.base.files.reader import Progress, read_rows
from app.base.files.sheets import Sheet
from app.base.files.spelling import tidy
from app.measuring.detectors.formats.carriageways import choose_carriageway
from app.measuring.detectors.formats.clocks import clocks_of
from app.measuring.detectors.formats.options import ReadOptions
from app.measuring.detectors.formats.rows import Columns, Rows
from models.detectors.readings import Direction
from models.errors import Message

_PLACES = {"time": 0, "from": 1, "to": 2, "class": 3, "travel time": 4, "flow": 5}
# The freeway, the post in tenths of a km, and the heading. A ramp's gantry has no post.
_GANTRY = r"\d\d[A-Z][\dR]\d{3}[NS]"
_INTERVAL_S = 300


def is_tdcs(row: list[str]) -> bool:
    return len(row) >= 6 and all(re.fullmatch(_GANTRY, tidy(cell)) for cell in row[1:3])


def read_tdcs(sheet: Sheet, options: ReadOptions, progress: Progress | None) -> Rows:
    upload = sheet.upload
    if "M04A" not in upload.name.upper():
        # M05A looks the same, with speeds in place of the travel times.
        raise upload.error(Message("Of TDCS, only files with M04A in their names are read."))
    table = read_rows(sheet, _PLACES, progress=progress)
    for name in ("from", "to"):
        if not (is_gantry := table.matches(name, _GANTRY)).all():
            raise table.error(int(is_gantry.argmin()), name, Message("This is no gantry’s id."))
    pairs = table.columns["from"].paired(table.columns["to"], " ")
    sides = pairs.reworded(_carriageway)
    if not (found := set(sides.distinct) - {""}):
        raise upload.error(Message("No row has a position on the main road."))
    chosen = choose_carriageway(upload, found, options)
    table = table.where(sides.holds(chosen))
    start_km, end_km = (np.array(table.values(end, _post_km)) for end in ("from", "to"))
    counts, seconds = (table.numbers(name, low=0, whole=True) for name in ("flow", "travel time"))

    # A row that is there twice counts once. Then a section's classes add up.
    rows = np.unique(table.keys(*_PLACES), return_index=True)[1]
    _, firsts, section = np.unique(
        table.keys("time", "from", "to")[rows], return_index=True, return_inverse=True
    )
    timed = np.where(seconds > 0, counts, 0)
    flow, driven_km, hours = (
        np.bincount(section, each[rows]).astype(float)
        for each in (counts, timed * abs(end_km - start_km), np.nan_to_num(timed * seconds) / 3600)
    )
    speed_kmh = driven_km / np.where(hours > 0, hours, np.nan)
    clock_s, km = clocks_of(table, options.date_order).seconds, (start_km + end_km) / 2
    columns = Columns.whole_road(clock_s[rows[firsts]], km[rows[firsts]], flow, speed_kmh)
    fact = Message(
        "Read as TDCS M04A, with the classes added up. Sections to another road were passed over."
    )
    upload.note_for_all(fact)
    way: Direction = "increasing" if end_km[0] > start_km[0] else "decreasing"
    return Rows(upload, columns, _INTERVAL_S, _INTERVAL_S, carriageway=chosen[0], direction=way)


def _carriageway(pair: str) -> str:
    """Such as “01F S”. None for a section that leaves its road."""
    found = re.fullmatch(r"(\w{3})\d{4}([NS]) \1\d{4}\2", pair)
    return f"{found[1]} {found[2]}" if found else ""


def _post_km(gantry: str) -> float:
    return int(gantry[3:7]) / 10
