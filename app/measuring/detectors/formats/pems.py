"""Caltrans PeMS `station_5min`: no header, and positions from a station file."""

import re
from collections.abc import Iterator

import numpy as np

from app.base.files.reader import Progress, read_rows
from app.base.files.sheets import Sheet
from app.base.files.spelling import BadCell, tidy
from app.measuring.detectors.formats import stations
from app.measuring.detectors.formats.clocks import clock_seconds
from app.measuring.detectors.formats.headed import imputed_note
from app.measuring.detectors.formats.options import ReadOptions
from app.measuring.detectors.formats.rows import KM_PER_MILE, Columns, Rows, choose_carriageway
from models.detectors.readings import Direction
from models.errors import Message

_PLACES = {
    "time": 0, "station": 1, "freeway": 3, "heading": 4, "lane_type": 5,
    "observed": 8, "flow": 9, "speed": 11,
}  # fmt: skip
_INTERVAL_S = 300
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
    sheet: Sheet, options: ReadOptions, posts: stations.Posts, progress: Progress | None
) -> Rows:
    table = read_rows(
        Sheet(sheet.upload, sheet.delimiter, _from_first_reading(sheet)), _PLACES, progress=progress
    )
    table.parse_distinct("lane_type", _check_lane_type)
    table = table.where(table.matches("lane_type", "ML"))
    if not len(table):
        raise sheet.upload.error(Message("It has no mainline stations."))
    roads = {
        each: table.where(table.matches("freeway", re.escape(each)))
        for each in table.distinct("freeway")
    }
    names = [f"{each}-{heading}" for each in roads for heading in roads[each].distinct("heading")]
    name = choose_carriageway(sheet.upload, names, options, _DIRECTIONS)
    freeway, _, heading = name.rpartition("-")
    table = roads[freeway].where(roads[freeway].matches("heading", re.escape(heading)))

    km, notes = stations.look_up(table, posts)
    flow, speed = table.numbers("flow", whole=True), table.numbers("speed") * KM_PER_MILE
    imputed = table.numbers("observed") == 0
    flow[imputed] = speed[imputed] = np.nan
    clock_s, _ = clock_seconds(table, options.date_order or "mdy")
    return Rows(
        Columns.whole_road(clock_s, km, flow, speed).where(np.isfinite(km)),
        flow_per_s=_INTERVAL_S,
        interval_s=_INTERVAL_S,
        carriageway=name,
        direction=_DIRECTIONS.get(heading),
        notes=notes + imputed_note(imputed),
    )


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
