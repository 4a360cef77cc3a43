"""Reading one of these files, long or wide, and settling what its columns mean."""

import re
from collections.abc import Hashable, Sequence
from dataclasses import replace

from app.base.files.reader import missing_times, read_table
from app.base.files.rows import without_totals
from app.base.files.spelling import squeezed
from app.base.files.table import Table
from app.base.files.titles import (
    METRES,
    PLAIN_DIRECTIONS,
    SECONDS,
    Column,
    says_ends,
    unit_in,
    zone_in,
)
from app.base.files.upload import Upload
from app.base.files.wide import Wide, label_at_an_end
from app.forecasting.corridors.corridor import Corridor
from app.forecasting.slot_files.titles import COLUMNS, DAY, HOUR, TRAVEL_TIME
from models.errors import Message

# What a wide table's cells are called until it is known what they measure.
VALUE = "value"
_MEASURE_IN_TEXT = {
    "minutes": r"(travel|journey)\W*time|所要時間|旅行時間",
    "queue_km": r"queue|渋滞長",
    "demand_vph": r"demand|volume|\bflow|\bcounts?\b|交通量|需要|台数",
    "speed": r"speed|occupancy|delay|速度|占有率|遅れ|損失",
}


def read_slot_table(
    corridor: Corridor,
    upload: Upload,
    sheet: str,
    own: Sequence[Column],
    measures: tuple[str, ...],
    *wide: Wide,
) -> Table:
    """The reader's `own` columns add to the shared ones, or replace them.

    A table that has one of `measures` is not wide.
    """
    places = [*corridor.names.items(), *corridor.bottleneck_names.items()]
    names = tuple(text for _, name in places for text in (name.en, name.ja) if text)
    stops = {
        text for stop, name in corridor.names.items() for text in (stop, name.en, name.ja) if text
    }
    stop = "|".join(map(re.escape, sorted(stops, key=len, reverse=True)))
    labels = {
        "date": DAY,
        "time": HOUR,
        "direction": f"{PLAIN_DIRECTIONS}|up|down",
        "entry": f"(?:{stop})(?: ?ic)?",
    }
    ways = [
        Wide(name, label_at_an_end(each), VALUE, measures, measures if name == "direction" else ())
        for name, each in labels.items()
    ]
    ways[0] = replace(ways[0], may_be_alone=True)
    upload = replace(upload, expected_names=names)
    columns = list({column.name: column for column in (*COLUMNS, *own)}.values())
    table = read_table(upload, columns, wide=[*ways, *wide], sheet=sheet, meaning=_meaning)
    if "start" in table and "entry" not in table and table.matches("start", labels["entry"]).all():
        table = renamed(table, "start", "entry")
    if "departure" in table and "time" not in table and "start" not in table:
        table = renamed(table, "departure", "time")
    if "start_date" in table:
        # Without a time of starting, it is the first of several days.
        table = _in_place_of(table, "start_date", "date", "start" in table)
    if "duration" in table:
        table = _in_place_of(
            table, "duration", "minutes", {VALUE, *measures}.isdisjoint(table.columns)
        )
    if _has_clock_minutes(table):
        table = renamed(table, "minutes", "minute")
    _check_minutes(table)
    return without_totals(table, "date", "time", "start")


def time_column(table: Table) -> str:
    for name in ("time", "start", "date"):
        if name in table:
            return name
    raise missing_times(table)


def with_measure(table: Table, usual: str) -> Table:
    """A wide table's bare cells, as what its rows, caption or sheet call them, or else `usual`."""
    if VALUE not in table:
        return table
    items = table.distinct("item") if "item" in table else []
    said = " ".join(items or (f"{s.name} {s.caption}" for s in table.sources)).lower()
    found = [name for name, words in _MEASURE_IN_TEXT.items() if re.search(words, said)]
    found = found or [usual] * bool(usual and not items)
    if len(found) != 1 or found == ["speed"] or len(items) > 1:
        reason = Message(
            "Say what the numbers of this wide table are, in a line above its header: "
            "“travel time”, “queue length” or “demand”."
        )
        raise table.upload.error(reason)
    return renamed(table, VALUE, found[0])


def passing_over(table: Table, name: str) -> Table:
    """Without a column that turns out to mean something else."""
    cells = table.columns[name]
    table.upload.note(Message("Columns passed over: %(names)s.", names=cells.title))
    return replace(table.without(name), unread=table.unread | {cells.title: cells})


def renamed(table: Table, old: str, new: str) -> Table:
    columns = {new if name == old else name: cells for name, cells in table.columns.items()}
    return replace(table, columns=columns)


def _in_place_of(table: Table, name: str, other: str, is_meant: bool) -> Table:
    if not is_meant:
        return passing_over(table, name)
    return renamed(passing_over(table, other) if other in table else table, name, other)


def _meaning(name: str, title: str) -> Hashable:
    """What sheets must agree on to be read together, in whatever language."""
    if (is_time := name in ("minutes", "duration")) or name in ("queue_km", "peak_km"):
        size = unit_in(title, SECONDS if is_time else METRES)
        return size or (60 if is_time else 1000), *re.findall(r"\d+|\w+:\w+", title)
    if name in ("demand_vph", VALUE):
        return squeezed(title)
    return zone_in(title), name == "time" and says_ends(title, "")


def _has_clock_minutes(table: Table) -> bool:
    """分 beside 時 is no travel time, if the table has another measure."""
    found = {name: cells.title for name, cells in table.columns.items()}
    is_clock = (found.get("time"), found.get("minutes")) == ("時", "分") and "minute" not in table
    return is_clock and "entry" not in table and ("queue_km" in table or "demand_vph" in table)


def _check_minutes(table: Table) -> None:
    """Beside "hour", a column called "minutes" may be the clock's."""
    others = [title for title in table.passed_over if re.match(TRAVEL_TIME, squeezed(title))]
    titles = {squeezed(cells.title) for cells in table.columns.values()}
    if others and titles >= {"hour", "minutes"}:
        raise table.upload.could_both_be("minutes", table.columns["minutes"].title, others[0])
