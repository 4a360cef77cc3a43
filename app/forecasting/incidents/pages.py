"""Enter an incident or roadworks, end it, or lift it."""

import datetime as dt
from collections.abc import Mapping
from typing import Literal

from fastapi import Request, Response

from app.base.access.guards import console_pages
from app.base.context import Context
from app.base.fields import Date
from app.base.problems import REFUSALS, faults_of
from app.base.web.dependencies import CorridorId, Fields, RowNumber, Running
from app.base.web.rendering import render
from app.base.web.replies import see_other
from app.forecasting.corridors.service import load_corridor
from app.forecasting.forecasts.service import published_dates
from app.forecasting.incidents.form import typed_drop
from app.forecasting.incidents.service import apply_drop, drops_since, end_drop, lift_drop

router = console_pages()


@router.get("/corridors/{id}/incidents")
def incidents(request: Request, context: Running, corridor_id: CorridorId) -> Response:
    return _page(request, context, corridor_id, request.query_params)


@router.post("/corridors/{id}/incidents")
def add_incident(
    request: Request, context: Running, corridor_id: CorridorId, form: Fields
) -> Response:
    try:
        apply_drop(context, corridor_id, typed_drop(form, form.get("date", "")))
    except REFUSALS as error:
        return _page(request, context, corridor_id, form, errors=faults_of(error))
    return _back(corridor_id, "incidents?")


@router.post("/corridors/{id}/incidents/{number}/{action}")
@router.post("/corridors/{id}/what-if/drops/{number}/{action}")
def stop_incident(
    request: Request,
    context: Running,
    corridor_id: CorridorId,
    number: RowNumber,
    action: Literal["end", "lift"],
    date: Date | None = None,
) -> Response:
    """`date` is that of the page on which the button stood, which is shown again."""
    (end_drop if action == "end" else lift_drop)(context, corridor_id, number)
    if "/what-if/drops/" in request.url.path:
        return back_to_what_if(corridor_id, date)
    return _back(corridor_id, f"dates/{date}?" if date else "incidents?")


def back_to_what_if(corridor_id: str, date: dt.date | None) -> Response:
    return _back(corridor_id, f"what-if?date={date}&" if date else "what-if?")


def _back(corridor_id: str, page: str) -> Response:
    return see_other(f"/operator/corridors/{corridor_id}/{page}done=published")


def _page(
    request: Request,
    context: Context,
    corridor_id: str,
    form: Mapping[str, str],
    **outcome: object,
) -> Response:
    now = context.now()
    with context.database.read() as session:
        corridor = load_corridor(session, corridor_id)
        today = corridor.date_at(now)
        dates, drops = (
            published_dates(session, corridor, today),
            drops_since(session, corridor, today),
        )
    usual = {"start": f"{corridor.local(now):%H:%M}"} if today in dates else {}
    values = {
        "corridor": corridor,
        "dates": dates,
        "drops": drops,
        "now": now,
        "form": {**usual, **form},
    }
    return render(
        request, "forecasting/incidents/list.html", status=None, here=None, **values, **outcome
    )
