"""A table of demand or of counts, maybe by lane or by vehicle class."""

import datetime as dt
import re
from dataclasses import replace

from app.base.files import part_names, wholes
from app.base.files.choosing import note_choice
from app.base.files.quantities import multiplied, with_period_in_title
from app.base.files.spelling import listed, squeezed
from app.base.files.table import Table
from app.base.files.titles import PLAIN_DIRECTIONS, VEHICLES, Column, counting_period_s, words_of
from app.base.files.wide import Wide, words_at_an_end
from app.forecasting.corridors.corridor import Corridor
from app.forecasting.corridors.timetable import Slot
from app.forecasting.forecasts.baselines import QueueBaseline
from app.forecasting.slot_files.choices import totals_only
from app.forecasting.slot_files.columns import VALUE, time_column
from app.forecasting.slot_files.slots import rows_by_slot, slots_of
from models.arrays import Series
from models.errors import Message

_PERIOD = r"(vph|(per)?(\d+(min|mins|minutes?|分間?)|1?(h|hr|hour|時|時間))|hourly)"
_ALL = "total|all|全車|合計|断面|総"
DEMAND = Column(
    "demand_vph",
    f"{_PERIOD}?({_ALL}|traffic)?(demand|flow(rate)?|volume|count|(交通)?(需要量?|交通量)|台数)"
    f"({_ALL}|計)?({VEHICLES})?{_PERIOD}?|vph|({VEHICLES}){_PERIOD}?",
    required=False,
    preferred=f".*({_ALL}).*|demand.*|.*需要.*",
)
MEASURES = ("peak_km", "queue_km", "minutes", "demand_vph")
_PART = f"{part_names.LIGHT}|{part_names.HEAVY}|{part_names.LANE}"
_CLASS = f"({PLAIN_DIRECTIONS})?({part_names.VEHICLES}|{part_names.TOTAL})"
WIDE = (
    Wide("lane", words_at_an_end(f"{part_names.LANE}|{part_names.TOTAL}"), VALUE, MEASURES),
    Wide("class", words_at_an_end(_CLASS), DEMAND.name, MEASURES),
)
_UNIT_IN_A_CAPTION = (
    r"(単位|\bunits?)\W+.*|[(\[](台|veh).*?[)\]]|\bvph\b|(台|\bveh\w*)(/| per )\w+( min\w*)?"
)
_SCALED = re.compile(r"(\bin |\()(thousand|hundred|'?000)|[十百千万]台単位", re.IGNORECASE)
# Demand exceeds capacity by a fraction of it. Several times as much is a mistaken unit.
_MOST_OF_CAPACITY = 3


def with_directions_apart(table: Table) -> Table:
    """A title such as 上り・小型交通量 names a direction as well as a class."""
    if "class" not in table or "direction" in table:
        return table
    cells = table.columns["class"]
    found = [
        re.fullmatch(f"(?P<way>{PLAIN_DIRECTIONS})?(?P<rest>.*)", squeezed(t)) for t in cells.texts
    ]
    ways, classes = ([m[part] or "" for m in found if m] for part in ("way", "rest"))
    if not (cells.origins and any(ways)):
        return table
    apart = {"direction": replace(cells, texts=ways), "class": replace(cells, texts=classes)}
    return table.with_columns(apart)


def read_demand(corridor: Corridor, table: Table, bottleneck: str) -> dict[dt.date, QueueBaseline]:
    """Lanes, classes and rows shorter than a slot add up. Every slot needs all of them."""
    table = with_period_in_title(table, "demand_vph")
    wholes.check_one_way(table, "direction")
    wholes.check_total(table, "demand_vph")
    if "lane" not in table:
        wholes.check_not_per_lane(table)
    if "lane" not in table and "class" not in table:
        wholes.check_all_vehicles(table)
    table = part_names.without_non_parts(totals_only(totals_only(table, "lane"), "class"))
    table = _unnamed_total_only(_unnamed_total_only(table, "lane"), "class")
    table = _without_subclasses(table)
    numbers = _counts(table)
    parts = _parts(table)
    slots, row_min = slots_of(corridor, table, parts)
    capacity_vph = corridor.model.link(bottleneck).capacity_vph
    each_slot = corridor.spec.slot_minutes // row_min
    by_date = rows_by_slot(corridor, table, slots)
    _check_whole(table, slots, by_date, len(set(parts)) * each_slot)
    sums = {d: [numbers[rows].sum() / each_slot for rows in day] for d, day in by_date.items()}
    largest = max(max(day) for day in sums.values())
    scale = 60 / _period_min(table, row_min, largest / capacity_vph)
    if scale * largest > _MOST_OF_CAPACITY * capacity_vph:
        reason = Message(
            "This makes %(demand)s vehicles an hour, for a capacity of %(capacity)s. "
            "State the unit in the title, as in demand_vph or volume_15min.",
            demand=f"{scale * largest:,.0f}",
            capacity=f"{capacity_vph:,.0f}",
        )
        raise table.error(int(numbers.argmax()), "demand_vph", reason)
    return {
        date: QueueBaseline(demand_vph=[round(float(scale * each), 6) for each in day])
        for date, day in sums.items()
    }


