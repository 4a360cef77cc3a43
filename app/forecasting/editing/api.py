from fastapi import APIRouter

from app.base.access.guards import operator_api
from app.base.web.dependencies import CorridorId, Running
from app.forecasting.corridors.schemas import CorridorSpec
from app.forecasting.corridors.service import all_roads, road_named
from app.forecasting.editing.service import save_corridor

public = APIRouter(tags=["Corridors"])
protected = operator_api("Corridors")


@public.get("/corridors", response_model_exclude_unset=True)
def list_corridors(context: Running) -> list[CorridorSpec]:
    with context.database.read() as session:
        return [road.spec for road in all_roads(session)]


@public.get("/corridors/{id}", response_model_exclude_unset=True)
def get_corridor(context: Running, corridor_id: CorridorId) -> CorridorSpec:
    return road_named(context, corridor_id).spec


@protected.put("/corridors/{id}", response_model_exclude_unset=True)
def put_corridor(context: Running, corridor_id: CorridorId, corridor: CorridorSpec) -> CorridorSpec:
    """Create a corridor, or change it.

    A change that would alter what stored responses or baselines mean is refused with 409.
    """
    return save_corridor(context, corridor_id, corridor).spec
