"""A column of positions or times, and then a column for each run or vehicle."""

import re
from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from functools import reduce

import numpy as np

from app.base.files.choosing import one_direction, one_of
from app.base.files.directions import direction_in, direction_of
from app.base.files.quantities import unit_around
from app.base.files.rows import without_totals
from app.base.files.spelling import listed
from app.base.files.table import Cells, Table
from app.base.files.titles import METRES, SECONDS, unit_in, words_of
from app.base.files.wide import merged_codes
from app.sags import limits
from app.sags.measurements.groups import group_key
from app.sags.measurements.headway_tables import TIME_HEADWAY, headways_in, is_even, measured_on
from app.sags.measurements.measured import Grid, GridOptions, Measured
from app.sags.measurements.records import refuse_unused, values_along
from app.sags.measurements.titles import lacking, with_layouts
from app.sags.measurements.trajectory_table import from_trajectories
from models.errors import InputError, Message

_NO_SECONDS = re.compile(r"[%‰°]|[(\[](k?m|ft|km/h|m/s|mph)[)\]]")
_NO_RUN = re.compile(
    r"speed|veloc|\bvel|accel|\bacc\d*\b|spacing|\bgap|\bivs|\bdhw|space headway|\blane|\bframe"
    r"|^(mean|average|avg|median|total|sum|sd|std|min|max|grade|elevation|index|no)\b"
    r"|^(overall|all|maximum|minimum|stde?v|variance|range|ttc)\b|percentile|quartile|deviation"
    r"|速度|車間|車頭距離|車線|平均|合計|標準偏差|勾配|標高|中央値|最[大小]|分散|全体|タイル"
)
_LANE = re.compile(
    r"\b(left|right|middle|inside|outside|inner|outer|slow|fast|driving|passing) lane"
    r"|\blane ?\d+|\bl\d\b|第.(走行)?車線|車線 ?\d+|(第.)?(走行|追い?越し?|登坂)(車線)?"
)
_ENOUGH_ROWS = 12
_LEAST_TRAVEL = {"time_s": 30, "position_m": 5}


def from_wide_table(table: Table, axis: str, options: GridOptions) -> Measured:
    """The columns hold headways, unless they keep rising or falling as trajectories do."""
    table = without_totals(table, axis)
    runs = _runs(table, axis)
    limits.check_count(len(runs), limits.VEHICLES, Message("vehicles"))
    limits.check_cells(len(runs), len(table), "")
    if lanes := _labelled(table, runs, "lane", _lane_in, _lane_key):
        chosen = one_of(lanes, "lane", options.lane or "", key=_lane_key)[0].texts("run")
        table, runs = reduce(Table.without, set(runs) - set(chosen), table), chosen
        options = options.model_copy(update={"lane": None})
    if (wanted := options.group or options.lane) or len(table.distinct(axis)) < len(table):
        if table.sources[1:]:
            table = table.with_sheets_as("sheet", lambda source: source.name)
        table, _ = one_of(table, "sheet", wanted or "", field="group")
    # Where the same places or times keep coming, each row is one record under unknown titles.
    if 2 * len(table.distinct(axis)) <= len(table) and "sheet" not in table:
        raise lacking(table.upload, "vehicle")
    if ways := _labelled(table, runs, "direction", direction_in, direction_of):
        chosen = one_direction(ways, options.direction or "")[0].texts("run")
        table, runs = reduce(Table.without, set(runs) - set(chosen), table), chosen
        options = options.model_copy(update={"direction": None})
    is_titled = any(TIME_HEADWAY.search(words_of(table.columns[name].title)) for name in runs)
    moving = [] if is_titled else _moving(table, runs, axis)
    in_seconds = [name for name in runs if not _NO_SECONDS.search(table.columns[name].title)]
    if not (runs := moving if len(moving) > 1 else in_seconds):
        raise lacking(table.upload, "headway_s")
    _check_titles_differ(table, runs)
    if others := [c.title for n, c in table.columns.items() if n not in (axis, "sheet", *runs)]:
        table.upload.note(
            Message("Columns that are no run’s were not used: %(names)s.", names=listed(others))
        )
    if len(moving) > 1:
        table.upload.note(Message("Each column was taken as one vehicle’s trajectory."))
        return from_trajectories(
            _stacked(table, axis, runs), options.model_copy(update={"lane": None, "group": None})
        )
    table.upload.note(Message("Each column was taken as one run’s headways."))
    table, _ = one_direction(table, options.direction or "")
    return _headways(table, axis, runs, options, is_titled)


