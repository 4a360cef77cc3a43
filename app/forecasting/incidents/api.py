from typing import Annotated

from fastapi import Query

from app.base.access.guards import operator_api
from app.base.fields import Date
from app.base.web.dependencies import CorridorId, RowNumber, Running
from app.forecasting.corridors.service import load_corridor
from app.forecasting.incidents.schemas import Drop, DropRequest
from app.forecasting.incidents.service import apply_drop, drops_since, end_drop, lift_drop

protected = operator_api("Capacity drops")


@protected.get("/corridors/{id}/capacity-drops")
def list_capacity_drops(
    context: Running,
    corridor_id: CorridorId,
    since: Annotated[Date | None, Query(description="By default, the corridor's today.")] = None,
) -> list[Drop]:
    """The drops in force, earliest first, at most 200."""
    with context.database.read() as session:
        corridor = load_corridor(session, corridor_id)
        return drops_since(session, corridor, since or corridor.date_at(context.now()))


@protected.post("/corridors/{id}/capacity-drops", status_code=201)
def apply_capacity_drop(context: Running, corridor_id: CorridorId, drop: DropRequest) -> Drop:
    """Revise the published forecast for an incident or roadworks. Safe to retry."""
    return apply_drop(context, corridor_id, drop)


@protected.post("/corridors/{id}/capacity-drops/{number}/end")
def end_capacity_drop(context: Running, corridor_id: CorridorId, number: RowNumber) -> Drop:
    """Capacity is back as of now. The queue that has built up stays in the forecast."""
    return end_drop(context, corridor_id, number)


@protected.delete("/corridors/{id}/capacity-drops/{number}")
def lift_capacity_drop(context: Running, corridor_id: CorridorId, number: RowNumber) -> Drop:
    """Take the drop out of the forecast altogether."""
    return lift_drop(context, corridor_id, number)
