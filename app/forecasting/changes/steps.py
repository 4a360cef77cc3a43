"""A corridor's latest changes to counts, from which a worker that is a little behind catches up."""

import datetime as dt
import threading
from collections.abc import Sequence
from typing import NamedTuple

from cachetools import LRUCache
from pydantic_core import from_json
from sqlalchemy import bindparam, select
from sqlalchemy.orm import Session

from app.forecasting.changes.tables import ChangeRow
from app.forecasting.corridors.corridor import Corridor

# Beyond these, reading the counts again is as quick.
_MOST_STEPS = 40
MOST_COUNTS_A_STEP = 100
_LATEST = (
    select(ChangeRow.stamp, ChangeRow.stamp_before, ChangeRow.counts)
    .where(ChangeRow.corridor_id == bindparam("corridor"))
    .order_by(ChangeRow.id.desc())
    .limit(_MOST_STEPS)
)


class CountChange(NamedTuple):
    """Dates are ordinals, so that it is plain JSON."""

    planned_date: int
    entry: str
    planned_slot: int
    chosen_date: int
    chosen_slot: int
    responses: int
    weight: float


class _Step(NamedTuple):
    stamp_before: str | None
    counts: Sequence[CountChange] | None


# By the stamp that each led to. Stamps are random, so a step that was rolled back is never found.
_steps = LRUCache[str, _Step](4096)
_steps_lock = threading.Lock()


def dates_of(changes: Sequence[CountChange]) -> set[dt.date]:
    days = {day for each in changes for day in (each.planned_date, each.chosen_date)}
    return set(map(dt.date.fromordinal, days))


def remember(stamp: str, stamp_before: str | None, counts: Sequence[CountChange] | None) -> None:
    """So that whoever made a change need not read it back."""
    with _steps_lock:
        _steps[stamp] = _Step(stamp_before, counts)


def counts_since(session: Session, corridor: Corridor, since: str) -> list[CountChange] | None:
    """None if anything but counts has changed since that stamp, or if it is too long ago."""
    stamp, found = corridor.stamp, list[CountChange]()
    for _ in range(_MOST_STEPS):
        if stamp == since:
            return found
        stamp_before, counts = _step_to(stamp) or _read_step_to(session, corridor, stamp)
        if stamp_before is None or counts is None:
            return None
        stamp, found = stamp_before, [*counts, *found]
    return None


def _step_to(stamp: str) -> _Step | None:
    with _steps_lock:
        return _steps.get(stamp)


def _read_step_to(session: Session, corridor: Corridor, wanted: str) -> _Step:
    for stamp, before, counts in session.connection().execute(_LATEST, {"corridor": corridor.id}):
        if stamp and not _step_to(stamp):
            parsed = [CountChange(*each) for each in from_json(counts)] if counts else None
            remember(stamp, before, parsed)
    return _step_to(wanted) or _Step(None, None)
