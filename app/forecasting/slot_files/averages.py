"""Travel times in rows shorter than a slot, which are averaged to slots."""

import math
from collections import Counter
from collections.abc import Hashable, Sequence

from app.base.files.spelling import listed
from app.base.files.table import Table
from app.forecasting.corridors.corridor import Corridor
from app.forecasting.corridors.timetable import Slot
from app.forecasting.slot_files.columns import time_column
from app.forecasting.slot_files.slots import slots_of
from models.arrays import Series
from models.errors import Message


def slots_to_average(
    corridor: Corridor, table: Table, trips: Sequence[Hashable], gaps: Table | None = None
) -> dict[int, Slot]:
    """By row. A few minutes cannot stand for a slot, so one needs half of its rows.

    Where there may be `gaps`, a slot with fewer becomes one, unless most of a trip's would.
    """
    slots, row_min = slots_of(corridor, table, trips, gaps)
    if (whole := corridor.spec.slot_minutes // row_min) == 1:
        return dict(enumerate(slots))
    keys = [(trip, slot.date, slot.index) for trip, slot in zip(trips, slots, strict=True)]
    counts = Counter(keys)
    thin = [row for row, key in enumerate(keys) if 2 * counts[key] < whole]
    lost = Counter(trip for trip, _, _ in {keys[row] for row in thin})
    given = Counter(trip for trip, _, _ in counts)
    for row in thin:
        if gaps is None or 2 * lost[trips[row]] > given[trips[row]]:
            reason = Message(
                "Rows are mostly %(step)s min apart, but this slot has only %(count)s of its "
                "%(whole)s. It needs half of them to be averaged.",
                step=row_min,
                count=counts[keys[row]],
                whole=whole,
            )
            raise table.error(row, time_column(table), reason)

    def named(rows: list[int]) -> str:
        return listed(dict.fromkeys(f"{slots[row].date} {slots[row].key}" for row in rows), 5)

    fact = Message(
        "Rows of %(step)s min were averaged to slots of %(slot)s min, each with the same weight.",
        step=row_min,
        slot=corridor.spec.slot_minutes,
    )
    table.upload.note(fact)
    if partial := [row for row, key in enumerate(keys) if whole / 2 <= counts[key] < whole]:
        fact = Message(
            "Slots averaged from only some of their rows: %(slots)s.", slots=named(partial)
        )
        table.upload.note(fact)
    if thin:
        fact = Message(
            "Slots left out, with under half of their rows: %(slots)s.", slots=named(thin)
        )
        table.upload.note(fact)
    return {row: slot for row, slot in enumerate(slots) if 2 * counts[keys[row]] >= whole}


def mean_of(values: Series, rows: list[int]) -> float | None:
    """Of those rows that have a value."""
    known = [value for value in values[rows].tolist() if not math.isnan(value)]
    return round(sum(known) / len(known), 6) if known else None
