"""What a batch is read against."""

import datetime as dt
from dataclasses import dataclass, field
from functools import cached_property
from zoneinfo import ZoneInfo

import numpy as np

from app.base.context import Context
from app.measuring.detectors import hours
from app.measuring.detectors.formats.listed import Listed
from app.measuring.detectors.sets import feed_interval_s
from app.measuring.detectors.station_table import stations_of
from app.measuring.detectors.store import find_row
from models.arrays import Series

# A post given to ten metres, as when it is converted from miles, still finds its station.
_SAME_POST_KM = 0.0051


@dataclass(frozen=True, eq=False)
class Target:
    """A set, or without intervals, one that the batch is to create.

    An import or a station table closes it to other posts. Until then, batches bring their own.
    """

    timezone: str
    now: dt.datetime
    step_min: int | None = None
    interval_s: int | None = None
    listed: Listed = field(default_factory=Listed)
    posts: Series = field(default_factory=lambda: np.empty(0))
    is_imported: bool = False

    @cached_property
    def _known(self) -> Series:
        return np.union1d(self.posts, np.round(list(self.listed.posts.values()), 3))

    def moment(self, epoch_s: float) -> dt.datetime:
        return dt.datetime.fromtimestamp(int(epoch_s), ZoneInfo(self.timezone))

    def placed(self, km: Series) -> Series:
        """Each post as the set has it, or NaN if the set refuses it."""
        otherwise = np.nan if self.is_imported or self.listed.posts else km
        if not len(known := self._known):
            return km
        nearest = known[np.searchsorted((known[1:] + known[:-1]) / 2, km)]
        return np.where(np.abs(nearest - km) <= _SAME_POST_KM, nearest, otherwise)

    def stations_for_a_file(self) -> Listed:
        """A copy, since a station file that comes with a batch serves only that batch."""
        own = self.listed
        return Listed(dict(own.posts), dict(own.stations), sites=dict(own.sites), is_whole=True)


def target_of(context: Context, set_id: str) -> Target | None:
    with context.database.read() as session:
        if not (row := find_row(session, set_id)):
            return None
        return Target(
            row.timezone,
            context.now(),
            row.summary["interval_min"],
            feed_interval_s(row),
            stations_of(session, set_id),
            hours.posts_of(session, row),
            row.summary["is_imported"],
        )
