import math
from typing import Annotated

from fastapi import File, Query, Request, Response, UploadFile
from pydantic import Field

from app.base.access.guards import operator_api
from app.base.context import Context
from app.base.jobs.requests import as_job, runner_of
from app.base.web.dependencies import CorridorId, Running
from app.base.web.replies import CSV_REPLY, csv_download
from app.forecasting.forecasts.pending import being_renewed
from app.measuring.detectors import schemas, service, store
from app.measuring.detectors.formats.options import ReadOptions
from app.measuring.detectors.imports import Progress, progress_of, start_import
from app.measuring.detectors.parameters import UPLOAD_BYTES, SetId, uploads_of
from app.measuring.detectors.sample import SAMPLE_NAME, sample_file
from models.errors import Message

protected = operator_api("Detectors")
uploads = operator_api("Detectors", most_bytes=UPLOAD_BYTES)


class ImportOptions(ReadOptions):
    wait: bool = True
    far_posts: bool = Field(default=False, description="Take stations far beyond the set's own.")


class SaveOptions(schemas.CorridorOptions):
    replace: bool = Field(default=False, description="Even a corridor of another set or road.")


@uploads.post(
    "/detectors/{set}/imports",
    responses={202: {"model": schemas.ImportReply, "description": "Still running."}},
)
def import_detector_files(
    request: Request,
    context: Running,
    set_id: SetId,
    file: Annotated[list[UploadFile], File(description="One or more, with any station file.")],
    options: Annotated[ImportOptions, Query()],
    response: Response,
) -> schemas.ImportReply:
    """Add readings to a set, or create it. With `wait=false`, poll the latest import."""
    reading = ReadOptions(**options.model_dump(exclude={"wait", "far_posts"}))
    job_id = start_import(context, set_id, uploads_of(file), reading, options.far_posts)
    runner_of(request).wait_for(job_id, math.inf if options.wait else 0)
    progress = _latest(context, set_id)
    if progress.error:
        raise progress.error
    response.status_code = 202 if progress.state == "running" else 200
    return progress.reply()


@protected.get("/detectors/{set}/imports/latest")
def get_latest_import(context: Running, set_id: SetId) -> schemas.ImportReply:
    return _latest(context, set_id).reply()


@protected.get("/detectors")
def list_detector_sets(context: Running) -> list[schemas.DetectorSet]:
    return store.all_sets(context)


@protected.delete("/detectors/{set}", status_code=204)
def delete_detector_set(request: Request, context: Running, set_id: SetId) -> None:
    """The dates that following published from it are withdrawn. Corridors and actuals stay."""
    store.delete_set(context, set_id)
    runner_of(request).wait_until(lambda: not being_renewed(context), 10)


@protected.get("/detectors/{set}/check")
@as_job(Message("Check the data"))
def check_detectors(context: Running, set_id: SetId) -> schemas.CheckReply:
    """The stations and periods that are left out, and why."""
    survey = store.load_survey(context, set_id)
    return survey.check_reply(int(survey.readings.present.sum()))


@protected.get("/detectors/{set}/calibration", response_model_exclude_unset=True)
@as_job(Message("Calibration"))
def calibrate_detectors(
    context: Running, set_id: SetId, options: Annotated[schemas.CalibrationOptions, Query()]
) -> schemas.CalibrationReply:
    """A corridor, with the data behind each figure. Stores nothing."""
    named = schemas.CorridorOptions(**dict(options), name=set_id)
    return store.load_survey(context, set_id).calibration_reply(named)


@protected.put("/detectors/{set}/corridors/{id}", response_model_exclude_unset=True)
@as_job(Message("Calibration"))
def put_calibrated_corridor(
    context: Running,
    set_id: SetId,
    corridor_id: CorridorId,
    options: Annotated[SaveOptions, Query()],
) -> schemas.SavedCorridor:
    """Create a corridor. One that exists gets the figures, and keeps its names and interchanges."""
    draft = service.draft_corridor(
        context, store.load_survey(context, set_id), corridor_id, options
    )
    saved = service.save_draft(context, set_id, corridor_id, draft, replace=options.replace).spec
    warnings = [str(warning) for warning in draft.found.warnings]
    return schemas.SavedCorridor(**saved.document, warnings=warnings)


@protected.get("/detector-sample", response_class=Response, responses=CSV_REPLY)
def get_detector_sample() -> Response:
    """Two simulated weeks of a made-up road."""
    return csv_download(SAMPLE_NAME, sample_file())


def _latest(context: Context, set_id: str) -> Progress:
    if progress := progress_of(context, set_id):
        return progress
    raise store.no_set(set_id)
