"""A table of a queue's lengths, which may run past midnight."""

import datetime as dt
from collections import defaultdict
from itertools import pairwise

from app.base.fields import clock_text
from app.base.files.clocks import DAY_MIN
from app.base.files.spelling import listed
from app.base.files.stamps import Stamp
from app.base.files.table import Table
from app.forecasting.corridors.corridor import Corridor
from app.forecasting.forecasts.baselines import QueueBaseline, QueuePoint
from app.forecasting.slot_files.columns import time_column
from app.forecasting.slot_files.measures import queue_lengths_km
from app.forecasting.slot_files.stamps import given_twice, in_local_time, stamps_of
from models.errors import Message

MOST_POINTS = 600
_DAWN, _NOON, _EVENING = 6 * 60, 12 * 60, 18 * 60
_SHORT_GAP_MIN = 3 * 60
_DAY = dt.timedelta(1)

# Minutes after the date's midnight, and kilometres, in the order of time.
_Points = list[tuple[int, float]]


def read_queue_lengths(corridor: Corridor, table: Table) -> dict[dt.date, QueueBaseline]:
    table.require("queue_km")
    lengths, name = queue_lengths_km(table).tolist(), time_column(table)
    stamps = in_local_time(
        corridor, table, _past_midnight(table, stamps_of(corridor, table), lengths)
    )
    by_date, first_rows = defaultdict[dt.date, dict[int, float]](dict), dict[dt.date, int]()
    for row, stamp in enumerate(stamps):
        date, minutes = stamp.date, round(stamp.minutes)
        if minutes in by_date[date]:
            raise table.error(row, name, given_twice(date, clock_text(minutes)))
        first = first_rows.setdefault(date, row)
        if table.source_of(row) != table.source_of(first) and minutes < max(by_date[date]):
            reason = Message("Another sheet has %(date)s too. Choose one sheet.", date=date)
            raise table.error(row, name, reason)
        by_date[date][minutes] = lengths[row]
    days = _joined_overnight(
        table, {date: sorted(by_date[date].items()) for date in sorted(by_date)}
    )
    for date, points in days.items():
        if not 2 <= len(points) <= MOST_POINTS:
            reason = Message(
                "%(date)s needs the queue’s length at 2 to %(most)s times. "
                "Write 01:00 the next day as 25:00.",
                date=date,
                most=MOST_POINTS,
            )
            raise table.error(first_rows[date], name, reason)
    return {
        date: QueueBaseline(queue_km=[QueuePoint(time=clock_text(t), km=km) for t, km in points])
        for date, points in days.items()
    }


def _past_midnight(table: Table, stamps: list[Stamp], lengths: list[float]) -> list[Stamp]:
    """Where one date's rows go 18:00, 23:00, 1:00 with the queue still standing, that is 25:00."""
    by_date, stamps = defaultdict[dt.date, list[int]](list), list(stamps)
    for row, stamp in enumerate(stamps):
        if not stamp.is_dated:
            by_date[stamp.date].append(row)
    for rows in by_date.values():
        falls = [(a, b) for a, b in pairwise(rows) if stamps[b].minutes < stamps[a].minutes]
        if len(falls) != 1 or len(rows) < 3 or stamps[rows[-1]].minutes > stamps[rows[0]].minutes:
            continue
        before, after = falls[0]
        gap = stamps[after].minutes + DAY_MIN - stamps[before].minutes
        if 0 < gap <= (_NOON if lengths[before] else _SHORT_GAP_MIN):
            for row in rows[rows.index(after) :]:
                stamps[row] = stamps[row].later(DAY_MIN)
            table.upload.note(
                Message("Times that follow a date’s midnight were read as the next morning’s.")
            )
    return stamps


def _joined_overnight(table: Table, days: dict[dt.date, _Points]) -> dict[dt.date, _Points]:
    """A queue's last hours belong to the date on which it stood, and must not replace the next."""
    joined, left_out = [], []
    for date in list(days):
        points, next_day = days.get(date), days.get(date + _DAY)
        if not points or not next_day:
            continue
        run = _running_on(points, next_day)
        rest = next_day[len(run) :] if _is_tail(points, run, next_day) else next_day
        if _is_clear(rest) and next_day[-1][0] < _NOON:
            run, rest = next_day, []
        if _is_clear(points) and points[0][0] >= _EVENING and rest and date - _DAY not in days:
            left_out.append(date)
            del days[date]
        elif run and run[0][0] + DAY_MIN > points[-1][0]:
            joined.append(date)
            days[date] = points + [(minutes + DAY_MIN, km) for minutes, km in run]
            days[date + _DAY] = rest
            if not rest:
                left_out.append(date + _DAY)
                del days[date + _DAY]
    if joined:
        fact = Message(
            "These dates’ queues run on past midnight: %(dates)s.", dates=listed(joined, 5)
        )
        table.upload.note(fact)
    if left_out:
        fact = Message(
            "These dates have only hours of another date’s night, and stay as they are: %(dates)s.",
            dates=listed(left_out, 5),
        )
        table.upload.note(fact)
    return days


def _running_on(points: _Points, next_day: _Points) -> _Points:
    """The next date's points until a queue that stands at midnight has cleared."""
    (last, last_km), first = points[-1], next_day[0][0]
    gap = first + DAY_MIN - last
    is_near = gap <= _SHORT_GAP_MIN or (gap <= _NOON and first < _DAWN and not _opens(next_day))
    if not last_km or gap <= 0 or not is_near:
        return []
    cleared = next((n for n, (_, km) in enumerate(next_day) if not km), len(next_day))
    return next_day[: cleared + 1]


def _is_tail(points: _Points, run: _Points, next_day: _Points) -> bool:
    """Otherwise the queue is the next date's as well, and both dates have it."""
    if not run or _opens(next_day[len(run) - 1 :]):
        return False
    return run[-1][0] <= _NOON and max(km for _, km in run) <= max(km for _, km in points)


def _opens(points: _Points) -> bool:
    """Whether the first point is the start of a queue."""
    return len(points) > 1 and not points[0][1] and points[1][1] > 0


def _is_clear(points: _Points) -> bool:
    return not any(km for _, km in points)
