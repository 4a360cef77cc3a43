"""A file's rows in common units, before they are put on a grid."""

import datetime as dt
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from app.base.files.spelling import squeezed
from app.base.files.upload import Upload
from app.measuring.detectors.formats.options import ReadOptions
from models.arrays import Indices, Mask, Series
from models.detectors.readings import Direction
from models.errors import InputError, Message

KM_PER_MILE = 1.609344
EPOCH = dt.datetime(1970, 1, 1)  # noqa: DTZ001 - stands for a clock's face, in any zone


class Columns(NamedTuple):
    """`clock_s` counts from 1970 on the local clock, or in UTC where `is_utc`."""

    clock_s: Indices
    is_utc: Mask
    km: Series
    lane: Indices
    flow: Series
    speed_kmh: Series

    def where(self, keep: Mask | Indices) -> "Columns":
        return Columns._make(column[keep] for column in self)

    @classmethod
    def whole_road(cls, clock_s: Indices, km: Series, flow: Series, speed_kmh: Series) -> "Columns":
        """Local times, and all lanes together."""
        nothing = np.zeros(len(km), dtype=np.intp)
        return cls(clock_s, nothing.astype(bool), km, nothing, flow, speed_kmh)


@dataclass(frozen=True, eq=False)
class Rows:
    """`flow` counts vehicles in `flow_per_s` seconds, or if that is None, in each interval.

    `stamp_share` is how much of its interval has passed at a row's time.
    """

    columns: Columns
    flow_per_s: int | None
    interval_s: int | None = None
    stamp_share: float = 0
    carriageway: str = ""
    direction: Direction | None = None
    notes: list[Message] = field(default_factory=list)

    def started(self, interval_s: int) -> Columns:
        """With each time at its interval's start, and posts to the metre."""
        clock_s = self.columns.clock_s - round(interval_s * self.stamp_share)
        return self.columns._replace(clock_s=clock_s, km=self.columns.km.round(3))

    def joined(self, others: Sequence["Rows"]) -> "Rows":
        if not others:
            return self
        parts = zip(self.columns, *(other.columns for other in others), strict=True)
        return replace(self, columns=Columns._make(np.concatenate(part) for part in parts))


def seconds_of(moment: dt.datetime) -> int:
    return round(moment.timestamp() if moment.tzinfo else (moment - EPOCH).total_seconds())


def choose_carriageway(
    upload: Upload,
    found: Sequence[str],
    options: ReadOptions,
    directions: Mapping[str, Direction] | None = None,
) -> str:
    """The only one, or the one whose name is, or ends with, what the user asked for.

    `directions` are those that a name's last letter stands for. Other letters mark slip roads.
    """
    wanted, plain = options.carriageway, squeezed(options.carriageway)
    if directions and not wanted:
        main = [name for name in found if name[-1:] in directions]
        facing = [name for name in main if directions[name[-1]] == options.direction]
        found = facing or main or found
    fitting = [name for name in found if squeezed(name) == plain and wanted]
    fitting = fitting or [name for name in found if squeezed(name).endswith(plain)]
    if len(fitting) != 1:
        raise InputError(
            "%(file)s: name the carriageway to read. It has: %(known)s.",
            field="carriageway",
            file=upload.name,
            known=", ".join(sorted(found)[:40]),
        )
    return fitting[0]
