"""Creating and changing a corridor without changing what stored answers mean."""

from dataclasses import replace
from zoneinfo import ZoneInfo

from sqlalchemy import delete, select, update
from sqlalchemy.orm import Session

from app.base.access import audit
from app.base.context import Context
from app.base.db.base import insert_if_absent
from app.base.db.schema import all_tables
from app.base.fields import check_id
from app.base.problems import Problem
from app.forecasting.corridors.road import Road
from app.forecasting.corridors.schemas import CorridorSpec
from app.forecasting.corridors.service import get_road, new_stamp, touch
from app.forecasting.corridors.tables import NAMES_INTERCHANGE, CorridorRow
from app.forecasting.forecasts.changes import lock_road
from app.forecasting.forecasts.schemas import BaselineSpec
from app.forecasting.forecasts.tables import BaselineRow, FrozenRow
from models.errors import InputError, Message
from models.forecast import Corridor, Day, forecast_day


def save_corridor(
    context: Context, corridor_id: str, spec: CorridorSpec, *, must_be_new: bool = False
) -> Road:
    with context.database.write() as session:
        if not add_if_absent(context, session, corridor_id, spec):
            if must_be_new:
                raise Problem("A corridor with this id exists already.", status=409, field="id")
            _replace(context, session, lock_road(context, session, corridor_id), spec)
        return get_road(session, corridor_id)


def add_if_absent(context: Context, session: Session, corridor_id: str, spec: CorridorSpec) -> bool:
    """Returns whether the corridor is new."""
    stamp = new_stamp()
    insert_if_absent(
        session,
        CorridorRow,
        id=corridor_id,
        definition=_definition(corridor_id, spec),
        parameters={},
        stamp=stamp,
        recent="[]",
        frozen_through=context.now().astimezone(ZoneInfo(spec.timezone)).date(),
    )
    is_new = get_road(session, corridor_id).stamp == stamp
    if is_new:
        audit.log(
            context, session, "corridor.created", corridor_id, Message("Created the corridor.")
        )
    return is_new


def _replace(context: Context, session: Session, road: Road, spec: CorridorSpec) -> None:
    _check_records_keep_their_meaning(session, road, spec)
    _check_baselines_still_fit(session, replace(road, spec=spec))
    definition = _definition(road.id, spec)
    session.execute(
        update(CorridorRow).where(CorridorRow.id == road.id).values(definition=definition)
    )
    if (spec.timezone, spec.slot_minutes) != (road.spec.timezone, road.spec.slot_minutes):
        # They were never scored, and their slots no longer exist.
        session.execute(delete(FrozenRow).filter_by(corridor_id=road.id))
    touch(session, road)
    if changed := [
        name for name, value in spec if name != "id" and value != getattr(road.spec, name)
    ]:
        summary = Message("Changed the corridor: %(fields)s.", fields=", ".join(changed))
        audit.log(context, session, "corridor.changed", road.id, summary)


def _definition(corridor_id: str, spec: CorridorSpec) -> str:
    check_id(corridor_id, "id")
    if spec.id not in (None, corridor_id):
        raise InputError(
            "The id in the body differs from “%(name)s” in the path.", field="id", name=corridor_id
        )
    spelt_out = {"id": corridor_id, "slot_minutes": spec.slot_minutes, "merge": spec.merge}
    return spec.model_copy(update=spelt_out).model_dump_json(exclude_unset=True)


def _check_records_keep_their_meaning(session: Session, road: Road, spec: CorridorSpec) -> None:
    queries = [
        (select(stop).where(table.c.corridor_id == road.id).limit(1), stop)
        for table in all_tables().tables.values()
        for stop in table.columns
        if stop.info == NAMES_INTERCHANGE
    ]
    for field in ("timezone", "slot_minutes"):
        is_changed = getattr(spec, field) != getattr(road.spec, field)
        if is_changed and any(session.scalar(query) for query, _ in queries):
            raise Problem(
                "Stored responses or actuals name slots by this setting, so it cannot change. "
                "Create a new corridor instead.",
                status=409,
                field=field,
            )
    altered = [stop for stop in road.names if _role(road.model, stop) != _role(spec.model, stop)]
    for query, stop in queries if altered else ():
        if name := session.scalar(query.where(stop.in_(altered))):
            raise Problem(
                "Stored responses or actuals use the interchange “%(name)s”. It cannot be removed, "
                "nor put on the other side of the bottleneck or the merge. "
                "Create a new corridor instead.",
                status=409,
                field="interchanges",
                name=name,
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
