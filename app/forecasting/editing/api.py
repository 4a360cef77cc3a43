from typing import Annotated

from fastapi import APIRouter, Query
from pydantic import BaseModel, Field

from app.base.access.guards import operator_api
from app.base.fields import Said
from app.base.web.dependencies import CorridorId, Running, TableFile, upload_of
from app.forecasting.corridors.schemas import CorridorSpec
from app.forecasting.corridors.service import all_corridors, corridor_named
from app.forecasting.editing.interchange_files import added_to, read_interchanges
from app.forecasting.editing.naming import Names, named, save_names
from app.forecasting.editing.service import save_corridor
from app.forecasting.slot_files.choices import RoadChoices

public = APIRouter(tags=["Corridors"])
protected = operator_api("Corridors")


class ImportOptions(RoadChoices):
    preview: bool = False


class NamedCorridor(BaseModel):
    saved: bool
    notes: list[Said] = Field(description="What was read, and what the corridor did not take.")
    corridor: CorridorSpec


@public.get("/corridors", response_model_exclude_unset=True)
def list_corridors(context: Running) -> list[CorridorSpec]:
    with context.database.read() as session:
        return [corridor.spec for corridor in all_corridors(session)]


@public.get("/corridors/{id}", response_model_exclude_unset=True)
def get_corridor(context: Running, corridor_id: CorridorId) -> CorridorSpec:
    return corridor_named(context, corridor_id).spec


@protected.put("/corridors/{id}", response_model_exclude_unset=True)
def put_corridor(context: Running, corridor_id: CorridorId, corridor: CorridorSpec) -> CorridorSpec:
    """Create a corridor, or change it.

    A change that would alter what stored responses or baselines mean is refused with 409.
    """
    return save_corridor(context, corridor_id, corridor).spec


@protected.put("/corridors/{id}/names", response_model_exclude_unset=True)
def put_names(context: Running, corridor_id: CorridorId, names: Names) -> CorridorSpec:
    """Name the corridor, its interchanges or its bottlenecks. Its figures stay."""
    return save_names(context, corridor_named(context, corridor_id), names).spec


@protected.post("/corridors/{id}/interchanges/imports", response_model_exclude_unset=True)
def import_interchanges(
    context: Running,
    corridor_id: CorridorId,
    file: TableFile,
    options: Annotated[ImportOptions, Query()],
) -> NamedCorridor:
    """Add and rename interchanges from a table of names and posts. Those not listed stay."""
    corridor, upload, preview = (
        corridor_named(context, corridor_id),
        upload_of(file),
        options.preview,
    )
    stops, notes = added_to(corridor.spec, read_interchanges(corridor.spec, upload, options))
    names = Names(interchanges=stops)
    spec = named(corridor.spec, names) if preview else save_names(context, corridor, names).spec
    return NamedCorridor(saved=not preview, notes=[*notes, *upload.notes], corridor=spec)
