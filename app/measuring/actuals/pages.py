"""Upload actuals, and read the scores."""

import math
from collections.abc import Sequence

from fastapi import Request, Response

from app.base.access.guards import console_pages
from app.base.context import Context
from app.base.files.typed import filled
from app.base.problems import REFUSALS, Faults, faults_of
from app.base.web.charts import Chart, Trace
from app.base.web.dependencies import (
    CorridorId,
    Entry,
    Exit,
    Fields,
    MaybeFile,
    PathDate,
    Running,
    upload_of,
)
from app.base.web.languages import Language, language_of
from app.base.web.rendering import render
from app.base.web.replies import see_other
from app.forecasting.corridors.service import load_corridor
from app.forecasting.corridors.timetable import Timetable
from app.forecasting.forecasts.day_view import clock_ticks
from app.measuring.actuals.files import import_actuals
from app.measuring.actuals.schemas import ActualsOptions, ScoredDate
from app.measuring.actuals.scores import all_scores, score_date
from app.measuring.actuals.service import delete_actuals
from models.errors import Message

router = console_pages()


@router.get("/corridors/{id}/scores")
def scores(request: Request, context: Running, corridor_id: CorridorId) -> Response:
    return _scores_page(request, context, corridor_id, {})


@router.post("/corridors/{id}/scores")
def upload_actuals(
    request: Request,
    context: Running,
    corridor_id: CorridorId,
    form: Fields,
    file: MaybeFile = None,
) -> Response:
    try:
        upload = upload_of(file)
        options = ActualsOptions.model_validate(filled(form, ActualsOptions.model_fields))
        import_actuals(context, corridor_id, upload, options)
    except REFUSALS as error:
        return _scores_page(request, context, corridor_id, form, errors=faults_of(error))
    return _scores_page(request, context, corridor_id, {}, file_notes=upload.notes)


@router.get("/corridors/{id}/scores/{date}")
def date_score(
    request: Request,
    context: Running,
    corridor_id: CorridorId,
    date: PathDate,
    entry: Entry = None,
    exit: Exit = None,
) -> Response:
    with context.database.read() as session:
        corridor = load_corridor(session, corridor_id)
        scored = score_date(session, corridor, date, entry, exit)
    charts = _charts(scored, corridor.timetable(date), language_of(request))
    return render(
        request, "measuring/actuals/date.html", corridor=corridor, scored=scored, charts=charts
    )


@router.post("/corridors/{id}/scores/{date}/delete")
def remove_actuals(context: Running, corridor_id: CorridorId, date: PathDate) -> Response:
    delete_actuals(context, corridor_id, date)
    return see_other(f"/operator/corridors/{corridor_id}/scores?done=saved")


def _scores_page(
    request: Request,
    context: Context,
    corridor_id: str,
    form: dict[str, str],
    errors: Faults = (),
    file_notes: Sequence[Message] | None = None,
) -> Response:
    with context.database.read() as session:
        corridor = load_corridor(session, corridor_id)
        scores = all_scores(session, corridor)
    return render(
        request,
        "measuring/actuals/scores.html",
        corridor=corridor,
        scores=scores,
        form=form,
        errors=errors,
        file_notes=file_notes,
    )


def _charts(scored: ScoredDate, timetable: Timetable, language: Language) -> list[Chart]:
    """The paper's Fig 14, and the queue's length if that was measured."""
    say, times = language.say, timetable.model.middles_min.tolist()

    def trace(label: str, name: str, style: str) -> Trace:
        values = [getattr(slot, name) for slot in scored.slots]
        return Trace(label, times, [math.nan if v is None else v for v in values], style=style)

    def chart(description: str, y_label: str, *traces: Trace) -> Chart:
        return Chart(description, traces, say("Time of joining"), y_label, clock_ticks(timetable))

    travel = chart(
        say("Travel time"),
        say("Minutes"),
        trace(say("Baseline"), "baseline_min", "reference"),
        trace(say("Revised"), "revised_min", "first"),
        trace(say("Actual"), "actual_min", "second"),
    )
    queue = chart(
        say("Queue length"),
        "km",
        trace(say("Revised"), "queue_km", "first"),
        trace(say("Actual"), "actual_queue_km", "second"),
    )
    return [travel] if scored.queue_mean_error_km is None else [travel, queue]
