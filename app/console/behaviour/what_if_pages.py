"""The what-if page. Its form is the address, so a scenario can be bookmarked."""

import datetime as dt
from collections.abc import Mapping

from fastapi import Request, Response

from app.base.access.guards import console_pages
from app.base.context import Context
from app.base.fields import Date
from app.base.files.typed import filled, number_or_text
from app.base.problems import REFUSALS, Faults, faults_of
from app.base.web.dependencies import CorridorId, Fields, Running
from app.base.web.languages import language_of
from app.base.web.rendering import render
from app.console.behaviour.charts import what_if_charts
from app.console.behaviour.schemas import WhatIf
from app.console.behaviour.what_if import what_if
from app.forecasting.choices.costs import costs_in_use
from app.forecasting.choices.schemas import BehaviourChoices
from app.forecasting.corridors.corridor import Corridor
from app.forecasting.corridors.service import load_corridor
from app.forecasting.corridors.timetable import Timetable
from app.forecasting.forecasts.service import get_forecast, published_dates
from app.forecasting.incidents.form import span_fields, typed_drop
from app.forecasting.incidents.pages import back_to_what_if
from app.forecasting.incidents.service import apply_drop, drops_since

router = console_pages()
_DROP = "capacity_drops.0."


@router.get("/corridors/{id}/what-if")
def what_if_page(
    request: Request, context: Running, corridor_id: CorridorId, date: Date | None = None
) -> Response:
    return _page(request, context, corridor_id, date, dict(request.query_params), [])


@router.post("/corridors/{id}/what-if")
def post_drop(
    request: Request, context: Running, corridor_id: CorridorId, date: Date, form: Fields
) -> Response:
    try:
        apply_drop(context, corridor_id, typed_drop(form, date, _DROP))
    except REFUSALS as error:
        return _page(request, context, corridor_id, date, form, faults_of(error))
    return back_to_what_if(corridor_id, date)


def _page(
    request: Request,
    context: Context,
    corridor_id: str,
    date: dt.date | None,
    form: dict[str, str],
    errors: Faults,
) -> Response:
    now = context.now()
    with context.database.read() as session:
        corridor = load_corridor(session, corridor_id)
        today = corridor.date_at(now)
        dates = sorted({*published_dates(session, corridor, today), *([date] if date else [])})
        date = date or next(iter(dates), None)
        forecast = get_forecast(session, corridor, date) if date else None
        costs = costs_in_use(session, corridor)
        drops = drops_since(session, corridor, min(date or today, today))
    reply, charts = None, []
    if forecast:
        try:
            reply = what_if(
                context, corridor.id, forecast.date, _read(form, corridor, forecast.timetable)
            )
        except REFUSALS as error:
            errors = faults_of(error)
        else:
            charts = what_if_charts(reply, forecast.timetable, language_of(request))
            tolls = zip(forecast.timetable.slots, reply.tolls or (), strict=False)
            form |= {f"toll-{slot.key}": f"{toll:.10g}" if toll else "" for slot, toll in tolls}
    return render(
        request,
        "console/behaviour/what_if.html",
        errors=errors,
        corridor=corridor,
        dates=dates,
        forecast=forecast,
        costs=costs,
        drops=drops,
        form=form,
        has_drop=bool(span_fields(form, _DROP)),
        reply=reply,
        charts=charts,
        now=now,
    )


def _read(form: Mapping[str, str], corridor: Corridor, timetable: Timetable) -> WhatIf:
    def numbers(prefix: str, *names: str) -> dict[str, object]:
        return {name: number_or_text(text) for name, text in filled(form, names, prefix).items()}

    entry, exit = corridor.trip_ends(form.get("entry"), form.get("exit"))
    wanted: dict[str, object] = {
        "entry": entry,
        "exit": exit if form.get("exit") else corridor.model.whole_road[1],
        "behaviour": numbers("behaviour.", *BehaviourChoices.model_fields),
        "capacity_drops": [drop] if (drop := span_fields(form, _DROP)) else [],
    }
    if "suggest" in form:
        wanted["suggest_tolls"] = numbers("suggest_tolls.", "cap") | {
            "as_reward": "as_reward" in form
        }
    elif tolls := numbers("toll-", *(slot.key for slot in timetable.slots)):
        wanted["tolls"] = [tolls.get(slot.key, 0) for slot in timetable.slots]
    return WhatIf.model_validate(wanted)
