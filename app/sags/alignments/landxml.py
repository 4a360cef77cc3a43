"""The design profiles and surfaces of a LandXML file."""

import re
from dataclasses import dataclass, replace
from xml.etree.ElementTree import Element

import numpy as np

from app.base.files.upload import Upload
from app.sags import limits
from app.sags.alignments.alignment import Points
from app.sags.alignments.curves import trusting_lengths
from app.sags.alignments.landxml_plan import plan_of, stationing_of
from app.sags.alignments.landxml_units import Units
from app.sags.alignments.safe_xml import attribute, number_in, parse_xml
from models.errors import InputError, Message
from models.sags.ordering import without_twins
from models.sags.plan import Plan
from models.sags.profile import Pvi
from models.sags.stationing import Stationing

_POINTS = ("PVI", "ParaCurve", "UnsymParaCurve", "CircCurve")
_PROFILES = ("ProfAlign", "ProfSurf")


@dataclass(frozen=True)
class _Road:
    """What the profiles of one `Alignment` share."""

    name: str
    units: Units
    stationing: Stationing
    plan: Plan | None


def read_landxml(
    upload: Upload, unit: str | None, warnings: list[Message], faults: list[InputError]
) -> list[Points]:
    """A profile that cannot be read goes to `faults`."""
    root = parse_xml(upload)
    units = Units.of(upload, root, unit, warnings)
    owners = {part: road for road in root.iter("Alignment") for part in road.iterfind("*/*")}
    elements = [element for tag in _PROFILES for element in root.iter(tag)]
    if not elements:
        raise InputError(
            "There is no design profile (ProfAlign) or surface (ProfSurf). "
            "Export the vertical alignment."
        )
    limits.check_count(len(elements), limits.PROFILES, Message("profiles"))

    roads: dict[Element, _Road] = {}
    found: list[Points] = []
    for number, element in enumerate(elements, 1):
        owner = owners.get(element, element)
        names = tuple(dict.fromkeys(filter(None, [_name(owner), _name(element)])))
        name = " / ".join(names) or str(number)
        try:
            if owner not in roads:
                roads[owner] = _road(owner, _name(owner) or str(number), units, warnings)
            room = limits.LEVELS - sum(len(each.pvis) for each in found)
            points = _points(element, roads[owner], room)
            found.append(replace(points, name=name, aliases=names))
        except InputError as error:
            faults.append(unusable(name, error))
    return found


def unusable(name: str, error: InputError) -> InputError:
    return InputError(
        "The profile “%(name)s” cannot be used. %(reason)s", name=name, reason=error.message
    )


def _name(element: Element) -> str:
    return "".join(filter(str.isprintable, " ".join(element.get("name", "").split())))[:100]


def _road(element: Element, name: str, units: Units, warnings: list[Message]) -> _Road:
    stationing = stationing_of(element, units.length_m)
    plan = plan_of(element, units.length_m, stationing.start_m)
    if not plan and element.find("CoordGeom/*") is not None:
        fact = Message("The plan of “%(name)s” cannot be measured, and is not used.", name=name)
        warnings.append(fact)
    return _Road(name, units, stationing, plan)


def _points(element: Element, road: _Road, room: int) -> Points:
    curves = [child for child in element if child.tag in _POINTS]
    words = [word for child in element.iter("PntList2D") for word in _words(child)]
    if len(curves) + len(words) / 2 > room:
        limits.check_count(limits.LEVELS + 1, limits.LEVELS, Message("points"))
    if len(words) % 2:
        raise InputError("A PntList2D needs an elevation for each station.")
    words += [word for child in curves for word in _pair(child)]
    stations, elevations = np.array([number_in(word, element) for word in words]).reshape(-1, 2).T
    height_m, warnings = road.units.height_m(stations, elevations)
    places = zip(
        (stations * road.units.length_m).tolist(), (elevations * height_m).tolist(), strict=True
    )
    pvis = [Pvi(*place) for place in places]
    if curves:
        pvis = [_curved(*each, road) for each in zip(pvis[-len(curves) :], curves, strict=True)]
    pvis = without_twins(pvis, warnings)
    if running_m := road.stationing.running_if_posted([pvi.station_m for pvi in pvis]):
        pvis = [replace(pvi, station_m=at) for pvi, at in zip(pvis, running_m, strict=True)]
        warnings.append(
            Message(
                "The stations were read as posted ones, after the station equations. "
                "A post that occurs twice is taken at its first place."
            )
        )
    pvis = trusting_lengths(pvis, warnings)
    points = Points(
        name="",
        pvis=pvis,
        road=road.name,
        plan=road.plan,
        equations=road.stationing.equations,
        is_surface=element.tag == "ProfSurf",
        warnings=tuple(warnings),
    )
    return points.in_running_order(
        lambda index, reason: InputError(
            "Point %(number)s: %(reason)s", number=index + 1, reason=reason
        )
    )


def _words(element: Element) -> list[str]:
    text = (element.text or "").strip()
    words = re.split(r"[,;]?\s+|;", text) if text else []
    is_paired = len(words) == 1 or all("," in word and "." in word for word in words)
    return [part for word in words for part in word.split(",")] if is_paired else words


def _pair(element: Element) -> list[str]:
    if len(words := _words(element)) != 2:
        raise InputError(
            "A %(element)s needs a station and an elevation, not “%(text)s”.",
            element=element.tag,
            text=(element.text or "").strip()[:40],
        )
    return words


def _curved(point: Pvi, element: Element, road: _Road) -> Pvi:
    unit_m = road.units.length_m

    def metres(name: str) -> float:
        value = attribute(element, name)
        if value is None or value < 0:
            raise InputError(
                "The %(element)s at %(station)s needs a %(name)s of zero or more.",
                element=element.tag,
                station=_pair(element)[0],
                name=name,
            )
        return value * unit_m

    if element.tag == "PVI":
        return point
    if element.tag == "UnsymParaCurve":
        in_m = metres("lengthIn")
        return replace(point, curve_length_m=in_m + metres("lengthOut"), length_in_m=in_m)
    if element.tag == "CircCurve" and (radius := attribute(element, "radius")):
        # Exporters disagree on the sign, so the grades tell a sag from a crest.
        length_m = abs(attribute(element, "length") or 0) * unit_m
        return replace(point, curve_length_m=length_m, radius_m=abs(radius) * unit_m)
    return replace(point, curve_length_m=metres("length"))
