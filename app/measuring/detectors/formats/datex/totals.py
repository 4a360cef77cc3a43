"""From a site's values, by lane and class, to one flow and one speed."""

import math
from collections import defaultdict
from collections.abc import Sequence

from app.measuring.detectors.formats.datex.sites import FLOW, SPEED, UNPLACED, Value
from app.measuring.detectors.formats.listed import ALL_VEHICLES, WHOLE_ROAD, Meaning

Traffic = tuple[float, float]
ByClass = dict[str, float | None]


def traffic_at(values: Sequence[Value], meanings: Sequence[Meaning]) -> Traffic | None:
    """None if the values do not fit the meanings. A lane without a flow leaves it unknown."""
    given = {(value.position, value.quantity): value.number for value in values}
    if given.keys() - {(meaning.position, meaning.quantity) for meaning in meanings}:
        return None
    lanes = defaultdict[str, dict[str, ByClass]](lambda: {FLOW: {}, SPEED: {}})
    for index, quantity, lane, vehicles, _ in meanings:
        if lane != UNPLACED:
            # The first stands for the site's period, and a repeat is over another one.
            lanes[lane][quantity].setdefault(vehicles, given.get((index, quantity)))
    traffic = {name: _of_a_lane(lane[FLOW], lane[SPEED]) for name, lane in lanes.items()}
    whole_flow, whole_speed = traffic.pop(WHOLE_ROAD, (math.nan, math.nan))
    flow, speed = _together(list(traffic.values()))
    return _first_known(whole_flow, flow), _first_known(whole_speed, speed)


def _of_a_lane(flows: ByClass, speeds: ByClass) -> Traffic:
    """The value for any vehicle stands beside its classes, and is not added to them."""
    classes = (flows.keys() | speeds.keys()) - {ALL_VEHICLES}
    flow, speed = _together(
        [(_or_nan(flows.get(each)), _or_nan(speeds.get(each))) for each in sorted(classes)]
    )
    total = flows.get(ALL_VEHICLES)
    return flow if total is None else total, _first_known(_or_nan(speeds.get(ALL_VEHICLES)), speed)


def _together(parts: Sequence[Traffic]) -> Traffic:
    """The speed is flow over density. If a part with a speed has no flow, all weigh the same."""
    moving = [(flow, speed) for flow, speed in parts if speed > 0 and flow != 0]
    if any(math.isnan(flow) for flow, _ in moving):
        moving = [(1, speed) for _, speed in moving]
    density = sum(flow / speed for flow, speed in moving)
    return (
        sum(flow for flow, _ in parts) if parts else math.nan,
        sum(flow for flow, _ in moving) / density if moving else math.nan,
    )


def _or_nan(number: float | None) -> float:
    return math.nan if number is None else number


def _first_known(first: float, second: float) -> float:
    return second if math.isnan(first) else first
