"""Putting what detectors measured to use on a corridor."""

import math
from collections.abc import Iterator

from app.base.context import Context
from app.base.fields import check_id
from app.forecasting.corridors.road import Road
from app.forecasting.corridors.schemas import CorridorSpec, Section
from app.forecasting.corridors.service import all_roads
from app.forecasting.editing.service import save_corridor
from app.measuring.detectors.analysis import Survey
from app.measuring.detectors.schemas import CorridorOptions
from models.errors import InputError

_MEASURED = {"sections", "background_vph", "bottleneck", "merge"}


def save_calibrated(
    context: Context, survey: Survey, corridor_id: str, options: CorridorOptions
) -> Road:
    """A corridor that exists gets the measured figures, and keeps its names and interchanges."""
    check_id(corridor_id, "corridor")
    with context.database.read() as session:
        old = next((road for road in all_roads(session) if road.id == corridor_id), None)
    if old and old.spec.merge and options.merge_km is None:
        options = options.model_copy(update={"merge_km": old.spec.merge.km})
    spec = survey.corridor(survey.calibrate(options), options, options.name or corridor_id)
    if old:
        check_same_zone(survey, old)
        kept, new = old.spec.model_dump(exclude_unset=True), spec.model_dump(exclude_unset=True)
        for place in ("bottleneck", "merge"):
            if kept.get(place):
                new[place]["name"] = kept[place]["name"]
        new["sections"] = [*_above(old.spec, spec.sections[0]), *new["sections"]]
        changed = {*_MEASURED, "holiday_region", *(["name"] if options.name else [])}
        spec = CorridorSpec.model_validate(kept | {k: v for k, v in new.items() if k in changed})
    return save_corridor(context, corridor_id, spec, must_be_new=old is None)


def _above(old: CorridorSpec, first: Section) -> Iterator[dict[str, float]]:
    """The old sections that lead up to the first station, which no detector speaks for."""
    way = math.copysign(1, first.to_km - first.from_km)
    for section in old.sections:
        if way * (first.from_km - section.from_km) > 0.001:
            to_km = way * min(way * section.to_km, way * first.from_km)
            yield section.model_dump() | {"to_km": to_km}


def check_same_zone(survey: Survey, road: Road) -> None:
    if survey.timezone != road.spec.timezone:
        raise InputError(
            "The corridor is in %(corridor)s, but the detectors are in %(detectors)s.",
            field="corridor",
            corridor=road.spec.timezone,
            detectors=survey.timezone,
        )
