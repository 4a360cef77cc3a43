"""Calibrate a set."""

from collections.abc import Mapping

from fastapi import Request, Response

from app.base.access.guards import console_pages
from app.base.context import Context
from app.base.problems import REFUSALS, faults_of
from app.base.web.dependencies import Fields, Running
from app.base.web.replies import see_other
from app.measuring.detectors import service, store
from app.measuring.detectors.parameters import SetId
from app.measuring.detectors.schemas import (
    CorridorOptions,
    RoadOptions,
)
from app.measuring.detectors.set_forms import options_from, set_page

router = console_pages()


@router.get("/detectors/{set}/calibration")
def calibration(request: Request, context: Running, set_id: SetId) -> Response:
    return _calibration_page(request, context, set_id, request.query_params, [])


@router.post("/detectors/{set}/calibration")
def save_corridor(request: Request, context: Running, set_id: SetId, form: Fields) -> Response:
    survey = store.load_survey(context, set_id)
    try:
        options = options_from(CorridorOptions, form)
        road = service.save_calibrated(context, survey, form.get("corridor", "").strip(), options)
    except REFUSALS as error:
        return _calibration_page(request, context, set_id, form, list(faults_of(error)))
    return see_other(f"/operator/detectors/{set_id}/forecast?corridor={road.id}&done=saved")


def _calibration_page(
    request: Request, context: Context, set_id: str, form: Mapping[str, str], errors: list[object]
) -> Response:
    survey, found = store.load_survey(context, set_id), None
    try:
        found = survey.calibrate(options_from(RoadOptions, form))
    except REFUSALS as error:
        errors = list(faults_of(error))
    return set_page(
        request, "detectors/calibration", set_id, {"corridor": set_id, **form}, errors, found=found
    )
