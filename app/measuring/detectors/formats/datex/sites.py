"""What each of a site's indexes measures, from its record or from its publisher's custom."""

from collections.abc import Sequence
from itertools import groupby
from typing import NamedTuple
from xml.etree.ElementTree import Element

from app.measuring.detectors.formats.datex.stream import text_at, words_in
from app.measuring.detectors.formats.listed import ALL_VEHICLES, WHOLE_ROAD, Meaning

SITE_TAGS = ("measurementSiteRecord", "measurementSite")
FLOW, SPEED = "flow", "speed"
QUANTITIES = {"trafficflow": FLOW, "trafficspeed": SPEED}
_ENGLISH_INDEXES_A_LANE = 8


class Value(NamedTuple):
    """NaN if it is flagged, or stands for none."""

    position: int
    quantity: str
    number: float


def meanings_in(record: Element) -> list[Meaning]:
    found = []
    for each in record.iterfind("measurementSpecificCharacteristics"):
        quantity = QUANTITIES.get(text_at(each, ".//specificMeasurementValueType").lower())
        if quantity and (index := index_of(each)) is not None:
            lane = words_in(each.find(".//specificLane"))
            vehicles = words_in(each.find(".//specificVehicleCharacteristics"))
            found.append(
                Meaning(
                    index,
                    quantity,
                    WHOLE_ROAD if "allLanes" in lane else lane[:100],
                    ALL_VEHICLES if vehicles == "anyVehicle" else vehicles[:200],
                    seconds_in(text_at(each, ".//period")),
                )
            )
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
    return _dutch(sorted(values)) if publisher == "NLNDW" else None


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
