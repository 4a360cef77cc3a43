"""What is known of stations apart from their readings."""

from collections import defaultdict
from dataclasses import dataclass, field
from typing import NamedTuple

from models.arrays import Series
from models.detectors.readings import Direction
from models.errors import InputError, Message

WHOLE_ROAD = ALL_VEHICLES = ""

Posts = dict[str, float]


class Station(NamedTuple):
    """What a station file says besides the post. A detector may be one of several at a post."""

    carriageway: str = ""
    lane: str = WHOLE_ROAD
    is_detector: bool = False
    is_ramp: bool = False


class Segment(NamedTuple):
    """`names` are its id and any other name that readings may call it by.

    One that could not be placed has a `fault`, which matters only if its carriageway is read.
    """

    names: tuple[str, ...]
    carriageway: str
    km: float
    length_km: float
    direction: Direction | None
    fault: InputError | None = None


class Meaning(NamedTuple):
    """What one index of a DATEX II site measures."""

    position: int
    quantity: str
    lane: str = WHOLE_ROAD
    vehicles: str = ALL_VEHICLES
    period_s: int | None = None


@dataclass
class Listed:
    """What the station files and segment tables say, and DATEX II's records of sites.

    With `is_whole`, a table's rows of any other station are counted. `groups` has the posts
    of stations that a column or sheet sets apart, and is not stored.
    """

    posts: Posts = field(default_factory=dict)
    stations: dict[str, Station] = field(default_factory=dict)
    segments: list[Segment] = field(default_factory=list)
    sites: dict[str, list[Meaning]] = field(default_factory=dict)
    is_whole: bool = False
    groups: dict[str, Series] = field(default_factory=dict)

    @property
    def carriageways(self) -> list[str]:
        return sorted({each.carriageway for each in self.stations.values()} - {""})

    def station(self, name: str) -> Station:
        return self.stations.get(name, Station())

    def lanes_on(self, carriageway: str, *, guess: bool) -> dict[float, set[str]]:
        """By post, the lanes that have a detector. With `guess`, any detector is a lane."""
        lanes = defaultdict[float, set[str]](set)
        for name, each in self.stations.items():
            lane = each.lane or (name if guess and each.is_detector else "")
            if lane and not each.is_ramp and each.carriageway in ("", carriageway):
                lanes[round(self.posts[name], 3)].add(lane)
        return lanes


def plain(name: str) -> str:
    """A spreadsheet may have made a decimal of a number."""
    return name.removesuffix(".0")


def unknown(name: str) -> Message:
    return Message("The set’s station table has no “%(name)s”.", name=name[:64])
