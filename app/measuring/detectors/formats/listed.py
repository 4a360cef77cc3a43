"""What is known of stations apart from their readings."""

from dataclasses import dataclass, field
from typing import NamedTuple

from app.measuring.detectors.formats.segments import Segment
from app.measuring.detectors.formats.stations import Posts

WHOLE_ROAD = ALL_VEHICLES = ""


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

    With `is_whole`, a table that names any other station is refused.
    """

    posts: Posts = field(default_factory=dict)
    segments: list[Segment] = field(default_factory=list)
    sites: dict[str, list[Meaning]] = field(default_factory=dict)
    is_whole: bool = False
