"""A stored set's readings, a block at a time, and what tells that a date's have changed."""

import datetime as dt
from collections import defaultdict
from collections.abc import Iterable
from functools import lru_cache

import numpy as np

from app.base.context import Context
from app.base.db.base import Document
from app.measuring.detectors import blocks, store
from app.measuring.detectors.local_days import Calendar
from models.detectors.readings import Readings, stacked


class StoredReadings:
    """Holds the last two blocks that it was asked for."""

    def __init__(self, context: Context, set_id: str) -> None:
        self._context, self._set_id = context, set_id
        self._block = lru_cache(2)(self._load)

    def between(self, first_min: float, end_min: float) -> Readings:
        first, last = (int(each // blocks.BLOCK_MIN) for each in (first_min, end_min - 1))
        parts = [self._block(n).between(first_min, end_min) for n in range(first, last + 1)]
        return stacked(parts, np.unique(np.concatenate([part.km for part in parts])))

    def described(self, number: int, version: str, calendar: Calendar) -> Document:
        """One block's posts, and a digest of its part of each date."""
        readings, digests = self._block(number), {}
        for day in calendar.days_of(readings):
            own = readings.between(day.midnight_min, day.end_min)
            digests[day.date.isoformat()] = f"{own.step_min}-{blocks.digest(own):x}"
        return {"version": version, "km": readings.km.tolist(), "dates": digests}

    def _load(self, number: int) -> Readings:
        with self._context.database.read() as session:
            return store.load_readings(session, self._set_id, *blocks.span_of(number))


def digests_by_date(described: Iterable[Document]) -> dict[dt.date, str]:
    """From blocks in their order. A date may lie in two."""
    digests = defaultdict[dt.date, str](str)
    for block in described:
        for date, digest in block["dates"].items():
            digests[dt.date.fromisoformat(date)] += digest
    return dict(sorted(digests.items()))
