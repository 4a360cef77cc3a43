"""One site's measurements, as the file has them."""

import datetime as dt
import math
from typing import NamedTuple
from xml.etree.ElementTree import Element

from app.base.files.spelling import BadCell
from app.base.files.times import parse_moment
from app.measuring.detectors.formats.datex.sites import (
    FLOW,
    QUANTITIES,
    SPEED,
    Value,
    index_of,
    seconds_in,
)
from app.measuring.detectors.formats.datex.stream import text_at
from models.detectors.readings import FASTEST_KMH

_PLACES = {FLOW: ("vehicleFlow", "vehicleFlowRate"), SPEED: ("averageVehicleSpeed", "speed")}
_FAULTS = ("measurementEquipmentFault", "physicalQuantityFault")
_STAMPS = {"beginTime": "start", "middleTime": "middle", "endTime": "end"}


class Measured(NamedTuple):
    """`stamp` and `period_s` are None unless the file states them."""

    site: str
    version: str
    publisher: str
    time: dt.datetime
    stamp: str | None
    period_s: int | None
    values: list[Value]
    flagged: int


def measured_at(site: str, version: str, publisher: str, element: Element) -> Measured:
    values, flagged = [], 0
    for each in element:
        index, data = index_of(each), each.find(".//basicData")
        if index is None or data is None:
            continue
        if quantity := QUANTITIES.get(data.get("type", "").rpartition(":")[2].lower()):
            number = _number(each, data, quantity)
            flagged += number is None
            values.append(Value(index, quantity, math.nan if number is None else number))
    time = text_at(element, "measurementTimeDefault/timeValue")
    return Measured(
        site,
        version,
        publisher,
        parse_moment(time or text_at(element, "measurementTimeDefault")),
        _STAMPS.get(text_at(element, "measurementTimeDefault/timeMeaning")),
        seconds_in(text_at(element, ".//measurementOrCalculationPeriod")),
        values,
        flagged,
    )


def _number(indexed: Element, data: Element, quantity: str) -> float | None:
    """None if it is faulty, and NaN if there was nothing to measure."""
    holder, leaf = _PLACES[quantity]
    has_fault = any(indexed.find(f".//{fault}") is not None for fault in _FAULTS)
    if has_fault or text_at(data, f"{holder}/dataError") in ("true", "1"):
        return None
    if not (text := text_at(data, f"{holder}/{leaf}")):
        return math.nan
    try:
        number = float(text)
    except ValueError:
        number = math.nan
    if not math.isfinite(number):
        raise BadCell("“%(text)s” is not a number.", text=text[:40])
    if quantity == FLOW:
        return number if number >= 0 else None
    return None if number > FASTEST_KMH else number if number > 0 else math.nan
