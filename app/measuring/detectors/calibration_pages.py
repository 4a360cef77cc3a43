"""Calibrate a set, and save it as a corridor."""

from collections.abc import Mapping
from urllib.parse import urlencode

from fastapi import Request, Response

from app.base.access.guards import console_pages
from app.base.context import Context
from app.base.jobs.requests import as_job
from app.base.problems import REFUSALS, Problem, faults_of
from app.base.web.dependencies import Fields, Running
from app.base.web.replies import see_other
from app.forecasting.editing.default_names import is_unnamed
from app.measuring.detectors import service, store
from app.measuring.detectors.analysis import Survey
from app.measuring.detectors.parameters import SetId
from app.measuring.detectors.schemas import CorridorOptions
from app.measuring.detectors.set_forms import options_from, set_page
from app.measuring.detectors.ties import tied_corridors
from models.errors import Message

router = console_pages()


@router.get("/detectors/{set}/calibration")
@as_job(Message("Calibration"))
def calibration(request: Request, context: Running, set_id: SetId) -> Response:
    with context.database.read() as session:
        own = next((corridor.id for corridor in tied_corridors(session, set_id)), set_id)
    return _page(request, context, set_id, {"corridor": own, **request.query_params}, [])


@router.post("/detectors/{set}/calibration")
@as_job(Message("Calibration"))
def save_corridor(request: Request, context: Running, set_id: SetId, form: Fields) -> Response:
    survey = store.load_survey(context, set_id)
    try:
        draft = _draft(context, survey, form)
        corridor_id = form["corridor"].strip()
        # The tick names its corridor, so that it cannot answer for an id typed after it.
        if not draft.is_new and form.get("replace") != corridor_id:
            raise Problem(
                "The corridor “%(name)s” exists. Tick the box to change it, or choose another id.",
                status=409,
                field="replace",
                name=corridor_id,
            )
        corridor = service.save_draft(context, set_id, corridor_id, draft, replace=True)
    except REFUSALS as error:
        return _page(request, context, set_id, form, list(faults_of(error)))
    if all(is_unnamed(stop) or stop.id == "merge" for stop in corridor.spec.interchanges):
        query = urlencode({"set": set_id, "done": "saved"})
        return see_other(f"/operator/corridors/{corridor.id}/names?{query}")
    return see_other(f"/operator/detectors/{set_id}/forecast?corridor={corridor.id}&done=saved")


def _draft(context: Context, survey: Survey, form: Mapping[str, str]) -> service.Draft:
    options = options_from(CorridorOptions, form)
    return service.draft_corridor(context, survey, form.get("corridor", "").strip(), options)


def _page(
    request: Request, context: Context, set_id: str, form: Mapping[str, str], errors: list[object]
) -> Response:
    survey, draft = store.load_survey(context, set_id), None
    try:
        draft = _draft(context, survey, form)
    except REFUSALS as error:
        errors = list(faults_of(error))
    return set_page(request, "detectors/calibration", set_id, form, errors, draft=draft)
