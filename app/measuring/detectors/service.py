"""Putting what detectors measured to use on a corridor."""

from dataclasses import dataclass, replace

from app.base.context import Context
from app.base.fields import check_id
from app.forecasting.corridors.road import Road
from app.forecasting.corridors.schemas import CorridorSpec
from app.forecasting.corridors.service import all_roads
from app.forecasting.editing.service import save_corridor
from app.measuring.detectors import corridors
from app.measuring.detectors.analysis import Survey
from app.measuring.detectors.schemas import CorridorOptions
from models.detectors.calibration import Calibration
from models.errors import InputError, Message


@dataclass(frozen=True)
class Draft:
    spec: CorridorSpec
    found: Calibration
    is_new: bool


def draft_corridor(
    context: Context, survey: Survey, corridor_id: str, options: CorridorOptions
) -> Draft:
    """A corridor that exists gets the measured figures, and keeps what its operator gave it."""
    check_id(corridor_id, "corridor")
    with context.database.read() as session:
        old = next((road for road in all_roads(session) if road.id == corridor_id), None)
    if old is None:
        found = survey.calibrate(options)
        named = options.model_copy(update={"name": options.name or corridor_id})
        return Draft(corridors.new_corridor(found, survey.timezone, named), found, is_new=True)
    check_same_zone(survey.timezone, old)
    way = corridors.direction_of(old.spec)
    found = survey.calibrate(
        options.model_copy(update={"direction": options.direction or way}),
        corridors.known_bottlenecks(old.spec, survey.quality.usable),
    )
    if not options.direction:
        found = replace(found, direction_reason=Message("As the corridor has it."))
    spec = corridors.recalibrated(old.spec, found, options)
    warnings = (*corridors.lost_bottlenecks(old.spec, spec), *found.warnings)
    return Draft(spec, replace(found, warnings=warnings), is_new=False)


def save_draft(context: Context, corridor_id: str, draft: Draft) -> Road:
    return save_corridor(context, corridor_id, draft.spec, must_be_new=draft.is_new)


def check_same_zone(timezone: str, road: Road, field: str = "corridor") -> None:
    if timezone != road.spec.timezone:
        raise InputError(
            "The corridor is in %(corridor)s, but the detectors are in %(detectors)s.",
            field=field,
            corridor=road.spec.timezone,
            detectors=timezone,
        )
