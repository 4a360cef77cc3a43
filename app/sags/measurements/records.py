"""The columns of a table with a row for each record of a vehicle."""

import datetime as dt
import math
import re
from collections.abc import Iterator

import numpy as np

from app.base.files.reader import Column
from app.base.files.table import Table
from app.base.files.times import parse_clock
from app.sags import limits
from app.sags.alignments.alignment import METRES_IN
from app.sags.columns import LENGTH_UNIT, length_unit_of
from app.sags.measurements.measured import GridOptions
from models.arrays import Indices, Series
from models.errors import InputError, Message

_SECONDS = "(s|sec|secs|seconds|ms|秒)?"
RUNS = "(run|driver|走行)(id|no|number|name|番号|回)?"
VEHICLE = Column("vehicle", f"(vehicle|veh|car|track|車両)(id|no|number|name|番号)?|id|{RUNS}")
TIME = Column("time_s", "(time|timestamp|datetime|t|時刻|日時|時間|経過時間)" + _SECONDS)
POSITION = Column(
    "position_m",
    "(position|pos|distance|station|chainage|x|kp|km|位置|距離|走行距離|キロポスト)" + LENGTH_UNIT,
)
HEADWAY = Column("headway_s", "((time)?headway|thw|車頭時間)" + _SECONDS)
LANE = Column("lane", "lane(id|no)?|車線(番号)?", required=False)
LONGEST_HEADWAY_S = 3600


def one_lane(table: Table, options: GridOptions) -> Table:
    if "lane" not in table:
        return table
    lanes = table.texts("lane")
    known = sorted(set(lanes))
    if options.lane not in known and (options.lane or len(known) > 1):
        raise InputError("Choose one of the lanes: %(known)s.", known=", ".join(known[:20])[:200])
    return table.where(np.array([lane == (options.lane or known[0]) for lane in lanes]))


def rows_by_vehicle(table: Table, usable: Series) -> Iterator[tuple[str, Indices]]:
    """In the order of first appearance, less the rows in which `usable` is NaN."""
    table.require("vehicle")
    numbers: dict[str, int] = {}
    owner = np.array([numbers.setdefault(name, len(numbers)) for name in table.texts("vehicle")])
    limits.check_count(len(numbers), limits.VEHICLES, Message("vehicles"))
    groups = np.split(np.argsort(owner, kind="stable"), np.cumsum(np.bincount(owner))[:-1])
    for name, rows in zip(numbers, groups, strict=True):
        yield name[:100], rows[~np.isnan(usable[rows])]


def values_along(table: Table, name: str) -> Series:
    """Metres or seconds."""
    if name == "position_m":
        unit = length_unit_of(table, name) or "m"
        return table.numbers(name, low=-1e9, high=1e9, unit=unit) * METRES_IN[unit]
    first = next(filter(None, table.texts(name)), "")
    if ":" not in first:
        return seconds(table, name, -1e14, 1e14)
    if re.fullmatch(r"[\d:.,]+", first):
        clock = table.parse_distinct(name, lambda text: round(60 * parse_clock(text), 6))
        return np.array(clock, float)[table.columns[name].codes]
    moment = table.moment_parser(name)
    instants = np.array(table.parse_distinct(name, lambda text: _instant(moment(text))), float)
    return np.asarray(instants - np.nanmin(instants)).round(6)[table.columns[name].codes]


def seconds(table: Table, name: str, low: float, high: float) -> Series:
    is_ms = re.search(r"(?<![a-z])ms\b", table.columns[name].title.lower())
    scale = 1000 if is_ms else 1
    return table.numbers(name, low=low * scale, high=high * scale, unit="m?s|sec|秒") / scale


def spaced(low: float, high: float, step: float, rows: int) -> Series:
    """The multiples of `step` from `low` to `high`."""
    first, last = math.ceil(low / step - 1e-9), math.floor(high / step + 1e-9)
    count = last - first + 1
    if count > limits.COLUMNS or count * rows > limits.CELLS:
        raise InputError(
            "A step of %(step)s makes %(count)s columns, which is too many. Choose a longer step.",
            step=f"{step:g}",
            count=f"{count:,}",
        )
    return (first * step + step * np.arange(max(count, 0), dtype=float)).round(9)


def _instant(moment: dt.datetime) -> float:
    return moment.replace(tzinfo=moment.tzinfo or dt.UTC).timestamp()
