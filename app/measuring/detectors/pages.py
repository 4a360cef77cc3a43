"""Import detector files, and see what is wrong with them."""

import datetime as dt
from collections.abc import Mapping
from typing import Annotated

import numpy as np
from fastapi import File, Request, Response, UploadFile

from app.base.access.guards import console_pages
from app.base.context import Context
from app.base.fields import Date
from app.base.jobs.requests import as_job, runner_of
from app.base.problems import REFUSALS, faults_of
from app.base.web.dependencies import Fields, Running
from app.base.web.languages import language_of
from app.base.web.rendering import render
from app.base.web.replies import csv_download, see_other
from app.forecasting.corridors.schemas import known_time_zones
from app.forecasting.forecasts.pending import being_renewed
from app.measuring.detectors import plots, store
from app.measuring.detectors.analysis import Survey
from app.measuring.detectors.formats.options import ReadOptions
from app.measuring.detectors.imports import progress_of, start_import
from app.measuring.detectors.parameters import UPLOAD_BYTES, SetId, uploads_of
from app.measuring.detectors.sample import SAMPLE_NAME, sample_file
from app.measuring.detectors.set_forms import options_from
from models.detectors.robust import quantile
from models.errors import Message

router = console_pages(most_bytes=UPLOAD_BYTES)
_PATIENCE_S = 15
_MOST_PERIODS = 30


@router.get("/detectors")
def sets(request: Request, context: Running) -> Response:
    return sets_page(request, context, request.query_params)


@router.post("/detectors")
def import_files(
    request: Request,
    context: Running,
    form: Fields,
    file: Annotated[list[UploadFile] | None, File()] = None,
) -> Response:
    """A quick import is waited for, so that a mistake comes back with the form as it was."""
    set_id = form.get("set", "").strip()
    try:
        options, far_posts = options_from(ReadOptions, form), bool(form.get("far_posts"))
        job_id = start_import(context, set_id, uploads_of(file), options, far_posts)
        runner_of(request).wait_for(job_id, _PATIENCE_S)
        if (progress := progress_of(context, set_id)) and progress.error:
            raise progress.error
    except REFUSALS as error:
        return sets_page(request, context, form, errors=faults_of(error))
    return see_other(f"/operator/detectors/{set_id}/import")


@router.get("/detectors/{set}/import")
def import_progress(request: Request, context: Running, set_id: SetId) -> Response:
    if not (progress := progress_of(context, set_id)):
        raise store.no_set(set_id)
    return render(request, "measuring/detectors/import.html", set_id=set_id, progress=progress)


@router.get("/detector-sample")
def sample(context: Running) -> Response:
    """Recent, so that the coming dates have like days, and past in every time zone."""
    return csv_download(SAMPLE_NAME, sample_file(context.now().date() - dt.timedelta(1)))


@router.get("/detectors/{set}")
@as_job(Message("Check the data"))
def check(request: Request, context: Running, set_id: SetId, date: Date | None = None) -> Response:
    survey = store.load_survey(context, set_id)
    date = date or _slowest_date(survey)
    return render(
        request,
        "measuring/detectors/check.html",
        set_id=set_id,
        survey=survey,
        dates=survey.calendar.dates_of(survey.readings),
        date=date,
        contour=plots.speed_contour(survey, date, language_of(request)),
        stations=survey.check_reply(0).stations,
        periods=survey.longest_periods(_MOST_PERIODS),
    )


@router.get("/detectors/{set}/plots")
@as_job(Message("Plots"))
def station_plots(request: Request, context: Running, set_id: SetId) -> Response:
    survey = store.load_survey(context, set_id)
    charts = plots.station_plots(survey, language_of(request))
    stations = list(zip(survey.readings.km.tolist(), survey.quality.faults, charts, strict=True))
    values = {"set_id": set_id, "stations": stations, "notes": survey.notes}
    return render(request, "measuring/detectors/plots.html", status=None, here=None, **values)


@router.post("/detectors/{set}/delete")
def delete(request: Request, context: Running, set_id: SetId) -> Response:
    if store.find_set(context, set_id):
        store.delete_set(context, set_id)
    runner_of(request).wait_until(lambda: not being_renewed(context), 10)
    return see_other("/operator/detectors?done=saved")


def sets_page(
    request: Request,
    context: Context,
    form: Mapping[str, str],
    **outcome: object,
) -> Response:
    values = {"sets": store.all_sets(context), "zones": sorted(known_time_zones()), "form": form}
    here = request.url.replace(path="/operator/detectors")
    return render(
        request, "measuring/detectors/sets.html", status=None, here=here, **values, **outcome
    )


def _slowest_date(survey: Survey) -> dt.date:
    """The date of the worst moment, which is the one most worth a look."""
    speed_kmh = np.nan_to_num(quantile(survey.quality.cleaned.speed_kmh.T, 0.25), nan=np.inf)
    return survey.calendar.moment(int(survey.readings.starts_min[speed_kmh.argmin()])).date()
