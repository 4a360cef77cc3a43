"""A calibration as a corridor: a new one, or one that exists with what its operator made of it."""

from collections.abc import Iterator, Sequence

from app.base.db.base import Document
from app.forecasting.corridors.bottlenecks import SOLE_BOTTLENECK, Bottleneck
from app.forecasting.corridors.names import Name
from app.forecasting.corridors.schemas import CorridorSpec, Interchange
from app.forecasting.editing import default_names
from app.measuring.detectors.schemas import CorridorOptions
from models.detectors.bottleneck import BottleneckFit
from models.detectors.calibration import Calibration
from models.detectors.places import Known
from models.detectors.readings import Direction, Readings
from models.detectors.sections import least_density_vpkm
from models.errors import Message

_MERGE = Name(en="Merge", ja="合流部")
_SAME_POST_KM = 0.001


def new_corridor(found: Calibration, timezone: str, options: CorridorOptions) -> CorridorSpec:
    stops = _ends(found)
    merges = [fit.merge_km for fit in found.bottlenecks if fit.merge_km is not None]
    stops[1:1] = [Interchange(id="merge", name=_MERGE, km=km) for km in merges[:1]]
    document = {
        "timezone": timezone,
        "slot_minutes": 60,
        "bottlenecks": list(_bottlenecks(found, stops, None)),
        "sections": [vars(section) for section in found.corridor.sections],
        "interchanges": stops,
    }
    return CorridorSpec.model_validate(document | _chosen(options))


def recalibrated(old: CorridorSpec, found: Calibration, options: CorridorOptions) -> CorridorSpec:
    """What lies outside the stations stays too, since no detector speaks for it."""
    sign = 1 if found.direction == "increasing" else -1
    start_km, end_km = found.sections[0].from_km, found.sections[-1].to_km
    sections = [dict(vars(section)) for section in found.corridor.sections]
    bottlenecks, stops = list(_bottlenecks(found, old.interchanges, old)), old.interchanges
    if direction_of(old) == found.direction:
        sections = [
            *_sections_before(old, start_km, sign),
            *sections,
            *_sections_before(old, end_km, -sign),
        ]
        bottlenecks += [
            each.model_dump(exclude_unset=True)
            for each in old.bottlenecks
            if not sign * start_km < sign * each.km <= sign * end_km
            and each.id not in found.found_again.values()
        ]
        bottlenecks.sort(key=lambda each: sign * each["km"])
    # The road may turn out to run the other way.
    ends = {stop.id: stop for stop in _ends(found)}
    stops = [ends[stop.id] if _moves(stop, old, found) else stop for stop in stops]
    if all(sign * stop.km >= sign * bottlenecks[0]["km"] for stop in stops):
        free_id = _unused("start", [stop.id for stop in stops])
        stops.insert(0, ends["start"].model_copy(update={"id": free_id}))
    changes = {
        "bottlenecks": bottlenecks,
        "sections": [_slow_enough(section, bottlenecks, sign) for section in sections],
        "interchanges": stops,
    }
    return CorridorSpec.model_validate(old.document | changes | _chosen(options))


def direction_of(spec: CorridorSpec) -> Direction:
    return "increasing" if spec.sections[0].to_km > spec.sections[0].from_km else "decreasing"


def known_bottlenecks(spec: CorridorSpec, readings: Readings) -> list[Known]:
    """Those among the stations, or just beyond them."""
    low_km, high_km = (readings.km.min() - 2, readings.km.max() + 2) if len(readings.km) else (0, 0)
    among = (each for each in spec.bottlenecks if low_km <= each.km <= high_km)
    return [Known(each.model, tuple(each.assumed)) for each in among]


