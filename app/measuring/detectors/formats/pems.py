"""Caltrans PeMS `station_5min` and `station_hour`: no header, and positions from a station file."""

import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from app.base.files.reader import Progress, read_rows
from app.base.files.sheets import Sheet
from app.base.files.spelling import BadCell, tidy
from app.base.files.table import Table
from app.base.files.titles import KM_PER_MILE
from app.measuring.detectors.formats.carriageways import choose_carriageway
from app.measuring.detectors.formats.clocks import clocks_of
from app.measuring.detectors.formats.headed import note_imputed
from app.measuring.detectors.formats.listed import Listed
from app.measuring.detectors.formats.locating import posts_of
from app.measuring.detectors.formats.notes import listing
from app.measuring.detectors.formats.options import ReadOptions
from app.measuring.detectors.formats.placing import interval_of
from app.measuring.detectors.formats.rows import DAY_S, Columns, Rows
from models.detectors.readings import Direction
from models.errors import Message

_PLACES = {
    "time": 0, "station": 1, "freeway": 3, "heading": 4, "lane_type": 5,
    "samples": 7, "observed": 8, "flow": 9, "speed": 11,
}  # fmt: skip
_USUAL_S, _HOUR_S = 300, 3600
# A lane is sampled every 30 s, so five minutes of the widest road have fewer samples than this.
_MOST_SAMPLES_IN_5_MIN = 120
# Absolute postmiles rise to the north and to the east.
_DIRECTIONS: dict[str, Direction] = {
    "N": "increasing",
    "E": "increasing",
    "S": "decreasing",
    "W": "decreasing",
}


def is_pems(row: list[str]) -> bool:
    """A time, then a station, district, freeway and heading."""
    start = "|".join(tidy(cell) for cell in row[:5])
    return len(row) >= 12 and re.fullmatch(r"\d[^|]*(\|[\d.,]+){3}\|[NSEW]", start) is not None


def read_pems(
    sheet: Sheet, options: ReadOptions, listed: Listed, progress: Progress | None
) -> Rows:
    upload = sheet.upload
    table = read_rows(replace(sheet, rows=_from_first_reading(sheet)), _PLACES, progress=progress)
    table.parse_distinct("lane_type", _check_lane_type)
    if others := {kind.upper() for kind in table.distinct("lane_type")} - {"ML"}:
        fact = Message("Only the mainline was read, and not: %(names)s.", names=listing(others))
        upload.note_for_all(fact)
    table = table.where(table.matches("lane_type", "ML"))
    if not len(table):
        raise upload.error(Message("It has no mainline stations."))
    sides = table.columns["freeway"].paired(table.columns["heading"], "-")
    name, *joined = choose_carriageway(upload, sides.distinct, options, _DIRECTIONS)
    table = table.where(sides.holds([name, *joined]))

    km = posts_of(table, "station", listed)
    flow, speed = table.numbers("flow", whole=True), table.numbers("speed") * KM_PER_MILE
    imputed = table.numbers("observed") == 0
    flow[imputed] = speed[imputed] = np.nan
    note_imputed(table, imputed)
    clock_s = clocks_of(table, options.date_order or "mdy").seconds
    columns = Columns.whole_road(clock_s, km, flow, speed).where(np.isfinite(km))
    interval_s = _interval_s(table, columns, options)
    fact = Message(
        "Read as PeMS: column 10 in vehicles per %(minutes)s min, and column 12 in mph. "
        "Occupancy and single lanes were passed over.",
        minutes=f"{interval_s / 60:g}",
    )
    upload.note_for_all(fact)
    way = _DIRECTIONS.get(name[-1])
    return Rows(upload, columns, interval_s, interval_s, carriageway=name, direction=way)


def _interval_s(table: Table, columns: Columns, options: ReadOptions) -> int:
    """Its files by five minutes, hours and days look alike. A few rows may be any of them."""
    clocks_s = np.unique(columns.clock_s)
    samples = np.nan_to_num(table.numbers("samples", whole=True)).max()
    is_long = len(clocks_s) > 1 or samples >= _MOST_SAMPLES_IN_5_MIN
    is_daily = len(clocks_s) > 1 or samples >= 12 * _MOST_SAMPLES_IN_5_MIN
    if is_daily and not (clocks_s % DAY_S).any():
        raise table.upload.error(
            Message("Its rows are whole days. Use station_5min or station_hour.")
        )
    shown_s = interval_of(columns) if len(clocks_s) > 3 else None
    if shown_s is None and is_long and not (clocks_s % _HOUR_S).any():
        shown_s = _HOUR_S
    return options.interval_s or shown_s or _USUAL_S


def _check_lane_type(text: str) -> None:
    if not re.fullmatch("[A-Za-z]{2}", text):
        raise BadCell("“%(text)s” is not a PeMS lane type, such as ML.", text=text[:40])


def _from_first_reading(sheet: Sheet) -> Iterator[list[str]]:
    """Blanks stand for any title or header that someone added, so that rows keep their numbers."""
    for row in sheet.rows:
        if len(row) > 1 and tidy(row[0])[:1].isdecimal():
            yield row
            break
        yield []
    yield from sheet.rows
