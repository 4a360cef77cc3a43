"""Days that are written by their intervals' ends: hours 1 to 24, or with a closing 0:00."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from app.measuring.detectors.formats.options import ReadOptions
from app.measuring.detectors.formats.rows import DAY_S, Columns, Rows
from models.arrays import Indices, Mask
from models.errors import Message

_LAST_HOUR_S = DAY_S - 3600


def with_day_ends(rows: Rows, at_24_s: Indices, options: ReadOptions) -> Rows:
    """`at_24_s` are the times that the file writes as 24:00."""
    if (is_closing := _closing_midnights(rows.columns)).any():
        clock_s = rows.columns.clock_s + DAY_S * is_closing
        rows = replace(rows, columns=rows.columns._replace(clock_s=clock_s))
        at_24_s = np.append(at_24_s, clock_s[is_closing])
        rows.upload.note_for_all(Message("A 0:00 at the close of a date was read as its 24:00."))
    clock_s = rows.columns.clock_s
    if rows.stamp_share or options.stamps or clock_s.min() % DAY_S == 0:
        return rows
    midnights_s = clock_s[clock_s % DAY_S == 0]
    is_written = len(midnights_s) > 0 and np.isin(midnights_s, at_24_s).all()
    if (is_written and _has_first_end(np.unique(clock_s % DAY_S)[1:])) or (
        clock_s.max() % DAY_S == 0 and _has_first_end(np.unique(clock_s))
    ):
        return _by_ends(rows)
    return rows


def with_like_ends(files: Sequence[Rows], options: ReadOptions) -> list[Rows]:
    """Among days that run to 24:00, one that stops early is written in the same way."""
    if options.stamps or not any(rows.stamp_share == 1 for rows in files):
        return list(files)
    return [
        _by_ends(rows)
        if not (rows.stamp_share or rows.has_starts or (rows.columns.clock_s % DAY_S == 0).any())
        and _has_first_end(np.unique(rows.columns.clock_s))
        else rows
        for rows in files
    ]


def _by_ends(rows: Rows) -> Rows:
    fact = Message(
        "Its days run from the first interval’s end to 24:00, so each time was taken as an "
        "interval’s end. If that is wrong, say that they are starts."
    )
    rows.upload.note_for_all(fact)
    return replace(rows, stamp_share=1)


def _has_first_end(clocks_s: Indices) -> bool:
    """Whether the first of these rising times is one interval after midnight."""
    return len(clocks_s) > 2 and bool(clocks_s[0] % DAY_S == np.diff(clocks_s).min())


def _closing_midnights(columns: Columns) -> Mask:
    """The rows at 0:00 that come after the last hour of their own date, and so mean 24:00."""
    is_closing = np.zeros(len(columns.km), dtype=bool)
    day, clock = np.divmod(columns.clock_s, DAY_S)
    if not _closes(day, clock).any():
        return is_closing
    order = np.lexsort([day, columns.part, columns.km])
    day, clock = day[order], clock[order]
    same = ~(np.diff(day).astype(bool) | np.diff(columns.km[order]).astype(bool))
    same &= np.diff(columns.part[order]) == 0
    closes = _closes(day, clock) & same & ~np.append(same[1:], False)
    # In rows of no order, a midnight may come last by chance.
    steps = np.diff(clock)[same & ~closes]
    if (steps < 0).sum() <= len(steps) // 20:
        is_closing[order[1:][closes]] = True
    return is_closing


def _closes(day: Indices, clock: Indices) -> Mask:
    return np.asarray((clock[1:] == 0) & (clock[:-1] >= _LAST_HOUR_S) & (day[1:] == day[:-1]))