def lost_bottlenecks(old: CorridorSpec, new: CorridorSpec) -> Iterator[Message]:
    for each in old.bottlenecks:
        if all(each.id != other.id for other in new.bottlenecks):
            yield Message(
                "The bottleneck “%(name)s” at %(km)s km is not found again, and is removed.",
                name=each.id,
                km=each.km,
            )
    merges_km = [{each.merge.km for each in spec.bottlenecks if each.merge} for spec in (old, new)]
    for km in sorted(merges_km[0] - merges_km[1]):
        yield Message("The corridor no longer has its merge at %(km)s km.", km=km)


def _chosen(options: CorridorOptions) -> Document:
    return options.model_dump(include={"name", "holiday_region", "slot_minutes"}, exclude_none=True)


def _ends(found: Calibration) -> list[Interchange]:
    posts_km = {"start": found.sections[0].from_km, "end": found.sections[-1].to_km}
    return [default_names.end_of_stretch(end, km) for end, km in posts_km.items()]


def _moves(stop: Interchange, old: CorridorSpec, found: Calibration) -> bool:
    return default_names.is_unnamed(stop) and direction_of(old) != found.direction


def _bottlenecks(
    found: Calibration, stops: Sequence[Interchange], old: CorridorSpec | None
) -> Iterator[Document]:
    before = {each.id: each for each in old.bottlenecks} if old else {}
    for fit in found.bottlenecks:
        was = before.get(found.found_again.get(fit.km, ""))
        own_id = SOLE_BOTTLENECK if len(found.bottlenecks) == 1 else f"km-{round(fit.km, 1):g}"
        is_named = was and not default_names.is_default(was.name, was.km, stops)
        yield {
            "id": was.id if was else _unused(own_id, list(before)),
            "name": was.name if was and is_named else default_names.bottleneck_name(fit.km, stops),
            "km": fit.km,
            "capacity_vph": fit.capacity_vph.value,
            "background_vph": [hour.value for hour in fit.background_vph],
            "merge": _merge(fit, list(before.values())),
            "through_share": fit.through_share.value,
            "assumed": list(fit.assumed),
        }


def _merge(fit: BottleneckFit, old: Sequence[Bottleneck]) -> Document | None:
    if fit.merge_km is None or fit.mainline_capacity_vph is None:
        return None
    merge_km, merges = fit.merge_km, [each.merge for each in old if each.merge]
    nearest = min(merges, key=lambda merge: abs(merge.km - merge_km), default=None)
    name = nearest.name if nearest and abs(nearest.km - merge_km) < 3 else _MERGE
    return {"name": name, "km": merge_km, "mainline_capacity_vph": fit.mainline_capacity_vph.value}


def _unused(wanted: str, taken: list[str]) -> str:
    return wanted if wanted not in taken else _unused(f"{wanted}-2", taken)


def _sections_before(old: CorridorSpec, post_km: float, sign: int) -> Iterator[Document]:
    """The parts of the old sections that lie before a post, to one who travels by `sign`."""
    for section in old.sections:
        far, near = sorted(("from_km", "to_km"), key=lambda end: sign * getattr(section, end))
        if sign * (post_km - getattr(section, far)) > _SAME_POST_KM:
            near_km = sign * min(sign * getattr(section, near), sign * post_km)
            yield section.model_dump() | {near: near_km}


def _slow_enough(section: Document, bottlenecks: list[Document], sign: int) -> Document:
    """Old sections may now lead to new bottlenecks, and new sections to old ones."""
    ahead_vph = [
        merge["mainline_capacity_vph"]
        if (merge := each.get("merge")) and sign * section["to_km"] <= sign * merge["km"]
        else each["capacity_vph"]
        for each in bottlenecks
        if sign * each["km"] > sign * section["from_km"]
    ]
    most_vph, free_kmh = max(ahead_vph, default=0), section["free_speed_kmh"]
    if section["queue_density_vpkm"] > 1.001 * most_vph / free_kmh:
        return section
    return section | {"queue_density_vpkm": round(least_density_vpkm(most_vph, free_kmh), 1)}
