"""The slot that each row belongs to."""

import datetime as dt
from collections import Counter, defaultdict
from collections.abc import Hashable, Sequence
from itertools import pairwise

from app.base.fields import clock_text
from app.base.files.clocks import DAY_MIN, is_span
from app.base.files.stamps import Stamp
from app.base.files.table import Table
from app.base.files.titles import says_ends
from app.forecasting.corridors.corridor import Corridor
from app.forecasting.corridors.timetable import Slot
from app.forecasting.slot_files.columns import time_column
from app.forecasting.slot_files.stamps import given_twice, in_local_time, legible_stamps, stamps_of
from models.errors import Message


def slots_of(
    corridor: Corridor, table: Table, series: Sequence[Hashable], gaps: Table | None = None
) -> tuple[list[Slot], int]:
    """Each row's slot, and the minutes that a row covers. A slot may have several rows.

    Rows with the same value in `series` belong together. `gaps` are rows without a value, which
    may still show that hours run from 1 to 24.
    """
    name, slot_min = time_column(table), corridor.spec.slot_minutes
    stamps = _past_midnight(stamps_of(corridor, table), series)
    step = _step_min(stamps, series) or slot_min
    if _are_ends(table, stamps + legible_stamps(corridor, gaps), step):
        # Some give a period's last minute, as in 0:14 for the quarter of an hour from 0:00.
        short = step > 1 and all((int(stamp.minutes) + 1) % step == 0 for stamp in stamps)
        stamps = [s._replace(minutes=int(s.minutes) + 1) if short else s for s in stamps]
        stamps = [stamp.later(-min(step, slot_min)) for stamp in stamps]
        fact = Message(
            "Times were taken as the ends of their periods, so that 24:00 closes a date."
        )
        table.upload.note(fact)
    elif any(stamp.minutes >= DAY_MIN for stamp in stamps):
        table.upload.note(Message("Times from midnight on were put on the next date."))
    row_min = step if slot_min % step == 0 else slot_min

    seen, slots = Counter[tuple[Hashable, int]](), []
    for row, stamp in enumerate(in_local_time(corridor, table, stamps)):
        days, minutes = divmod(round(stamp.minutes), DAY_MIN)
        date, key = stamp.date + dt.timedelta(days), clock_text(minutes - minutes % slot_min)
        fitting = _slots_at(corridor, date, key) if minutes % row_min == 0 else []
        if not fitting:
            reason = Message(
                "No slot starts at %(time)s on %(date)s.", time=clock_text(minutes), date=date
            )
            if step < row_min and len(stamps) > 2:
                reason = Message(
                    "The rows are %(step)s min apart. Give one for each slot of %(slot)s min.",
                    step=step,
                    slot=slot_min,
                )
            raise table.error(row, name, reason)
        # In the hour that a clock change repeats, the first row is the first, unless zones tell.
        fitting = fitting if stamp.fold is None else fitting[stamp.fold : stamp.fold + 1]
        earlier = seen[each := (series[row], 2 * stamp.serial + (stamp.fold or 0))]
        if earlier >= len(fitting):
            raise table.error(row, name, given_twice(date, clock_text(minutes)))
        seen[each] += 1
        slots.append(fitting[earlier])
    return slots, row_min


def rows_by_slot(
    corridor: Corridor, table: Table, slots: list[Slot]
) -> dict[dt.date, list[list[int]]]:
    """For each date, the rows of each of its slots, none of which may be missing."""
    by_date: dict[dt.date, list[list[int]]] = {}
    for row, slot in enumerate(slots):
        if slot.date not in by_date:
            by_date[slot.date] = [[] for _ in corridor.timetable(slot.date).slots]
        by_date[slot.date][slot.index].append(row)
    for date, day in by_date.items():
        if missing := [slot.key for slot in corridor.timetable(date).slots if not day[slot.index]]:
            reason = Message(
                "%(date)s lacks %(count)s of its slots, starting with %(time)s.",
                date=date,
                count=len(missing),
                time=missing[0],
            )
            raise table.error(min(rows[0] for rows in day if rows), time_column(table), reason)
    return by_date


def _slots_at(corridor: Corridor, date: dt.date, time: str) -> list[Slot]:
    hour, minute = map(int, time.split(":"))
    slots = corridor.timetable(date).slots
    return [slot for slot in slots if slot.start.hour == hour and slot.start.minute == minute]


def _past_midnight(stamps: list[Stamp], series: Sequence[Hashable]) -> list[Stamp]:
    """Where one date's rows go 22:00, 23:00, 0:00, the last is 24:00."""
    groups, stamps = defaultdict[Hashable, list[int]](list), list(stamps)
    for row, stamp in enumerate(stamps):
        if not stamp.is_dated:
            groups[series[row], stamp.date].append(row)
    for rows in groups.values():
        times = [stamps[row].minutes for row in rows]
        steps = [after - before for before, after in pairwise(times)]
        falls = [n for n, step in enumerate(steps) if step < -60]
        if len(falls) == 1 and times[-1] <= times[0] and steps[falls[0]] + DAY_MIN <= 60:
            for row in rows[falls[0] + 1 :]:
                stamps[row] = stamps[row].later(DAY_MIN)
    return stamps


def _step_min(stamps: list[Stamp], series: Sequence[Hashable]) -> int | None:
    """The commonest time from one row to the next."""
    counts = defaultdict[Hashable, set[int]](set)
    for stamp, each in zip(stamps, series, strict=True):
        counts[each].add(stamp.serial)
    steps = Counter(b - a for each in counts.values() for a, b in pairwise(sorted(each)))
    return min(steps, key=lambda step: (-steps[step], step), default=None)


def _are_ends(table: Table, stamps: list[Stamp], step: int) -> bool:
    """The title says so, or days run from the end of their first period to 24:00."""
    name = time_column(table)
    if any(map(is_span, table.distinct(name))) and not stamps[0].is_dated:
        return False
    if says_ends(table.columns[name].title, table.source_of(0).remarks):
        return True
    if step > 60:
        return False
    if not stamps[0].is_dated:
        times = {round(stamp.minutes) for stamp in stamps}
        return (min(times), max(times)) == (step, DAY_MIN)
    first, last = (pick(stamp.serial for stamp in stamps) for pick in (min, max))
    is_local = stamps[0].zone is None or bool(stamps[0].zone.utcoffset(None))
    return is_local and (first % DAY_MIN, last % DAY_MIN) == (step, 0)
