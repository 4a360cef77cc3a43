"""The list of responses, and what can be done from it."""

from collections import Counter
from collections.abc import Mapping
from urllib.parse import urlencode

from fastapi import Request, Response
from pydantic import ValidationError
from sqlalchemy import select

from app.base.access.guards import console_pages
from app.base.files.typed import filled
from app.base.problems import faults_of
from app.base.web.dependencies import Before, CorridorId, Fields, RowNumber, Running
from app.base.web.languages import language_of
from app.base.web.rendering import render
from app.base.web.replies import csv_download, see_other
from app.console.moderation import holds, listing, service
from app.console.moderation.schemas import ExclusionRequest, ResponseFilter
from app.forecasting.corridors.service import corridor_named, load_corridor
from app.forecasting.responses.tables import TotalRow

router = console_pages()
_ROWS_A_PAGE = 50


@router.get("/corridors/{id}/responses")
def responses(
    request: Request, context: Running, corridor_id: CorridorId, before: Before = None
) -> Response:
    form, errors = _conditions(request.query_params), []
    try:
        wanted = ResponseFilter.model_validate(form)
    except ValidationError as error:
        wanted, errors = ResponseFilter(), faults_of(error)
    with context.database.read() as session:
        corridor = load_corridor(session, corridor_id)
        which = [] if errors else listing.parts_matching(corridor, wanted)
        page = listing.page_of(
            session, corridor, which, before, _ROWS_A_PAGE, language_of(request).code
        )
        counts, is_whole = listing.counts_by_status(session, corridor, wanted)
        sources = select(TotalRow.source).filter_by(corridor_id=corridor.id).distinct()
        return render(
            request,
            "console/moderation/responses.html",
            errors=errors,
            corridor=corridor,
            form=form,
            page=page,
            counts=Counter() if errors else counts,
            is_whole=is_whole,
            can_act=before is None and bool(page.responses),
            narrowed=service.narrows(wanted),
            sources=sorted(session.scalars(sources)),
            groups=holds.held_groups(session, {corridor.id: corridor}),
            exclusions=service.exclusions(session, corridor),
        )


@router.get("/corridors/{id}/responses.csv")
def export(request: Request, context: Running, corridor_id: CorridorId) -> Response:
    corridor = corridor_named(context, corridor_id)
    wanted = ResponseFilter.model_validate(_conditions(request.query_params))
    which = listing.parts_matching(corridor, wanted)
    lines = listing.export(context, corridor, which, language_of(request).code)
    return csv_download(f"{corridor.id}-responses.csv", lines)


@router.post("/corridors/{id}/responses/release")
def release(request: Request, context: Running, corridor_id: CorridorId, form: Fields) -> Response:
    wanted = _conditions(request.query_params) | _conditions(form)
    holds.release(context, corridor_id, ResponseFilter.model_validate(wanted))
    # What has been released is no longer listed under its proxy.
    return _back_to_list(request, corridor_id, without="proxy")


@router.post("/corridors/{id}/holds/{number}/release")
def release_group(
    request: Request, context: Running, corridor_id: CorridorId, number: RowNumber
) -> Response:
    holds.release_group(context, corridor_id, number)
    return _back_to_list(request, corridor_id)


@router.post("/corridors/{id}/responses/exclude")
def exclude(request: Request, context: Running, corridor_id: CorridorId, form: Fields) -> Response:
    wanted = _conditions(request.query_params) | filled(form, ExclusionRequest.model_fields)
    service.exclude(context, corridor_id, ExclusionRequest.model_validate(wanted))
    return _back_to_list(request, corridor_id)


@router.post("/corridors/{id}/exclusions/{number}/undo")
def undo(
    request: Request, context: Running, corridor_id: CorridorId, number: RowNumber
) -> Response:
    service.undo_exclusion(context, corridor_id, number)
    return _back_to_list(request, corridor_id)


def _conditions(given: Mapping[str, str]) -> dict[str, str]:
    return filled(given, ResponseFilter.model_fields)


def _back_to_list(request: Request, corridor_id: str, without: str = "") -> Response:
    kept = {k: v for k, v in _conditions(request.query_params).items() if k != without}
    query = urlencode(kept | {"done": "saved"})
    return see_other(f"/operator/corridors/{corridor_id}/responses?{query}")
