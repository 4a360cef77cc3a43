"""Naming a corridor, its interchanges and its bottlenecks, and leaving its figures alone."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from pydantic import Field

from app.base.context import Context
from app.base.fields import Id, Post, Schema
from app.base.files.spelling import squeezed
from app.forecasting.corridors.corridor import Corridor
from app.forecasting.corridors.names import Name
from app.forecasting.corridors.schemas import CorridorSpec, Interchange
from app.forecasting.editing.default_names import bottleneck_name, is_default, is_unnamed, new_id
from app.forecasting.editing.service import edit_corridor
from models.errors import InputError

_SAME_PLACE_KM, AT_AN_END_KM = 0.05, 0.5
_LEAST_REACH_KM, _MOST_REACH_KM = 1, 10


class NamedInterchange(Schema):
    name: Name
    km: Post
    id: Id | None = Field(
        default=None, description="By default that of the one it replaces, or made from the name."
    )


class Names(Schema):
    """What is left out stays as it is."""

    name: Name | None = None
    interchanges: list[NamedInterchange] | None = Field(
        default=None, min_length=2, max_length=100, description="All of them."
    )
    bottlenecks: dict[Id, Name] = Field(default={}, max_length=100, description="By their ids.")


@dataclass(frozen=True)
class Extent:
    """The sections' two ends, and how far beyond each an interchange may still lie.

    Speeds of sections are kept at their midpoints, so the road's real ends are further out.
    """

    start_km: float
    end_km: float
    before_km: float
    beyond_km: float

    @classmethod
    def of(cls, spec: CorridorSpec) -> "Extent":
        ordered = sorted(spec.sections, key=lambda each: float(spec.model.along_km(each.from_km)))
        reaches = (
            min(max(2 * abs(each.to_km - each.from_km), _LEAST_REACH_KM), _MOST_REACH_KM)
            for each in (ordered[0], ordered[-1])
        )
        return cls(ordered[0].from_km, ordered[-1].to_km, *reaches)

    def along_km(self, km: float) -> float:
        return km - self.start_km if self.end_km > self.start_km else self.start_km - km

    def reaches(self, km: float) -> bool:
        return -self.before_km <= self.along_km(km) <= self.along_km(self.end_km) + self.beyond_km


def save_names(context: Context, corridor: Corridor, names: Names) -> Corridor:
    return edit_corridor(context, corridor.id, lambda spec: named(spec, names))


def named(spec: CorridorSpec, names: Names) -> CorridorSpec:
    """A bottleneck that the operator has not named takes its name from the interchanges."""
    document, stops = spec.document, spec.interchanges
    if names.name:
        document["name"] = names.name
    if names.interchanges:
        _check_places(spec, names.interchanges)
        stops = list(_with_ids(names.interchanges, spec.interchanges))
        document |= {"interchanges": stops, "sections": _reaching(spec, stops)}
    for bottleneck in names.bottlenecks:
        spec.model.link(bottleneck, f"bottlenecks.{bottleneck}")
    for each, listed in zip(spec.bottlenecks, document["bottlenecks"], strict=True):
        name = names.bottlenecks.get(each.id, each.name)
        follows = is_default(name, each.km, spec.interchanges)
        listed["name"] = bottleneck_name(each.km, stops) if follows else name
    return CorridorSpec.model_validate(document)


def _check_places(spec: CorridorSpec, stops: Sequence[NamedInterchange]) -> None:
    extent, known_km = Extent.of(spec), {stop.km for stop in spec.interchanges}
    for index, stop in enumerate(stops):
        if not (extent.reaches(stop.km) or stop.km in known_km):
            raise InputError(
                "%(km)s km is too far outside the corridor, which runs from %(start)s km "
                "to %(end)s km.",
                field=f"interchanges.{index}.km",
                km=stop.km,
                start=extent.start_km,
                end=extent.end_km,
            )
    first_km = spec.bottlenecks[0].km
    if min(extent.along_km(stop.km) for stop in stops) >= extent.along_km(first_km):
        raise InputError(
            "An interchange must lie before the first bottleneck, which is at %(km)s km.",
            field="interchanges.0.km",
            km=first_km,
        )


def same_as(
    stop: NamedInterchange, others: Sequence[Interchange], *, by_place: bool = True
) -> Interchange | None:
    """By its id, else its name, else its place."""

    def spellings(name: Name) -> set[str]:
        return {squeezed(text) for text in (name.en, name.ja) if text}

    def is_there(other: Interchange) -> bool:
        return abs(other.km - stop.km) <= (AT_AN_END_KM if is_unnamed(other) else _SAME_PLACE_KM)

    matches = (
        *(other for other in others if other.id == stop.id),
        *(other for other in others if spellings(other.name) & spellings(stop.name)),
        *(other for other in others if by_place and is_there(other)),
    )
    return matches[0] if matches else None


def _with_ids(
    stops: Sequence[NamedInterchange], old: Sequence[Interchange]
) -> Iterator[Interchange]:
    """Links and stored answers name an interchange by its id, so a renamed one keeps it."""
    taken = {stop.id for stop in stops if stop.id}
    for stop in stops:
        same = same_as(stop, [each for each in old if each.id not in taken])
        in_use = taken | {each.id for each in old}
        own = stop.id or (same.id if same else new_id(str(stop.name), in_use, "interchange"))
        taken.add(own)
        yield Interchange(id=own, name=stop.name, km=stop.km)


def _reaching(spec: CorridorSpec, stops: Sequence[Interchange]) -> list[dict[str, Any]]:
    """The first section is drawn out to an interchange before it."""
    extent = Extent.of(spec)
    start_km = min((extent.start_km, *(stop.km for stop in stops)), key=extent.along_km)
    return [
        each.model_dump() | ({"from_km": start_km} if each.from_km == extent.start_km else {})
        for each in spec.sections
    ]
