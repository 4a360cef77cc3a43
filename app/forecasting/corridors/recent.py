"""A corridor's latest changes to counts, from which a worker that is a little behind catches up.

They are stored as a JSON list of steps, each `[stamp before it, changes]`. Every response adds a
step and reads back only that one, so steps are found in the text, without parsing the others.
"""

import datetime as dt
from collections.abc import Sequence
from typing import NamedTuple

from pydantic_core import from_json, to_json

NO_STEPS = "[]"
# About forty steps of one response each.
_MOST_CHARACTERS = 3000
# Only a step is a list that starts with a string, and no id holds a bracket.
_STEP_START = '["'


class CountChange(NamedTuple):
    """Dates are ordinals, so that it is plain JSON."""

    planned_date: int
    entry: str
    planned_slot: int
    chosen_date: int
    chosen_slot: int
    responses: int
    weight: float


def dates_of(changes: Sequence[CountChange]) -> set[dt.date]:
    days = {day for each in changes for day in (each.planned_date, each.chosen_date)}
    return set(map(dt.date.fromordinal, days))


def with_step(recent: str, stamp: str, changes: Sequence[CountChange]) -> str:
    """The oldest steps make room for it. One that is too large leaves none at all."""
    steps = f"{recent[1:-1]},{to_json([stamp, changes]).decode()}"
    first = steps.find(_STEP_START, max(len(steps) - _MOST_CHARACTERS, 0))
    return NO_STEPS if first < 0 else f"[{steps[first:]}]"


def changes_in(recent: str, since_stamp: str) -> list[CountChange] | None:
    first = recent.find(f'{_STEP_START}{since_stamp}"')
    if first < 0:
        return None
    steps = from_json(f"[{recent[first:]}")
    return [CountChange(*change) for _, changes in steps for change in changes]
