"""Creating and changing a corridor without changing what stored answers mean."""

from dataclasses import replace

from sqlalchemy import select, union, update
from sqlalchemy.orm import Session

from app.context import Context
from app.corridors.road import Road
from app.corridors.schemas import CorridorSpec
from app.corridors.service import get_road, new_stamp, touch
from app.corridors.tables import CorridorRow
from app.db.base import insert_if_absent
from app.fields import check_id
from app.forecasts.schemas import BaselineSpec
from app.forecasts.tables import BaselineRow
from app.problems import Problem
from app.responses.tables import ResponseRow
from models.errors import InputError
from models.forecast import Corridor, Day, forecast_day


def save_corridor(context: Context, corridor_id: str, spec: CorridorSpec) -> Road:
    with context.database.write() as session:
        if not add_if_absent(session, corridor_id, spec):
            _replace(session, get_road(session, corridor_id, lock=True), spec)
        return get_road(session, corridor_id)


def add_if_absent(session: Session, corridor_id: str, spec: CorridorSpec) -> bool:
    """Returns whether the corridor is new."""
    stamp, definition = new_stamp(), _definition(corridor_id, spec)
    insert_if_absent(
        session, CorridorRow, id=corridor_id, definition=definition, parameters={}, stamp=stamp
    )
    return get_road(session, corridor_id, lock=True).stamp == stamp


def _replace(session: Session, road: Road, spec: CorridorSpec) -> None:
    _check_responses_keep_their_meaning(session, road, spec)
    _check_baselines_still_fit(session, replace(road, spec=spec))
    definition = _definition(road.id, spec)
    session.execute(
        update(CorridorRow).where(CorridorRow.id == road.id).values(definition=definition)
    )
    touch(session, road)


def _definition(corridor_id: str, spec: CorridorSpec) -> str:
    check_id(corridor_id, "id")
    if spec.id not in (None, corridor_id):
        raise InputError(
            "The id in the body differs from “%(name)s” in the path.", field="id", name=corridor_id
        )
    spelt_out = {"id": corridor_id, "slot_minutes": spec.slot_minutes, "merge": spec.merge}
    return spec.model_copy(update=spelt_out).model_dump_json(exclude_unset=True)


def _check_responses_keep_their_meaning(session: Session, road: Road, spec: CorridorSpec) -> None:
    ours = ResponseRow.corridor_id == road.id
    if session.scalar(select(ResponseRow.id).where(ours).limit(1)) is None:
        return
    for field in ("timezone", "slot_minutes"):
        if getattr(spec, field) != getattr(road.spec, field):
            raise Problem(
                "Stored responses name slots by this setting, so it cannot change. "
                "Create a new corridor instead.",
                status=409,
                field=field,
            )
    altered = [stop for stop in road.names if _role(road.model, stop) != _role(spec.model, stop)]
    if not altered:
        return
    used = union(
        *(
            select(end).where(ours, end.in_(altered))
            for end in (ResponseRow.entry, ResponseRow.exit)
        )
    )
    if stop := session.scalar(used.limit(1)):
        raise Problem(
            "Stored responses use the interchange “%(name)s”. It cannot be removed, nor put on "
            "the other side of the bottleneck or the merge. Create a new corridor instead.",
            status=409,
            field="interchanges",
            name=stop,
        )


def _role(corridor: Corridor, stop: str) -> str:
    if stop not in corridor.distances_km:
        return "absent"
    if stop not in corridor.entries:
        return "exit"
    return "side road" if corridor.joins_from_side(stop) else "mainline"


def _check_baselines_still_fit(session: Session, road: Road) -> None:
    for row in session.scalars(select(BaselineRow).where(BaselineRow.corridor_id == road.id)):
        try:
            slots = road.timetable(row.date)
            forecast_day(road.model, Day(slots.model, BaselineSpec(**row.definition).on(slots)))
        except InputError as error:
            raise Problem(
                "The baseline of %(date)s would no longer fit: %(reason)s",
                status=409,
                field=error.field,
                date=row.date,
                reason=error.message,
            ) from None
