"""A set's Stored data page: export, undo and remove."""

import re
from collections.abc import Mapping
from zoneinfo import ZoneInfo

from fastapi import Request, Response

from app.base.access.guards import console_pages
from app.base.context import Context
from app.base.files.typed import filled, number_or_text
from app.base.jobs.requests import as_job
from app.base.problems import REFUSALS, Faults, faults_of
from app.base.web.dependencies import Fields, Running
from app.base.web.rendering import render
from app.base.web.replies import see_other
from app.measuring.detectors import store, undoing
from app.measuring.detectors.parameters import ImportId, SetId
from app.measuring.detectors.readings_api import REMOVING, UNDOING, export_detector_readings
from app.measuring.detectors.removing import remove_readings
from app.measuring.detectors.schemas import Dates, Removal, RemovalReply

router = console_pages()


@router.get("/detectors/{set}/readings")
def readings(request: Request, context: Running, set_id: SetId) -> Response:
    return _page(request, context, set_id, {})


@router.get("/detectors/{set}/readings/export")
def export(request: Request, context: Running, set_id: SetId) -> Response:
    form = request.query_params
    try:
        dates = Dates.model_validate(filled(form, Dates.model_fields, "export."))
    except REFUSALS as error:
        for fault in (faults := faults_of(error)):
            fault.field = f"export.{fault.field}"
        return _page(request, context, set_id, form, faults)
    return export_detector_readings(context, set_id, dates)


@router.post("/detectors/{set}/readings/imports/{import}/undo")
@as_job(UNDOING)
def undo(context: Running, set_id: SetId, import_id: ImportId) -> Response:
    undoing.undo_import(context, set_id, import_id)
    return see_other(f"{_address(set_id)}?done=saved")


@router.post("/detectors/{set}/readings/remove")
@as_job(REMOVING)
def remove(request: Request, context: Running, set_id: SetId, form: Fields) -> Response:
    """The first post counts the readings, and the second removes them."""
    posts = [number_or_text(text) for text in re.findall(r"[^\s,;、]+", form.get("km", ""))]
    try:
        removal = Removal.model_validate({**filled(form, Removal.model_fields), "km": posts})
        found = remove_readings(context, set_id, removal)
    except REFUSALS as error:
        for fault in (faults := faults_of(error)):
            fault.field = fault.field.partition(".")[0].replace("confirm", "")
        return _page(request, context, set_id, form, faults)
    if removal.confirm:
        return see_other(f"{_address(set_id)}?done=saved")
    return _page(request, context, set_id, form, counted=found)


def _address(set_id: str) -> str:
    return f"/operator/detectors/{set_id}/readings"


def _page(
    request: Request,
    context: Context,
    set_id: str,
    form: Mapping[str, str],
    errors: Faults = (),
    counted: RemovalReply | None = None,
) -> Response:
    known = store.get_set(context, set_id)
    return render(
        request,
        "measuring/detectors/readings.html",
        here=request.url.replace(path=_address(set_id), query=""),
        set_id=set_id,
        known=known,
        zone=ZoneInfo(known.timezone),
        imports=undoing.list_imports(context, set_id),
        form=form,
        errors=errors,
        counted=counted,
    )
