"""A file's rows in common units, before they are put on a grid."""

import datetime as dt
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from app.base.files.upload import Upload
from models.arrays import Indices, Mask, Series
from models.detectors.readings import Direction

EPOCH = dt.datetime(1970, 1, 1)  # noqa: DTZ001 - stands for a clock's face, in any zone
DAY_S = 86_400
CLASSES_A_LANE = 64


class Part(NamedTuple):
    """A share of a station's traffic. An empty name stands for all lanes, or all vehicles.

    With `is_guess`, `lane` is the name of a detector whose lane nothing states.
    """

    lane: str = ""
    vehicles: str = ""
    is_guess: bool = False


class Columns(NamedTuple):
    """`clock_s` counts from 1970 on the local clock, or in UTC where `is_utc`.

    `part` is an index into a file's `parts`. Once the files' parts are settled, it is a lane's
    number times `CLASSES_A_LANE`, plus a class's number. A total has the number 0.
    """

    clock_s: Indices
    is_utc: Mask
    km: Series
    part: Indices
    flow: Series
    speed_kmh: Series

    def where(self, keep: Mask | Indices) -> "Columns":
        return Columns._make(column[keep] for column in self)

    @classmethod
    def joined(cls, blocks: Sequence["Columns"]) -> "Columns":
        if len(blocks) == 1:
            return blocks[0]
        return cls._make(map(np.concatenate, zip(*blocks, strict=True)))

    @classmethod
    def whole_road(cls, clock_s: Indices, km: Series, flow: Series, speed_kmh: Series) -> "Columns":
        """Local times, and all lanes together."""
        nothing = np.zeros(len(km), dtype=np.intp)
        return cls(clock_s, nothing.astype(bool), km, nothing, flow, speed_kmh)


@dataclass(frozen=True, eq=False)
class Rows:
    """`flow` counts vehicles in `flow_per_s` seconds, or if that is None, in each interval.

    `stamp_share` is how much of its interval has passed at a row's time. With `has_starts`,
    the format leaves no doubt that it is none.
    """

    upload: Upload
    columns: Columns
    flow_per_s: int | None
    interval_s: int | None = None
    stamp_share: float = 0
    carriageway: str = ""
    direction: Direction | None = None
    parts: Sequence[Part] = (Part(),)
    has_more_lanes: bool = False  # A column says that the road has more than one.
    has_starts: bool = False
    unlisted: Counter[str] = field(default_factory=Counter)  # Rows left out, by station.

    def started(self, interval_s: int) -> Columns:
        """With each time at its interval's start, and posts to the metre."""
        clock_s = self.columns.clock_s - round(interval_s * self.stamp_share)
        if self.stamp_share == 1 and interval_s >= 300:
            # An interval may be named by its last minute or second, as 6:14 for 6:00 to 6:15.
            short_s = -clock_s % interval_s
            clock_s = clock_s + np.where(short_s <= 60, short_s, 0)
        return self.columns._replace(clock_s=clock_s, km=self.columns.km.round(3))

    def joined(self, others: Sequence["Rows"]) -> "Rows":
        return replace(self, columns=Columns.joined([rows.columns for rows in (self, *others)]))


def seconds_of(moment: dt.datetime) -> int:
    return round(moment.timestamp() if moment.tzinfo else (moment - EPOCH).total_seconds())
