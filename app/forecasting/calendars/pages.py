"""A corridor's calendar: the operator's entries, and the year that they give."""

import datetime as dt
from collections.abc import Mapping, Sequence
from itertools import groupby
from typing import Annotated, NamedTuple

from fastapi import Form, Request, Response
from pydantic import ValidationError

from app.base.access.guards import console_pages
from app.base.context import Context
from app.base.files.typed import filled, typed_date
from app.base.problems import REFUSALS, Faults, faults_of
from app.base.web.dependencies import CorridorId, Fields, MaybeFile, Running, upload_of
from app.base.web.languages import language_of
from app.base.web.rendering import render
from app.base.web.replies import csv_download, see_other
from app.forecasting.calendars.files import calendar_file, sample_calendar
from app.forecasting.calendars.schemas import CalendarFileOptions
from app.forecasting.calendars.service import add_entries, add_file, remove_entry
from app.forecasting.corridors.calendar import RoadCalendar
from app.forecasting.corridors.calendar_entries import CalendarEntry
from app.forecasting.corridors.service import corridor_named
from models.errors import InputError, Message

router = console_pages()


class Run(NamedTuple):
    """Days in a row that differ from an ordinary week in the same way."""

    first: dt.date
    last: dt.date
    title: str | None
    is_off: bool


@router.get("/corridors/{id}/calendar")
def calendar_page(request: Request, context: Running, corridor_id: CorridorId) -> Response:
    return _page(request, context, corridor_id, {})


@router.post("/corridors/{id}/calendar")
def add_entry(
    request: Request, context: Running, corridor_id: CorridorId, form: Fields
) -> Response:
    try:
        add_entries(context, corridor_id, [_typed_entry(form)])
    except REFUSALS as error:
        faults = faults_of(error)
        for fault in faults:
            fault.field = {"name": "name.en", "kind": "entry_kind"}.get(fault.field, fault.field)
        return _page(request, context, corridor_id, form, errors=faults)
    return _saved(corridor_id)


@router.post("/corridors/{id}/calendar/file")
def upload_file(
    request: Request,
    context: Running,
    corridor_id: CorridorId,
    form: Fields,
    file: MaybeFile = None,
) -> Response:
    try:
        options = CalendarFileOptions.model_validate(filled(form, CalendarFileOptions.model_fields))
        upload = upload_of(file)
        add_file(context, corridor_id, upload, options)
    except REFUSALS as error:
        return _page(request, context, corridor_id, form, errors=faults_of(error))
    return _page(request, context, corridor_id, {}, file_notes=upload.notes)


@router.post("/corridors/{id}/calendar/remove")
def remove(
    context: Running, corridor_id: CorridorId, entry: Annotated[str, Form()] = ""
) -> Response:
    """The entry is posted whole, since its place in the list may have changed meanwhile."""
    try:
        unwanted = CalendarEntry.model_validate_json(entry)
    except ValidationError:
        raise InputError("The entry could not be read. Please reload the page.") from None
    remove_entry(context, corridor_id, unwanted)
    return _saved(corridor_id)


@router.get("/corridors/{id}/calendar/file")
def download(context: Running, corridor_id: CorridorId, sample: bool = False) -> Response:
    corridor = corridor_named(context, corridor_id)
    if sample:
        year = corridor.date_at(context.now()).year
        return csv_download("sample-calendar.csv", sample_calendar(year))
    return csv_download("calendar.csv", calendar_file(corridor.spec.calendar))


def _typed_entry(form: Mapping[str, str]) -> CalendarEntry:
    given = filled(form)
    first = typed_date(given.get("first", ""), "first")
    fields = {
        "first": first,
        "last": typed_date(given["last"], "last") if "last" in given else first,
        "name": {code: given.get(f"name.{code}") for code in ("en", "ja")},
        "yearly": "yearly" in given,
    }
    return CalendarEntry.model_validate(fields | filled(form, ["kind"], "entry_"))


def _saved(corridor_id: str) -> Response:
    return see_other(f"/operator/corridors/{corridor_id}/calendar?done=saved")


def _page(
    request: Request,
    context: Context,
    corridor_id: str,
    form: Mapping[str, str],
    errors: Faults = (),
    file_notes: Sequence[Message] | None = None,
) -> Response:
    corridor = corridor_named(context, corridor_id)
    calendar, today = RoadCalendar.of(corridor.spec), corridor.date_at(context.now())
    return render(
        request,
        "forecasting/calendars/calendar.html",
        here=request.url.replace(path=f"/operator/corridors/{corridor.id}/calendar"),
        corridor=corridor,
        form=form,
        region=calendar.region,
        note=calendar.note(today.year),
        runs=_coming_runs(calendar, today, language_of(request).code),
        errors=errors,
        file_notes=file_notes,
    )


def _coming_runs(calendar: RoadCalendar, today: dt.date, language: str) -> list[Run]:
    days = (calendar.day(today + dt.timedelta(ahead)) for ahead in range(365))
    runs = []
    for (title, is_off, is_usual), group in groupby(
        days, lambda d: (calendar.title(d.date, language), d.is_off, d.is_usual)
    ):
        if not is_usual:
            dates = [day.date for day in group]
            runs.append(Run(dates[0], dates[-1], title, is_off))
    return runs
