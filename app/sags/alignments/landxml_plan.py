"""The stations and horizontal curves of a LandXML alignment."""

import math
from dataclasses import replace
from xml.etree.ElementTree import Element

from app.sags import limits
from app.sags.alignments.safe_xml import attribute, number_in
from models.errors import InputError, Message
from models.sags.plan import HorizontalCurve, Plan
from models.sags.stationing import StationEquation, Stationing


def stationing_of(road: Element, unit_m: float) -> Stationing:
    elements = road.findall("StaEquation")
    limits.check_count(len(elements), limits.EQUATIONS, Message("station equations"))
    equations: list[StationEquation] = []
    for element in elements:
        internal, back, ahead = (
            None if (value := attribute(element, name)) is None else value * unit_m
            for name in ("staInternal", "staBack", "staAhead")
        )
        if internal is None and back is not None:
            internal = equations[-1].running_m(back) if equations else back
        if internal is None or ahead is None:
            raise InputError("A StaEquation needs staAhead, and staInternal or staBack.")
        sense = -1 if element.get("staIncrement") == "decreasing" else 1
        equations.append(StationEquation(internal, ahead, sense))
    start_m, length = (attribute(road, "staStart") or 0) * unit_m, attribute(road, "length")
    in_order = tuple(sorted(equations, key=lambda equation: equation.internal_m))
    return Stationing(start_m, start_m + length * unit_m if length else None, in_order)


def plan_of(road: Element, unit_m: float, start_m: float) -> Plan | None:
    """None unless every element can be measured: the plan then counts as not assessed."""
    try:
        return _plan(road.findall("CoordGeom/*"), unit_m, start_m)
    except InputError:
        return None


def _plan(elements: list[Element], unit_m: float, start_m: float) -> Plan | None:
    curves: list[HorizontalCurve] = []
    at_m, open_turn = start_m, None
    for element in elements:
        length, radii = _length(element), _radii(element)
        if length is None or (element.tag == "Curve" and not radii[0]):
            return None
        length_m, turn = length * unit_m, element.get("rot", "")
        if any(radii):
            radius_m = min(radius for radius in radii if radius) * unit_m
            in_m, out_m = (0.0 if radius else length_m for radius in radii)
            piece = HorizontalCurve(at_m, at_m + length_m, radius_m, in_m, out_m)
            # Transitions and arcs that turn one way, with no straight between, are one curve.
            if turn == open_turn and radii[0]:
                before = curves.pop()
                radius_m = min(radius_m, before.radius_m)
                piece = replace(piece, start_m=before.start_m, radius_m=radius_m, in_m=before.in_m)
            curves.append(piece)
        open_turn = turn if radii[1] else None
        at_m += length_m
    return Plan(start_m, at_m, curves) if elements else None


def _radii(element: Element) -> tuple[float, float]:
    """At its start and end. 0 stands for a straight."""
    names = ["radiusStart", "radiusEnd"] if element.tag == "Spiral" else ["radius"] * 2
    first, last = (abs(attribute(element, name) or 0) for name in names)
    if element.tag == "Curve" and not first:
        first = last = _distance(element, "Start", "Center") or 0
    return first, last


def _length(element: Element) -> float | None:
    if (length := attribute(element, "length")) is not None:
        return abs(length)
    if element.tag == "Line":
        return _distance(element, "Start", "End")
    start, centre, end = (_point(element, name) for name in ("Start", "Center", "End"))
    if not (element.tag == "Curve" and start and centre and end):
        return None
    # Points are northing first, so these bearings grow clockwise.
    first, last = (math.atan2(p[1] - centre[1], p[0] - centre[0]) for p in (start, end))
    sweep = (last - first if element.get("rot") == "cw" else first - last) % math.tau
    return sweep * math.dist(start, centre)


def _distance(element: Element, one: str, other: str) -> float | None:
    first, second = _point(element, one), _point(element, other)
    return math.dist(first, second) if first and second else None


def _point(element: Element, name: str) -> list[float] | None:
    words = (element.findtext(name) or "").split()[:2]
    return [number_in(word, element) for word in words] if len(words) == 2 else None