def _runs(table: Table, axis: str) -> list[str]:
    """A column in which nothing starts like a number is a remark."""
    words = {
        name: words_of(cells.title)
        for name, cells in table.columns.items()
        if name != axis and any(text.lstrip("+-.,")[:1].isdigit() for text in cells.texts)
    }
    runs = [name for name in words if not _NO_RUN.search(words[name])]
    # A column may say which lane a run is in, unless all are titled as “lane 2 run 1” is.
    rests = {name: _LANE.sub("", each, count=1).strip() or each for name, each in words.items()}
    in_lanes = [name for name in words if not _NO_RUN.search(rests[name])]
    if not runs or _labelled(table, in_lanes, "lane", _lane_in, _lane_key):
        runs = in_lanes
    return [name for name in runs if TIME_HEADWAY.search(words[name])] or runs


def _check_titles_differ(table: Table, runs: list[str]) -> None:
    """Titles that come round again stand under a row of lanes or conditions."""
    counts = Counter(table.columns[name].title for name in runs)
    title, most = counts.most_common(1)[0]
    if most > 1 and len(counts) > 1:
        raise table.upload.could_both_be("run", title, title)


def _lane_in(title: str) -> str:
    return found[0] if (found := _LANE.search(words_of(title))) else ""


def _lane_key(text: str) -> str:
    return group_key(re.sub(r"(?i)lane|^l(?=\d)|車線", "", text).strip())


def _labelled(
    table: Table,
    runs: list[str],
    name: str,
    label_in: Callable[[str], str],
    key: Callable[[str], str],
) -> Table | None:
    """A row for each run, if their titles name several lanes or directions."""
    labels = [label_in(table.columns[run].title) for run in runs]
    if "" in labels or len(set(map(key, labels))) < 2:
        return None
    codes = np.arange(len(runs), dtype=np.int32)
    columns = {"run": Cells("", runs, codes), name: Cells("", labels, codes, place=-1)}
    return table.where(np.zeros(len(runs), int)).with_columns(columns)


def _moving(table: Table, runs: list[str], axis: str) -> list[str]:
    travel = {name: _travel(table, name, axis) for name in runs}
    # Positions in unnamed kilometres are as small as headways, but all of them go one way.
    if axis == "time_s" and len(table) >= _ENOUGH_ROWS and min(travel.values(), default=0) > 0.1:
        return runs
    return [name for name in runs if travel[name] >= _LEAST_TRAVEL[axis]]


def _travel(table: Table, name: str, axis: str) -> float:
    """How far a column's values get, in metres or seconds, or 0 if they go to and fro."""
    cells = table.columns[name]
    if any(":" in text for text in cells.texts):
        return np.inf if axis == "position_m" else 0
    values = table.numbers(name, low=-1e19, high=1e19, unit="k?m|ft|m?s|sec|秒")
    steps = np.diff(values[~np.isnan(values)])
    way = float(np.abs(steps).sum())
    is_one_way = abs(steps.sum()) > 0.8 * way or abs(np.sign(steps).sum()) > 0.9 * len(steps)
    units = METRES if axis == "time_s" else SECONDS
    size = unit_in(cells.title, units) or unit_around(table.source_of(0), units) or 1
    return way * size if is_one_way else 0


def _stacked(table: Table, axis: str, runs: list[str]) -> Table:
    """With a row for each vehicle at each time or position."""
    parts = [table.columns[name] for name in runs]
    other, units = ("position_m", METRES) if axis == "time_s" else ("time_s", SECONDS)
    if len({unit_in(cells.title, units) for cells in parts}) > 1:
        raise InputError("The vehicles’ columns must all be in one unit.")
    texts, codes = merged_codes(parts)
    owners = np.arange(len(parts), dtype=np.int32).repeat(len(table))
    vehicles = Cells("vehicle", [cells.title for cells in parts], owners)
    values = Cells(parts[0].title, texts, np.concatenate(codes), vehicles)
    long = replace(table, columns={axis: table.columns[axis]})
    long = long.where(np.tile(np.arange(len(table)), len(parts)))
    long = long.with_columns({"vehicle": vehicles, other: values})
    return long.where(~long.is_blank(other))


def _headways(
    table: Table, axis: str, runs: list[str], options: GridOptions, is_titled: bool
) -> Measured:
    refuse_unused(options, "frame_rate_hz")
    table.require(axis)
    warnings: list[Message] = []
    along = values_along(table, axis, options, warnings)
    order = np.arange(len(along))
    if not is_even(along):
        order = np.argsort(along)
        warnings.append(Message("The rows were not in order, and were sorted."))
    if not is_even(along[order]):
        reason = Message("The positions or times must be equally spaced, with none repeated.")
        raise with_layouts(table.upload.error(reason).message)
    names = [table.columns[name].title[:100] for name in runs]
    grid = Grid(names, axis, along[order], headways_in(table, runs, is_titled)[:, order])
    return measured_on(grid, warnings, is_titled)
