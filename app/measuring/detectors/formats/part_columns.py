"""Lanes and classes of vehicle that have columns of their own, such as “Lane 2 Flow” or 大型."""

import re
from collections.abc import Iterable, Mapping
from functools import cache
from typing import NamedTuple

import numpy as np

from app.base.files import part_names
from app.base.files.spelling import squeezed
from app.base.files.titles import Column
from app.measuring.detectors.formats import titles
from app.measuring.detectors.formats.pooling import together
from models.arrays import Series

_WORDS = f"{part_names.LANE}|{part_names.VEHICLES}|{part_names.TOTAL}"
_COUNTS = r"total|all(cars|veh)|全車|合計|.*(lane|車線)|走行|追越"


class Measure(NamedTuple):
    """What a column holds. An empty lane or class stands for all of them."""

    quantity: str
    lane: str = ""
    vehicles: str = ""


def _pattern(words: str) -> str:
    """Lazy, so that “15 min” is a unit before it is lane 1."""
    return (
        f"(?P<a>{words})??(?P<b>{words})??"
        f"(?:(?P<speed>{titles.SPEED_WORDS})|(?P<flow>{titles.FLOW_WORDS}))?"
        f"(?P<c>{words})??(?P<d>{words})??"
        f"(?:(?P<kmh>{titles.KMH}|{titles.MPH}|ms)|{titles.FLOW_UNIT})(?P<e>{words})??"
    )


# A bare number is a lane, unless the table needs its titles to say where the stations are.
_NOT_ONLY_A_UNIT = rf"(?!\d*{titles.FLOW_UNIT}$)"
PARTS = Column("parts", _NOT_ONLY_A_UNIT + _pattern(rf"{_WORDS}|\d"), required=False)
NAMED_PARTS = Column("parts", _NOT_ONLY_A_UNIT + _pattern(_WORDS), required=False)


@cache
def _measure(plain: str) -> Measure | None:
    if not (found := re.fullmatch(PARTS.pattern, plain)):
        return None
    words = [w for name in "abcde" if (w := found[name]) and not re.fullmatch(part_names.TOTAL, w)]
    classes = [word for word in words if re.fullmatch(part_names.VEHICLES, word)]
    lanes = [word for word in words if word not in classes]
    if len(classes) > 1 or len(lanes) > 1:
        return None
    # Without a word for the quantity, “left” or “sum” could be anything.
    if not (found["speed"] or found["kmh"] or found["flow"] or classes or re.match(_COUNTS, plain)):
        return None
    return Measure(
        "speed" if found["speed"] or found["kmh"] else "flow",
        part_names.lane_name(lanes[0]) if lanes else "",
        part_names.class_name(classes[0]) if classes else "",
    )


def measure_of(title: str) -> Measure | None:
    """A share, such as “trucks (%)”, counts no vehicles."""
    return None if "%" in title else _measure(squeezed(title[:200]))


def needed(measures: Iterable[Measure]) -> set[Measure]:
    """A total wins over its parts, and parts that cannot add up to it are of no use."""
    given = set(measures)
    flows, speeds = (_complete({m for m in given if m.quantity == q}) for q in ("flow", "speed"))
    if Measure("speed") in speeds:
        speeds = {Measure("speed")}
    # Parts' speeds are weighed by their own flows.
    weights = {speed._replace(quantity="flow") for speed in speeds} & given
    return speeds | (_coarsest(flows) | weights if flows else set())


def by_lane(values: Mapping[Measure, Series]) -> dict[str, tuple[Series, Series]]:
    """The flow and speed of each lane, or of the whole road, with its classes added up."""
    nothing = np.full(len(next(iter(values.values()))), np.nan)
    found = {}
    for lane in sorted({measure.lane for measure in values}):
        classes = sorted({measure.vehicles for measure in values if measure.lane == lane})
        flow, speed = (
            np.column_stack([values.get(Measure(quantity, lane, c), nothing) for c in classes])
            for quantity in ("flow", "speed")
        )
        groups = np.zeros(len(classes), np.intp)
        flow, speed = together(flow, speed, groups, np.array([not name for name in classes]))
        found[lane] = flow[:, 0], speed[:, 0]
    return found


def _complete(measures: set[Measure]) -> set[Measure]:
    kept = set[Measure]()
    for lane in {measure.lane for measure in measures}:
        own = {measure for measure in measures if measure.lane == lane}
        classes = part_names.without_subclasses({measure.vehicles for measure in own} - {""})
        classes = set() if part_names.lacks_classes(classes) else classes
        kept |= {measure for measure in own if measure.vehicles in classes | {""}}
    lanes = {measure.lane for measure in kept} - {""}
    is_all = len(lanes) > 1 and lanes == {measure.lane for measure in measures} - {""}
    return kept if is_all else {measure for measure in kept if not measure.lane}


def _coarsest(flows: set[Measure]) -> set[Measure]:
    if whole := {flow for flow in flows if not flow.lane}:
        flows = whole
    totalled = {flow.lane for flow in flows if not flow.vehicles}
    return {flow for flow in flows if not flow.vehicles or flow.lane not in totalled}
