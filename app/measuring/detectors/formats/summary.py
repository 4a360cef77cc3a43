"""What is said of all the files together."""

import datetime as dt
from collections.abc import Iterator, Sequence

import numpy as np

from app.measuring.detectors.formats.rows import Rows
from models.detectors.readings import Readings
from models.errors import Message


def summary_of(readings: Readings, zone: dt.tzinfo) -> Message:
    first, last = (
        f"{dt.datetime.fromtimestamp(60 * int(minute), zone):%Y-%m-%d %H:%M}"
        for minute in readings.starts_min[[0, -1]]
    )
    return Message(
        "Stations: %(count)s, from %(low)s to %(high)s km. "
        "Intervals of %(minutes)s min, starting from %(first)s to %(last)s.",
        count=len(readings.km),
        low=f"{readings.km[0]:g}",
        high=f"{readings.km[-1]:g}",
        minutes=readings.step_min,
        first=first,
        last=last,
    )


def time_notes(files: Sequence[Rows], timezone: str | None) -> Iterator[Message]:
    if not all(rows.columns.is_utc.all() for rows in files):
        if timezone:
            yield Message("Times without a zone were taken as %(zone)s time.", zone=timezone)
        else:
            yield Message("No time zone was given, so times without one are shown as written.")
    if any(rows.columns.is_utc.any() for rows in files):
        yield Message("Times with a zone were converted to %(zone)s.", zone=timezone or "UTC")
    shares = {1 if rows.has_starts else rows.stamp_share for rows in files}
    stamps = {
        0: Message("Times were taken as the starts of their intervals."),
        0.5: Message("Times were taken as the middles of their intervals."),
        1: Message("Times were taken as the ends of their intervals."),
    }
    yield from (stamps[share] for share in sorted(shares))


def replacing_notes(parts: Sequence[Readings]) -> Iterator[Message]:
    """What is lost when each of these is laid over those before it."""
    count = sum(count_replaced(old, new) for n, new in enumerate(parts) for old in parts[:n])
    return loss_notes({part.step_min for part in parts}, count)


def loss_notes(steps_min: set[int], replaced: int) -> Iterator[Message]:
    if len(steps_min) > 1:
        yield Message("Shorter intervals were pooled into %(minutes)s min.", minutes=max(steps_min))
    if replaced:
        yield Message(
            "Earlier readings of the same station and time were replaced: %(count)s.",
            count=replaced,
        )


def count_replaced(old: Readings, new: Readings) -> int:
    rows = np.intersect1d(old.starts_min, new.starts_min, return_indices=True)[1:]
    posts = np.intersect1d(old.km, new.km, return_indices=True)[1:]
    before, after = (np.ix_(*each) for each in zip(rows, posts, strict=True))
    flow, speed = (
        np.abs(one[before] - other[after]) > 0.01
        for one, other in ((old.flow_vph, new.flow_vph), (old.speed_kmh, new.speed_kmh))
    )
    return int((flow | speed).sum())
