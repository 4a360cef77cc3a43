"""One trip's times on a few dates side by side, around the time that matters to the viewer."""

import datetime as dt
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from app.forecasting.corridors.timetable import Slot
from app.forecasting.forecasts.day_view import DayView, SlotRow, neighbours

_DATES = 4


class GridRow(NamedTuple):
    """`slot` names the row. A cell is None where the time has passed, or the clocks skip it."""

    slot: Slot
    cells: list[SlotRow | None]


@dataclass(frozen=True)
class Grid:
    views: Sequence[DayView]
    earlier: list[GridRow]
    near: list[GridRow]
    later: list[GridRow]

    @classmethod
    def around(cls, views: Sequence[DayView], centre: Slot, hours: int, now: dt.datetime) -> "Grid":
        """A row for each hour, in step with `centre`. So many hours around it are `near`."""
        by_key = [{row.slot.key: row for row in view.rows if row.slot.end > now} for view in views]
        slots = {
            key: row.slot
            for day in by_key
            for key, row in day.items()
            if row.slot.start.minute == centre.start.minute
        }
        rows = [
            GridRow(slot, [day.get(slot.key) for day in by_key])
            for slot in sorted(slots.values(), key=_clock_order)
        ]
        before = sum(_clock_order(row.slot) < _clock_order(centre) for row in rows)
        first = max(min(before - hours // 2, len(rows) - hours), 0)
        return cls(views, rows[:first], rows[first : first + hours], rows[first + hours :])


def grid_dates(dates: list[dt.date], date: dt.date) -> list[dt.date]:
    """The nearest few, so that a long weekend comes whole."""
    return sorted(sorted(dates, key=lambda each: (abs(each - date), each < date))[:_DATES])


def beyond(dates: list[dt.date], shown: list[dt.date]) -> tuple[dt.date | None, dt.date | None]:
    """The dates to turn to, on either side of those shown."""
    return neighbours(dates, min(shown))[0], neighbours(dates, max(shown))[1]


def _clock_order(slot: Slot) -> tuple[int, bool]:
    return slot.start.hour, slot.repeated
