"""What the trips along a corridor took, and the queues that they met."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from models.arrays import Series
from models.detectors.days import LocalDay
from models.detectors.pieces import is_within_reach
from models.detectors.readings import Readings
from models.forecast import Chain
from models.history.queues import driven_km, whole_queue_km
from models.history.trajectories import SpeedField, spells

_SHORTEST_KM = 0.01


class Measured(NamedTuple):
    """By slot of one day, and NaN where the data do not cover the trip."""

    minutes: Series
    queue_km: Series


def covered_stops(chain: Chain, stations_km: Series) -> list[str]:
    posts_km = chain.posts_km if len(stations_km) else {}
    return [stop for stop, km in posts_km.items() if is_within_reach(km, stations_km)]


def covered_trips(chain: Chain, stations_km: Series) -> list[tuple[str, str]]:
    """From each entry among the stations to the last such interchange.

    If that lies before the last bottleneck, the trips to that bottleneck are there too.
    """
    stops = covered_stops(chain, stations_km)
    trips = [(entry, stops[-1]) for entry in stops if stops[-1] in chain.exits(entry)]
    if {*stops} <= {*chain.entries} and is_within_reach(chain.last.bottleneck_km, stations_km):
        trips += [(entry, chain.last_bottleneck_exit) for entry in stops]
    return trips


@dataclass(frozen=True, eq=False)
class CorridorActuals:
    """`readings` must have been checked, and `days` must hold all their times."""

    readings: Readings
    days: Sequence[LocalDay]
    chain: Chain

    def measure(
        self, entry: str, exit: str, days: Sequence[LocalDay] | None = None
    ) -> Iterator[Measured]:
        """For all days, or some.

        For a trip to a bottleneck, the queue is that one's, with any of it behind the entry.
        """
        from_km, to_km = self.chain.posts_km[entry], self.chain.end_km(entry, exit)
        wanted = self.days if days is None else days
        for run, found in spells(self.readings, self.days, wanted, from_km, to_km):
            if found:
                yield from self._measured(SpeedField(*found, from_km, to_km), run, exit)
            else:
                yield from (Measured(*np.full((2, len(day.slots)), np.nan)) for day in run)

    def _measured(
        self, field: SpeedField, days: Sequence[LocalDay], exit: str
    ) -> Iterator[Measured]:
        last, from_km, behind = self.chain.last, field.from_km, None
        first_km = max(field.readings.km[[0, -1]].tolist(), key=last.upstream_km)
        link = self.chain.bottleneck_exits.get(exit)
        if link and last.upstream_km(first_km) > last.upstream_km(from_km) + _SHORTEST_KM:
            behind = SpeedField(field.readings, field.days, first_km, from_km)
        for each in field.vehicles(days):
            queue_km = (
                whole_queue_km(self.chain, link, field, each, behind)
                if link
                else driven_km(field, each, last.best_kmh)
            )
            both = each.mean(np.stack([each.minutes.sum(axis=2), queue_km], axis=2))
            yield Measured(*both.T)
