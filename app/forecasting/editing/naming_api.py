from pydantic import BaseModel, Field

from app.base.access.guards import operator_api
from app.base.web.dependencies import CorridorId, Running, TableFile, upload_of
from app.forecasting.corridors.schemas import CorridorSpec
from app.forecasting.corridors.service import road_named
from app.forecasting.editing.interchange_files import added_to, read_interchanges
from app.forecasting.editing.naming import Names, named, save_names

protected = operator_api("Corridors")


class NamedCorridor(BaseModel):
    saved: bool
    notes: list[str] = Field(description="What the table has and the corridor did not take.")
    corridor: CorridorSpec


@protected.put("/corridors/{id}/names", response_model_exclude_unset=True)
def put_names(context: Running, corridor_id: CorridorId, names: Names) -> CorridorSpec:
    """Name the corridor, its interchanges or its bottlenecks. Its figures stay."""
    return save_names(context, road_named(context, corridor_id), names).spec


@protected.post("/corridors/{id}/interchanges/imports", response_model_exclude_unset=True)
def import_interchanges(
    context: Running,
    corridor_id: CorridorId,
    file: TableFile,
    preview: bool = False,
) -> NamedCorridor:
    """Add and rename interchanges from a table of names and posts. Those not listed stay."""
    road = road_named(context, corridor_id)
    stops, notes = added_to(road.spec, read_interchanges(upload_of(file)))
    names = Names(interchanges=stops)
    spec = named(road.spec, names) if preview else save_names(context, road, names).spec
    return NamedCorridor(saved=not preview, notes=[str(note) for note in notes], corridor=spec)
