from typing import Annotated, Literal

from fastapi import Query, Request, Response
from pydantic import Field

from app.base.access.guards import operator_api
from app.base.web.dependencies import CorridorId, RowNumber, Running
from app.base.web.languages import language_of
from app.base.web.replies import CSV_REPLY, csv_download
from app.console.moderation import holds, listing, schemas, service
from app.console.moderation.schemas import (
    Exclusion,
    ExclusionRequest,
    Hold,
    Release,
    ResponseFilter,
    ResponsePage,
)
from app.forecasting.corridors.service import load_corridor

protected = operator_api("Responses")


class ResponseQuery(ResponseFilter):
    ended_too: bool = Field(default=False, description="Include replaced and withdrawn ones.")
    before: schemas.RowNumber | None = None
    limit: int = Field(default=100, ge=1, le=1000)
    format: Literal["json", "csv"] = Field(default="json", description="CSV holds every page.")


@protected.get("/corridors/{id}/responses", response_model=ResponsePage, responses=CSV_REPLY)
def list_responses(
    request: Request,
    context: Running,
    corridor_id: CorridorId,
    query: Annotated[ResponseQuery, Query()],
) -> ResponsePage | Response:
    """Newest first. Names follow `Accept-Language`."""
    language = language_of(request).code
    with context.database.read() as session:
        corridor = load_corridor(session, corridor_id)
        which = listing.parts_matching(corridor, query, ended_too=query.ended_too)
        if query.format == "json":
            return listing.page_of(session, corridor, which, query.before, query.limit, language)
    return csv_download(
        f"{corridor.id}-responses.csv", listing.export(context, corridor, which, language)
    )


@protected.post("/corridors/{id}/releases")
def release_responses(context: Running, corridor_id: CorridorId, which: ResponseFilter) -> Release:
    """Let the held responses that fit the filter into the forecast.

    Those that came through a proxy get their full weight, if `proxy` or the setting names it.
    """
    return Release(responses=holds.release(context, corridor_id, which))


@protected.get("/corridors/{id}/holds")
def list_holds(context: Running, corridor_id: CorridorId) -> list[Hold]:
    """The groups that are held now, and why. `hold` in a filter picks a group's responses."""
    with context.database.read() as session:
        return holds.held_groups(session, {corridor_id: load_corridor(session, corridor_id)})


@protected.delete("/corridors/{id}/holds/{number}")
def release_hold(context: Running, corridor_id: CorridorId, number: RowNumber) -> Release:
    """Count a held group, and from now on its date's answers that are alike in the same way."""
    return Release(responses=holds.release_group(context, corridor_id, number))


@protected.get("/corridors/{id}/exclusions")
def list_exclusions(context: Running, corridor_id: CorridorId) -> list[Exclusion]:
    with context.database.read() as session:
        return service.exclusions(session, load_corridor(session, corridor_id))


@protected.post("/corridors/{id}/exclusions", status_code=201)
def exclude_responses(
    context: Running, corridor_id: CorridorId, which: ExclusionRequest
) -> Exclusion:
    """Take the responses that fit the filter out of the forecast. Nothing is deleted."""
    return service.exclude(context, corridor_id, which)


@protected.delete("/corridors/{id}/exclusions/{number}")
def undo_exclusion(context: Running, corridor_id: CorridorId, number: RowNumber) -> Exclusion:
    """Each response is counted or held again, as it was before."""
    return service.undo_exclusion(context, corridor_id, number)
