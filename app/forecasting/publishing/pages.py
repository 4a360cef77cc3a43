"""Enter or upload baselines, preview them, and publish."""

import datetime as dt
from collections.abc import Mapping, Sequence
from typing import Annotated

from fastapi import Form, Request, Response
from pydantic import Field, TypeAdapter, ValidationError

from app.base.access.guards import console_pages
from app.base.context import Context
from app.base.fields import Date
from app.base.files.clocks import parse_clock, parse_clock_span
from app.base.files.numbers import parse_number
from app.base.files.typed import filled, typed, typed_date
from app.base.problems import REFUSALS, Faults, faults_of
from app.base.web.dependencies import CorridorId, Fields, MaybeFile, PathDate, Running, upload_of
from app.base.web.languages import language_of
from app.base.web.rendering import render
from app.base.web.replies import csv_download, see_other
from app.forecasting.corridors.corridor import Corridor
from app.forecasting.corridors.service import corridor_named
from app.forecasting.forecasts.baselines import BaselineSpec
from app.forecasting.forecasts.day_view import DayView
from app.forecasting.publishing import service
from app.forecasting.publishing.announcements import announced_queue
from app.forecasting.publishing.baseline_files import MOST_DATES, read_baselines
from app.forecasting.publishing.drafts import Drafts, draft_of
from app.forecasting.publishing.heads import bottleneck_named
from app.forecasting.publishing.preview import DatePreview
from app.forecasting.publishing.samples import SampleKind, sample_file
from app.forecasting.publishing.schemas import FileOptions
from models.errors import InputError, Message

router = console_pages()
_DRAFTS = TypeAdapter[dict[dt.date, BaselineSpec]](
    Annotated[dict[Date, BaselineSpec], Field(min_length=1, max_length=MOST_DATES)]
)


@router.get("/corridors/{id}/publish")
def publish_form(request: Request, context: Running, corridor_id: CorridorId) -> Response:
    return _form_page(request, corridor_named(context, corridor_id), request.query_params)


@router.post("/corridors/{id}/publish/announcement")
def preview_announcement(
    request: Request, context: Running, corridor_id: CorridorId, form: Fields
) -> Response:
    corridor = corridor_named(context, corridor_id)
    try:
        date = typed_date(form.get("date", ""), "date")
        head = bottleneck_named(corridor.bottleneck_names, form.get("bottleneck", ""), "bottleneck")
        queue = announced_queue(
            typed(form.get("start", ""), parse_clock, "start"),
            typed(form.get("peak", ""), parse_clock_span, "peak"),
            typed(form.get("peak_km", "").removesuffix("km"), parse_number, "peak_km"),
            typed(form.get("end", ""), parse_clock, "end"),
        )
        drafts, keep = {date: draft_of(corridor, {head: queue})}, not form.get("clear_others")
        return preview_page(request, context, corridor.id, drafts, form=form, keep_others=keep)
    except REFUSALS as error:
        return _form_page(request, corridor, form, errors=faults_of(error))


@router.post("/corridors/{id}/publish/file")
def preview_file(
    request: Request,
    context: Running,
    corridor_id: CorridorId,
    form: Fields,
    file: MaybeFile = None,
) -> Response:
    corridor = corridor_named(context, corridor_id)
    form.pop("file", None)
    try:
        pairs = [line for line in form.get("map_head", "").splitlines() if line.strip()]
        options = FileOptions.model_validate(filled(form) | {"map_head": pairs})
        upload = upload_of(file)
        drafts, keep = read_baselines(corridor, upload, options), not options.clear_others
        return preview_page(
            request,
            context,
            corridor.id,
            drafts,
            form=form,
            keep_others=keep,
            file_notes=upload.notes,
        )
    except REFUSALS as error:
        faults = faults_of(error)
        for fault in faults:
            fault.field = "file_bottleneck" if fault.field == "bottleneck" else fault.field
        return _form_page(request, corridor, form, errors=faults)


@router.post("/corridors/{id}/publish")
def publish(
    context: Running,
    corridor_id: CorridorId,
    drafts: Annotated[str, Form()] = "",
    keep_others: Annotated[bool, Form()] = False,
) -> Response:
    try:
        baselines = _DRAFTS.validate_json(drafts)
    except ValidationError:
        raise InputError("The preview could not be read. Please start again.") from None
    service.publish(context, corridor_id, baselines, keep_others=keep_others)
    first, *others = baselines
    page = "" if others else f"/dates/{first}"
    return see_other(f"/operator/corridors/{corridor_id}{page}?done=published")


@router.post("/corridors/{id}/dates/{date}/withdraw")
def withdraw(context: Running, corridor_id: CorridorId, date: PathDate) -> Response:
    service.withdraw_baseline(context, corridor_id, date)
    return see_other(f"/operator/corridors/{corridor_id}?done=saved")


@router.get("/corridors/{id}/samples/{kind}")
def sample(
    context: Running, corridor_id: CorridorId, kind: SampleKind, date: Date | None = None
) -> Response:
    corridor = corridor_named(context, corridor_id)
    return csv_download(f"sample-{kind}.csv", sample_file(corridor, kind, date, context.now()))


def preview_page(
    request: Request,
    context: Context,
    corridor_id: str,
    drafts: Drafts,
    notes: Sequence[Message] = (),
    form: Mapping[str, str] | None = None,
    form_path: str = "",
    *,
    keep_others: bool = False,
    file_notes: Sequence[Message] = (),
) -> Response:
    """Nothing is stored yet: the drafts travel in the page, to be posted back.

    `form_path` is where they were made, if not on the corridor's Publish page. Such drafts are
    too large to travel, so their form is posted there again instead.
    """
    revised = service.publish(context, corridor_id, drafts, preview=True, keep_others=keep_others)
    corridor, language = corridor_named(context, corridor_id), language_of(request)
    posted = (
        {**(form or {}), "action": "publish"}
        if form_path
        else {"drafts": _DRAFTS.dump_json(dict(drafts), exclude_none=True).decode()}
    )
    form_path = form_path or f"/operator/corridors/{corridor.id}/publish"
    form_url = request.url.replace(path=form_path, query="")
    form_url = form_url.include_query_params(**form or {})
    return render(
        request,
        "forecasting/publishing/preview.html",
        here=form_url,
        back=f"{form_url.path}?{form_url.query}",
        corridor=corridor,
        dates=[
            DatePreview(DayView(forecast, *each.baseline.trip_on(corridor.model), language), each)
            for forecast, each in revised
        ],
        keep_others=keep_others,
        today=corridor.date_at(context.now()),
        notes=notes,
        file_notes=file_notes,
        form_path=form_path,
        posted=posted,
    )


def _form_page(
    request: Request, corridor: Corridor, form: Mapping[str, str], errors: Faults = ()
) -> Response:
    here = request.url.replace(path=f"/operator/corridors/{corridor.id}/publish")
    return render(
        request,
        "forecasting/publishing/form.html",
        here=here,
        corridor=corridor,
        form=form,
        errors=errors,
    )
