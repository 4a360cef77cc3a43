"""Each vehicle's stays in the chosen lane, from records as they were measured."""

from collections import Counter
from itertools import pairwise

import numpy as np

from app.base.files.spelling import listed
from app.base.files.table import Table
from app.sags.columns import rows_named
from app.sags.measurements.records import SENSES
from models.arrays import Indices, Mask, Series
from models.errors import InputError, Message
from models.sags.cleaning import steadied
from models.sags.lanes import Stay
from models.sags.motion import MOST_JITTER_M, leaps, strays

_MOST_STRAYS = 0.03


def going_one_way(
    table: Table, trips: dict[str, Indices], position_m: Series, wanted: str | None
) -> tuple[dict[str, Indices], int]:
    """The vehicles of one direction, and -1 if their positions fall. Rows are in order of time."""

    def moved_m(rows: Indices) -> float:
        half = len(rows) // 2
        return float(np.median(position_m[rows[half:]]) - np.median(position_m[rows[:half]]))

    moves_m = {name: moved_m(rows) for name, rows in trips.items()}
    senses = {int(np.sign(move)) for move in moves_m.values() if abs(move) > MOST_JITTER_M}
    senses = senses or {-1 if sum(moves_m.values()) < 0 else 1}
    sense = SENSES.get(wanted or "", max(senses) * (len(senses) == 1))
    if sense not in senses:
        raise InputError(
            "Say which vehicles to read, by the way their positions go: %(found)s.",
            field="direction",
            found=listed(name for name, each in SENSES.items() if each in senses),
        )
    others = [name for name, move in moves_m.items() if sense * move < -MOST_JITTER_M]
    if others:
        fact = Message(
            "Vehicles passed over for going the other way: %(names)s.", names=listed(others)
        )
        table.upload.note(fact)
    return {name: rows for name, rows in trips.items() if name not in others}, sense


def without_strays(
    table: Table,
    trips: dict[str, Indices],
    time_s: Series,
    position_m: Series,
    warnings: list[Message],
) -> dict[str, Indices]:
    """A few records that fit no journey are left out. More than a few are refused."""
    is_dropped, kept = np.zeros(len(table), bool), {}
    for name, rows in trips.items():
        rows = rows[np.lexsort((position_m[rows], time_s[rows]))]
        is_stray = strays(time_s[rows], position_m[rows])
        is_few = is_stray.sum() <= max(
            _MOST_STRAYS * len(rows), len(rows) > 5, 2 * (len(rows) > 20)
        )
        own = kept[name] = rows[~is_stray] if is_few else rows
        if (is_leap := leaps(time_s[own], position_m[own])).any():
            before, row = own[is_leap.argmax() - 1], own[is_leap.argmax()]
            reason = Message(
                "Vehicle %(name)s goes back or leaps on by %(metres).0f m, which is more than "
                "jitter. Give one pass in one direction, with positions from one origin.",
                name=name[:100],
                metres=abs(position_m[row] - position_m[before]),
            )
            raise table.error(int(row), "position_m", reason)
        is_dropped[rows[is_stray]] = True
    if is_dropped.any():
        warnings.append(
            Message(
                "Rows left out, as their time or position is far off the vehicle’s path: %(rows)s.",
                rows=rows_named(table, is_dropped),
            )
        )
    return kept


def stays_in_lane(
    trips: dict[str, Indices],
    time_s: Series,
    position_m: Series,
    is_in_lane: Mask,
    warnings: list[Message],
) -> list[Stay]:
    stays, counts = [], Counter[str]()
    for name, rows in trips.items():
        changes = np.flatnonzero(np.diff(is_in_lane[rows])) + 1
        for start, end in pairwise([0, *changes.tolist(), len(rows)]):
            own = rows[start:end]
            if is_in_lane[own[0]] and np.ptp(time_s[own]):
                path, backward = steadied(name[:100], time_s[own], position_m[own])
                stays.append(Stay(path, enters=start > 0, leaves=end < len(rows)))
                gaps = int((np.diff(path.time_s) > path.longest_gap_s).sum())
                counts.update(backward=backward, gaps=gaps, twice=len(own) - len(path.time_s))
    facts = [
        Message(
            "Backward steps that were smoothed out as jitter: %(count)s.", count=counts["backward"]
        ),
        Message(
            "Gaps in the records, from which nothing was read: %(count)s.", count=counts["gaps"]
        ),
        Message(
            "Records averaged with another of the same time: %(count)s.", count=counts["twice"]
        ),
    ]
    warnings += (fact for fact in facts if fact.values["count"])
    return stays
