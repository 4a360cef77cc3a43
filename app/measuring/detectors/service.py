"""Putting what detectors measured to use on a corridor."""

from dataclasses import dataclass, replace

from app.base.context import Context
from app.base.fields import check_id
from app.base.problems import Problem
from app.forecasting.corridors.corridor import Corridor
from app.forecasting.corridors.schemas import CorridorSpec
from app.forecasting.corridors.service import all_corridors, corridor_named
from app.forecasting.editing.service import save_corridor
from app.measuring.detectors import corridors
from app.measuring.detectors.analysis import Survey
from app.measuring.detectors.schemas import CorridorOptions
from app.measuring.detectors.ties import check_belongs, check_same_zone
from models.detectors.calibration import Calibration
from models.errors import Message


@dataclass(frozen=True)
class Draft:
    spec: CorridorSpec
    found: Calibration
    is_new: bool
    tied_to: str | None = None


def draft_corridor(
    context: Context, survey: Survey, corridor_id: str, options: CorridorOptions
) -> Draft:
    """A corridor that exists gets the measured figures, and keeps what its operator gave it."""
    check_id(corridor_id, "corridor")
    with context.database.read() as session:
        old = next(
            (corridor for corridor in all_corridors(session) if corridor.id == corridor_id), None
        )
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
    return Draft(spec, replace(found, warnings=warnings), is_new=False, tied_to=old.set_id)


def save_draft(
    context: Context, set_id: str, corridor_id: str, draft: Draft, *, replace: bool = False
) -> Corridor:
    """Unless told to `replace` it, a corridor that exists must be of this set's road."""
    if not (draft.is_new or replace):
        old = corridor_named(context, corridor_id)
        if old.set_id not in (None, set_id):
            raise Problem(
                "This corridor belongs to the set “%(name)s”. Choose another id, or say that it is "
                "to be replaced.",
                status=409,
                field="replace",
                name=old.set_id,
            )
        check_belongs(context, old, set_id)
    return save_corridor(context, corridor_id, draft.spec, must_be_new=draft.is_new, set_id=set_id)