def _counts(table: Table) -> Series:
    table.require("demand_vph")
    return table.numbers("demand_vph", low=0, high=100_000, unit="台|vph", whole=True)


def _unnamed_total_only(table: Table, name: str) -> Table:
    if name not in table or table.is_blank("demand_vph").any():
        return table
    key = part_names.lane_name if name == "lane" else part_names.class_name
    counts, found = _counts(table), table.distinct(name)
    sums = {key(text): float(counts[table.holds(name, [text])].sum()) for text in found[:100]}
    if (total := part_names.unnamed_total(sums)) is None:
        return table
    kept = [text for text in found if key(text) == total]
    note_choice(table, name, kept, (text for text in found if text not in kept))
    return table.where(table.holds(name, kept)).without(name)


def _without_subclasses(table: Table) -> Table:
    found = table.distinct("class") if "class" in table else []
    names = part_names.without_subclasses(set(map(part_names.class_name, found)))
    kept = [text for text in found if part_names.class_name(text) in names]
    if kept == found:
        return table
    note_choice(table, "class", kept, (text for text in found if text not in kept))
    return table.where(table.holds("class", kept))


def _parts(table: Table) -> list[tuple[str, ...]]:
    """Each row's lane and class."""
    title = table.columns["demand_vph"].title
    if re.search(rf"(?<![a-z])({_PART})(?![a-z])", words_of(title).replace("lane ", "lane")):
        raise table.upload.error(_only_a_part([title]))
    names = [name for name in ("lane", "class") if name in table and any(table.distinct(name))]
    for name in names:
        table.require(name)
        found = table.distinct(name)
        if len(found) == 1 or _lacks_some(name, found):
            raise table.error(0, name, _only_a_part(found))
        if origins := table.columns[name].origins:
            part_names.check_none_left_out(table, origins.texts)
        table.upload.note(Message("These were added up: %(names)s.", names=listed(found)))
    return list(zip(*map(table.texts, names), strict=True)) or [()] * len(table)


def _lacks_some(name: str, found: list[str]) -> bool:
    if name == "class":
        return part_names.lacks_classes(set(map(part_names.class_name, found)))
    names = " ".join(map(part_names.lane_name, found))
    lanes = {int(n) for n in re.findall(r"(?<!\d)\d(?!\d)", names)}
    return not lanes >= set(range(1, max(lanes, default=0)))


def _only_a_part(names: list[str]) -> Message:
    return Message(
        "%(names)s is only a part of the traffic. Give the other parts too, or the total.",
        names=listed(names),
    )


def _check_whole(
    table: Table, slots: list[Slot], by_date: dict[dt.date, list[list[int]]], count: int
) -> None:
    for rows in (rows for day in by_date.values() for rows in day if len(rows) != count):
        reason = Message(
            "%(date)s %(time)s has %(found)s of the %(count)s values that add up to a slot.",
            date=slots[rows[0]].date,
            time=slots[rows[0]].key,
            found=len(rows),
            count=count,
        )
        raise table.error(rows[0], time_column(table), reason)


def _period_min(table: Table, row_min: int, share_of_capacity: float) -> float:
    """The minutes that a number is per. Demand is a rate, and a count is of its own row."""
    title, source = table.columns["demand_vph"].title, table.source_of(0)
    unit = re.search(_UNIT_IN_A_CAPTION, source.caption, re.IGNORECASE)
    stated = [title, *(table.distinct("unit") if "unit" in table else ()), unit[0] if unit else ""]
    is_scaled = _SCALED.search(source.remarks)
    if is_scaled or any(
        re.search(r"[十百千万]台|thousand|hundred|000|[x×] ?10", t) for t in stated
    ):
        raise table.upload.error(multiplied(title or DEMAND.name))
    if table.matches("demand_vph", ".*vph").any():
        stated.insert(0, "vph")
    if seconds := next(filter(None, map(counting_period_s, stated)), None):
        minutes = seconds / 60
    elif re.search("demand|需要|rate", squeezed(title or source.caption)):
        minutes = 60
    elif "flow" in squeezed(title) and row_min < 60:
        if share_of_capacity * 60 / row_min <= _MOST_OF_CAPACITY:
            reason = Message(
                "“%(column)s” could be per hour or per row. Call it demand_vph or volume.",
                column=title,
            )
            raise table.upload.error(reason)
        minutes = 60
    else:
        minutes = row_min
    fact = Message(
        "“%(column)s” was read as vehicles in %(minutes)s minutes.",
        column=title or DEMAND.name,
        minutes=f"{minutes:g}",
    )
    table.upload.note(fact)
    return minutes
