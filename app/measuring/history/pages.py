"""Forecast from a set's history, and test the forecast."""

import datetime as dt
import re
from collections.abc import Mapping
from functools import partial

from fastapi import Request, Response

from app.base.access.guards import console_pages
from app.base.context import Context
from app.base.files.typed import filled, typed_date
from app.base.jobs.requests import as_job
from app.base.problems import REFUSALS, faults_of
from app.base.web.dependencies import Fields, Running
from app.base.web.languages import language_of
from app.base.web.replies import see_other
from app.forecasting.corridors.corridor import Corridor
from app.forecasting.corridors.service import all_corridors, corridor_named
from app.forecasting.publishing.pages import preview_page
from app.forecasting.publishing.service import publish
from app.measuring.detectors import store
from app.measuring.detectors.parameters import SetId
from app.measuring.detectors.set_forms import options_from, set_page
from app.measuring.history import plots, service
from app.measuring.history.hindcast import run_hindcast
from app.measuring.history.schemas import MOST_DATES_AT_ONCE, HindcastOptions, HistoryOptions
from models.errors import InputError, Message

router = console_pages()


@router.get("/detectors/{set}/forecast")
def forecast_form(request: Request, context: Running, set_id: SetId) -> Response:
    return _forecast_page(request, context, set_id, request.query_params, [])


@router.post("/detectors/{set}/forecast")
@as_job(Message("Forecasting from history"))
def forecast(request: Request, context: Running, set_id: SetId, form: Fields) -> Response:
    action = form.pop("action", "")
    try:
        corridor = corridor_named(context, form.get("corridor", ""))
        if action == "actuals":
            service.store_measured(context, corridor, set_id)
            return see_other(f"/operator/corridors/{corridor.id}/scores?done=saved")
        picked = [
            typed_date(text, "days") for text in re.findall(r"[^\s,;、，]+", form.get("days", ""))
        ]
        options = options_from(HistoryOptions, form, days=picked)
        learnt = service.learn_baselines(context, corridor, set_id, _dates(form), options)
        if action != "publish":
            return preview_page(
                request, context, corridor.id, learnt.drafts, learnt.notes, form, request.url.path
            )
        publish(context, corridor.id, learnt.drafts)
    except REFUSALS as error:
        return _forecast_page(request, context, set_id, form, list(faults_of(error)))
    return see_other(f"/operator/corridors/{corridor.id}?done=published")


@router.get("/detectors/{set}/hindcast")
@as_job(Message("Hindcast"))
def hindcast(request: Request, context: Running, set_id: SetId) -> Response:
    survey, form = store.load_survey(context, set_id), dict(request.query_params)
    page = partial(
        set_page, request, "history/hindcast", set_id, form, corridors=_corridors(context, set_id)
    )
    if not (dates := [name for name in ("from", "train_until") if name in form]):
        return page([], reply=None)
    try:
        typed = {name: typed_date(text, name) for name, text in filled(form, dates).items()}
        options = options_from(HindcastOptions, form, **typed)
        corridor = corridor_named(context, options.corridor) if options.corridor else None
        reply = run_hindcast(survey, options, corridor)
    except REFUSALS as error:
        return page(list(faults_of(error)), reply=None)
    charts = plots.HindcastCharts(reply, survey.timezone, language_of(request))
    return page([], reply=reply, charts=charts)


def _dates(form: Mapping[str, str]) -> list[dt.date]:
    first = typed_date(form.get("date", ""), "date")
    last = typed_date(form["until"], "until") if form.get("until") else first
    if not 0 <= (last - first).days < MOST_DATES_AT_ONCE:
        raise InputError(
            "The last date must be within %(days)s days after the first.",
            field="until",
            days=MOST_DATES_AT_ONCE - 1,
        )
    return [first + dt.timedelta(days) for days in range((last - first).days + 1)]


def _forecast_page(
    request: Request, context: Context, set_id: str, form: Mapping[str, str], errors: list[object]
) -> Response:
    corridors = _corridors(context, set_id)
    form = {
        "corridor": next((corridor.id for corridor in corridors if corridor.set_id == set_id), ""),
        **form,
    }
    return set_page(request, "history/forecast", set_id, form, errors, corridors=corridors)


def _corridors(context: Context, set_id: str) -> list[Corridor]:
    known = store.get_set(context, set_id)
    with context.database.read() as session:
        return [
            corridor
            for corridor in all_corridors(session)
            if corridor.spec.timezone == known.timezone
        ]
