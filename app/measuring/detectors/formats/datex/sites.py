"""What each of a site's indexes measures, from its record or from its publisher's custom."""

from collections import Counter
from collections.abc import Sequence
from itertools import groupby
from typing import NamedTuple
from xml.etree.ElementTree import Element

from app.measuring.detectors.formats.datex.stream import text_at, words_in
from app.measuring.detectors.formats.listed import ALL_VEHICLES, WHOLE_ROAD, Meaning

SITE_TAGS = ("measurementSiteRecord", "measurementSite")
FLOW, SPEED = "flow", "speed"
QUANTITIES = {"trafficflow": FLOW, "trafficspeed": SPEED}
# NDW changed its name with version 3.
DUTCH_PUBLISHERS = ("NLNDW", "NDWNL")
_ENGLISH_INDEXES_A_LANE = 8
UNPLACED, _ALL_LANES = "unplaced", "allLanes"
# A record is stored as a list of meanings. The last may hold its version, in place of a lane.
_VERSION = "version"


class Value(NamedTuple):
    """NaN if it is flagged, or stands for none."""

    position: int
    quantity: str
    number: float


class Record(NamedTuple):
    """`version` is empty if it is not known."""

    version: str
    meanings: list[Meaning]

    @classmethod
    def of(cls, stored: Sequence[Meaning]) -> "Record":
        version = next((each.lane for each in stored if each.quantity == _VERSION), "")
        return cls(version, _with_lanes([each for each in stored if each.quantity != _VERSION]))

    def describes(self, version: str) -> bool:
        return not (version and self.version) or version == self.version


def version_of(element: Element) -> str:
    version = element.get("version", "").strip()[:100]
    return "" if version == "latest" else version.removesuffix(".0")


def record_in(site: Element) -> list[Meaning]:
    """As it is stored. `Record.of` reads it."""
    found = []
    for each in site.iterfind("measurementSpecificCharacteristics"):
        quantity = QUANTITIES.get(text_at(each, ".//specificMeasurementValueType").lower())
        if quantity and (index := index_of(each)) is not None:
            lane = words_in(each.find(".//specificLane"))
            vehicles = words_in(each.find(".//specificVehicleCharacteristics"))
            found.append(
                Meaning(
                    index,
                    quantity,
                    _ALL_LANES if _ALL_LANES in lane else lane[:100],
                    ALL_VEHICLES if vehicles == "anyVehicle" else vehicles[:200],
                    seconds_in(text_at(each, ".//period")),
                )
            )
    version = version_of(site)
    return [*found, Meaning(-1, _VERSION, version)] if found and version else found


def _with_lanes(meanings: Sequence[Meaning]) -> list[Meaning]:
    """Where a record names no lanes, each repeat of a quantity and class is the next lane's."""
    kinds = {m: (m.quantity, m.vehicles, m.period_s) for m in meanings if not m.lane}
    counts, seen = Counter(kinds.values()), Counter[object]()
    found, has_repeats = [], len(counts) < len(kinds)
    for each in sorted(meanings, key=lambda meaning: meaning.position):
        lane = WHOLE_ROAD if each.lane == _ALL_LANES else each.lane
        if each in kinds and has_repeats:
            seen[kind := kinds[each]] += 1
            # If only some lanes have a class, nothing says which. Their totals are enough.
            if counts[kind] < counts[each.quantity, ALL_VEHICLES, each.period_s]:
                lane = UNPLACED
            else:
                lane = f"unnamed {seen[kind]}"
        found.append(each._replace(lane=lane))
    return found


def index_of(element: Element) -> int | None:
    text = element.get("index", "").strip()
    return int(text) if text.isdecimal() and len(text) < 9 else None


def seconds_in(text: str) -> int | None:
    whole = text.partition(".")[0]
    return int(whole) or None if whole.isdecimal() and len(whole) < 9 else None


def customary_meanings(publisher: str, values: Sequence[Value]) -> list[Meaning] | None:
    """For a site without a record. None if its indexes could mean anything."""
    if publisher == "NTIS":
        return _english(values)
    if len({value.quantity for value in values}) == len(values):
        return [Meaning(value.position, value.quantity) for value in values]
    return _dutch(sorted(values)) if publisher in DUTCH_PUBLISHERS else None


def _english(values: Sequence[Value]) -> list[Meaning]:
    """A lane has a speed, a headway, an occupancy, four classes' flows and their total."""
    lanes = range(max(value.position for value in values) // _ENGLISH_INDEXES_A_LANE + 1)[:20]
    layout = [(0, SPEED, ""), *((place, FLOW, str(place)) for place in range(3, 7)), (7, FLOW, "")]
    return [
        Meaning(_ENGLISH_INDEXES_A_LANE * lane + place, quantity, str(lane), vehicles)
        for lane in lanes
        for place, quantity, vehicles in layout
    ]


def _dutch(values: Sequence[Value]) -> list[Meaning] | None:
    """A lane has a run of flows, then one of speeds. The last of each is for any vehicle."""
    found, lane = [], 0
    for quantity, group in groupby(values, key=lambda value: value.quantity):
        *classes, total = group
        if quantity == FLOW and any(each.number > total.number for each in classes):
            return None
        lane += quantity == FLOW
        found.append(Meaning(total.position, quantity, str(lane)))
        found += [Meaning(v.position, quantity, str(lane), str(n)) for n, v in enumerate(classes)]
    return found
