"""Creating and changing a corridor without changing what stored answers mean."""

import json
from collections.abc import Callable
from dataclasses import replace
from zoneinfo import ZoneInfo

from sqlalchemy import delete, update
from sqlalchemy.orm import Session

from app.base.access import audit
from app.base.context import Context
from app.base.db.base import insert_if_absent
from app.base.fields import check_id
from app.base.problems import Problem
from app.forecasting.changes.service import record_change
from app.forecasting.changes.tables import Changed
from app.forecasting.corridors.corridor import Corridor
from app.forecasting.corridors.schemas import CorridorSpec
from app.forecasting.corridors.service import load_corridor, new_version, tie_to_set
from app.forecasting.corridors.tables import CorridorRow
from app.forecasting.editing.records import carry_over
from app.forecasting.forecasts.changes import changing, lock_corridor
from app.forecasting.forecasts.tables import FrozenRow
from models.errors import InputError, Message


def save_corridor(
    context: Context,
    corridor_id: str,
    spec: CorridorSpec,
    *,
    must_be_new: bool = False,
    set_id: str | None = None,
) -> Corridor:
    """`set_id` is the detector set that it was calibrated from."""
    with context.database.write() as session:
        if not add_if_absent(context, session, corridor_id, spec):
            if must_be_new:
                raise Problem("A corridor with this id exists already.", status=409, field="id")
            _replace(context, session, lock_corridor(context, session, corridor_id), spec)
        if set_id:
            tie_to_set(session, load_corridor(session, corridor_id), set_id)
        return load_corridor(session, corridor_id)


def edit_corridor(
    context: Context, corridor_id: str, edit: Callable[[CorridorSpec], CorridorSpec]
) -> Corridor:
    """Change a part, of the corridor as it is under the lock, so that no other edit is undone."""
    with changing(context, corridor_id) as (session, corridor):
        _replace(context, session, corridor, edit(corridor.spec))
        return load_corridor(session, corridor_id)


def add_if_absent(context: Context, session: Session, corridor_id: str, spec: CorridorSpec) -> bool:
    """Returns whether the corridor is new."""
    is_new = insert_if_absent(
        session,
        CorridorRow,
        id=corridor_id,
        definition=_definition(corridor_id, spec),
        parameters={},
        version=new_version(),
        frozen_through=context.now().astimezone(ZoneInfo(spec.timezone)).date(),
    )
    if is_new:
        audit.log(
            context, session, "corridor.created", corridor_id, Message("Created the corridor.")
        )
    return is_new


def _replace(context: Context, session: Session, corridor: Corridor, spec: CorridorSpec) -> None:
    if corridor.spec.calendar and "calendar" not in spec.model_fields_set:
        spec = spec.model_copy(update={"calendar": corridor.spec.calendar})
    carry_over(session, corridor, replace(corridor, spec=spec))
    definition = _definition(corridor.id, spec)
    session.execute(
        update(CorridorRow).where(CorridorRow.id == corridor.id).values(definition=definition)
    )
    if (spec.timezone, spec.slot_minutes) != (corridor.spec.timezone, corridor.spec.slot_minutes):
        # They were never scored, and their slots no longer exist.
        session.execute(delete(FrozenRow).filter_by(corridor_id=corridor.id))
    record_change(context, session, corridor, Changed.CORRIDOR)
    if changed := [
        name
        for name in CorridorSpec.model_fields
        if name != "id" and getattr(spec, name) != getattr(corridor.spec, name)
    ]:
        summary = Message("Changed the corridor: %(fields)s.", fields=", ".join(changed))
        audit.log(context, session, "corridor.changed", corridor.id, summary)


def _definition(corridor_id: str, spec: CorridorSpec) -> str:
    check_id(corridor_id, "id")
    if spec.id not in (None, corridor_id):
        raise InputError(
            "The id in the body differs from “%(name)s” in the path.", field="id", name=corridor_id
        )
    spelt_out = {"id": corridor_id, "slot_minutes": spec.slot_minutes}
    return json.dumps(spec.document | spelt_out, ensure_ascii=False, separators=(",", ":"))
