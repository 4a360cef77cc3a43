"""Travel times and queue lengths, refused where no road could have them."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from app.base.files.quantities import durations_min, lengths_km
from app.base.files.table import Table
from models.arrays import Series
from models.errors import Message

_LONGEST_MIN, _LONGEST_KM = 1440, 500
# Seconds taken for minutes make a clear road about 1.5 km/h, and hours make a jam 600 km/h.
_SLOWEST_KMH, _FASTEST_KMH = 3, 300
# A trip shorter than this may be nothing but waiting.
_SHORTEST_KM = 2


def travel_minutes(table: Table) -> Series:
    minutes = durations_min(table, "minutes")
    if (is_code := table.matches("minutes", r"999(\.[09])?") & (minutes > 900)).any():
        reason = Message("999 is likely to mean “no value”. Leave the cell empty.")
        raise table.error(int(is_code.argmax()), "minutes", reason)
    cause = Message("If it is in seconds, add (s) to the title.")
    return _at_most(table, "minutes", minutes, f"{_LONGEST_MIN} min", _LONGEST_MIN, cause)


def queue_lengths_km(table: Table, name: str = "queue_km") -> Series:
    cause = Message("If it is in metres, add (m) to the title.")
    return _at_most(table, name, lengths_km(table, name), f"{_LONGEST_KM} km", _LONGEST_KM, cause)


def check_speeds(table: Table, minutes: Series, distances_km: Sequence[float]) -> None:
    """One slot may be extreme. When all of a trip's are, the unit is wrong."""
    rows_by_km = defaultdict[float, list[int]](list)
    for row in np.flatnonzero(minutes > 0).tolist():
        rows_by_km[distances_km[row]].append(row)
    for km, rows in rows_by_km.items():
        speeds_kmh = 60 * km / minutes[rows]
        if km >= _SHORTEST_KM and (
            speeds_kmh.max() < _SLOWEST_KMH or speeds_kmh.min() > _FASTEST_KMH
        ):
            reason = Message(
                "Over %(km)s km, this is %(speed)s km/h, and the trip’s other times are alike. "
                "If they are in seconds or hours, add (s) or (h) to the title.",
                km=f"{km:.1f}",
                speed=f"{speeds_kmh[0]:,.1f}",
            )
            raise table.error(rows[0], "minutes", reason)


def _at_most(
    table: Table, name: str, values: Series, high: str, most: float, cause: Message
) -> Series:
    if (is_outside := (values < 0) | (values > most)).any():
        row = int(is_outside.argmax())
        text = table.columns[name].text(row)[:40]
        reason = Message(
            "%(text)s is not between %(low)s and %(high)s.", text=text, low=0, high=high
        )
        if values[row] > 0:
            reason = Message("%(reason)s %(cause)s", reason=reason, cause=cause)
        raise table.error(row, name, reason)
    return values.round(6)
