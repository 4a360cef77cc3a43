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
    select(ChangeRow.version, ChangeRow.version_before, ChangeRow.counts)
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
    version_before: str | None
    counts: Sequence[CountChange] | None


# By the version that each led to. Those are random, so a step that was rolled back is never found.
_steps = LRUCache[str, _Step](4096)
_steps_lock = threading.Lock()


def dates_of(changes: Sequence[CountChange]) -> set[dt.date]:
    days = {day for each in changes for day in (each.planned_date, each.chosen_date)}
    return set(map(dt.date.fromordinal, days))


def remember(
    version: str, version_before: str | None, counts: Sequence[CountChange] | None
) -> None:
    """So that whoever made a change need not read it back."""
    with _steps_lock:
        _steps[version] = _Step(version_before, counts)


def counts_since(session: Session, corridor: Corridor, since: str) -> list[CountChange] | None:
    """None if anything but counts has changed since that version, or if it is too long ago."""
    version, found = corridor.version, list[CountChange]()
    for _ in range(_MOST_STEPS):
        if version == since:
            return found
        version_before, counts = _step_to(version) or _read_step_to(session, corridor, version)
        if version_before is None or counts is None:
            return None
        version, found = version_before, [*counts, *found]
    return None


def _step_to(version: str) -> _Step | None:
    with _steps_lock:
        return _steps.get(version)


def _read_step_to(session: Session, corridor: Corridor, wanted: str) -> _Step:
    for version, before, counts in session.connection().execute(_LATEST, {"corridor": corridor.id}):
        if version and not _step_to(version):
            parsed = [CountChange(*each) for each in from_json(counts)] if counts else None
            remember(version, before, parsed)
    return _step_to(wanted) or _Step(None, None)
