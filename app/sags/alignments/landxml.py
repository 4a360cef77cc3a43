"""The design profiles of a LandXML file."""

import re
from dataclasses import dataclass, replace
from xml.etree.ElementTree import Element

from app.base.files.upload import Upload
from app.sags import limits
from app.sags.alignments.alignment import METRES_IN, Alignment, Alignments
from app.sags.alignments.landxml_plan import plan_of
from app.sags.alignments.safe_xml import attribute, number_in, parse_xml
from app.sags.alignments.stationing import Stationing
from models.errors import InputError, Message
from models.sags.plan import Plan
from models.sags.profile import Profile, Pvi

_POINTS = ("PVI", "ParaCurve", "UnsymParaCurve", "CircCurve")
_UNITS = {
    **dict.fromkeys(["meter", "metre", "meters", "m"], 1.0),
    **dict.fromkeys(["foot", "feet", "internationalfoot"], METRES_IN["ft"]),
    **dict.fromkeys(["mile", "miles"], 1609.344),
    "ussurveyfoot": METRES_IN["usft"],
    "millimeter": 0.001,
    "centimeter": 0.01,
    "kilometer": 1000.0,
    "inch": 0.0254,
}


@dataclass(frozen=True)
class _Road:
    """What the profiles of one `Alignment` share."""

    length_unit_m: float
    height_unit_m: float
    stationing: Stationing
    plan: Plan | None


def read_landxml(upload: Upload, unit: str | None) -> Alignments:
    """A profile that cannot be used is named in a warning, unless none can."""
    root = parse_xml(upload)
    warnings: list[Message] = []
    length_m, height_m = _units(root, unit, warnings)
    owners = {p: road for road in root.iter("Alignment") for p in road.iterfind("*/ProfAlign")}
    elements = list(root.iter("ProfAlign"))
    if not elements:
        raise InputError("There is no design profile (ProfAlign). Export the vertical alignment.")
    limits.check_count(len(elements), limits.PROFILES, Message("profiles"))

    roads: dict[Element, _Road] = {}
    found, faults, names = list[Alignment](), [], set[str]()
    for number, element in enumerate(elements, 1):
        owner = owners.get(element, element)
        parts = dict.fromkeys(filter(None, [_name(owner), _name(element)]))
        name = " / ".join(parts) or str(number)
        names.add(name := f"{name} ({number})" if name in names else name)
        try:
            # A ground line exported as a profile must not stop the design beside it.
            points = sum(child.tag in _POINTS for child in element)
            points += sum(len(each.profile.pvis) for each in found)
            limits.check_count(points, limits.PVIS, Message("PVIs"))
            if owner not in roads:
                stationing = Stationing.of(owner, length_m)
                plan = plan_of(owner, length_m, stationing.start_m)
                roads[owner] = _Road(length_m, height_m, stationing, plan)
            found.append(_alignment(name, element, roads[owner], warnings))
        except InputError as error:
            faults.append(
                InputError(
                    "The profile “%(name)s” cannot be used. %(reason)s",
                    name=name,
                    reason=error.message,
                )
            )
    if not found:
        raise faults[0]
    return Alignments(found, warnings + [fault.message for fault in faults])


def _name(element: Element) -> str:
    return "".join(filter(str.isprintable, " ".join(element.get("name", "").split())))[:100]


def _units(root: Element, unit: str | None, warnings: list[Message]) -> tuple[float, float]:
    """Metres in a unit of length, and in a unit of elevation."""
    system = root.find(".//Units/*[@linearUnit]")
    if system is None:
        unit = unit or ("ft" if root.find(".//Units/Imperial") is not None else "m")
        warnings.append(Message("The file names no unit, so %(unit)s is assumed.", unit=unit))
        return METRES_IN[unit], METRES_IN[unit]
    linear = system.attrib["linearUnit"]
    names = [linear, system.get("elevationUnit") or linear]
    for name in names:
        if name.lower() not in _UNITS:
            raise InputError("The unit “%(name)s” is not known.", name=name[:40])
    length_m, height_m = (_UNITS[name.lower()] for name in names)
    # The schema has one word for both feet where elevations are concerned.
    return length_m, length_m if abs(height_m / length_m - 1) < 1e-4 else height_m


def _alignment(name: str, element: Element, road: _Road, warnings: list[Message]) -> Alignment:
    pvis: list[Pvi] = []
    for pvi in (_pvi(child, road) for child in element if child.tag in _POINTS):
        # Some exporters write a point twice where two stretches were joined.
        if pvis and (pvis[-1].station_m, pvis[-1].elevation_m) == (pvi.station_m, pvi.elevation_m):
            pvi = max(pvis.pop(), pvi, key=lambda each: each.curve_length_m)
        pvis.append(pvi)
    if running_m := road.stationing.running_if_posted([pvi.station_m for pvi in pvis]):
        pvis = [replace(pvi, station_m=at) for pvi, at in zip(pvis, running_m, strict=True)]
        warnings.append(
            Message(
                "The stations of “%(name)s” were read as posted ones, after its station equations. "
                "A post that occurs twice is taken at its first place.",
                name=name,
            )
        )
    return Alignment(name, Profile(pvis), road.plan, road.stationing.equations)


def _pvi(element: Element, road: _Road) -> Pvi:
    text = (element.text or "").strip()
    words = re.split(r"[,;]?\s+|;", text)
    words = words if len(words) > 1 else text.split(",")
    if len(words) != 2:
        raise InputError(
            "A %(element)s needs a station and an elevation, not “%(text)s”.",
            element=element.tag,
            text=text[:40],
        )
    station, elevation = (number_in(word, element) for word in words)
    point = Pvi(station * road.length_unit_m, elevation * road.height_unit_m)

    def metres(name: str) -> float:
        value = attribute(element, name)
        if value is None or value < 0:
            raise InputError(
                "The %(element)s at %(station)s needs a %(name)s of zero or more.",
                element=element.tag,
                station=words[0],
                name=name,
            )
        return value * road.length_unit_m

    if element.tag == "PVI":
        return point
    if element.tag == "UnsymParaCurve":
        in_m = metres("lengthIn")
        return replace(point, curve_length_m=in_m + metres("lengthOut"), length_in_m=in_m)
    if element.tag == "CircCurve" and (radius := attribute(element, "radius")):
        # Exporters disagree on the sign, so the grades tell a sag from a crest.
        return replace(point, radius_m=abs(radius) * road.length_unit_m)
    return replace(point, curve_length_m=metres("length"))
