"""Let a corridor follow its detectors, and see how that goes."""

from collections.abc import Mapping

from fastapi import Request, Response

from app.base.access.guards import console_pages
from app.base.context import Context
from app.base.fields import Date
from app.base.files.typed import number_or_text
from app.base.jobs.requests import as_job, runner_of
from app.base.problems import REFUSALS, Faults, faults_of
from app.base.web.dependencies import CorridorId, Fields, Running
from app.base.web.rendering import render
from app.base.web.replies import see_other
from app.forecasting.corridors.service import corridor_named
from app.forecasting.forecasts.pending import being_renewed
from app.measuring.detectors.store import all_sets
from app.measuring.live import service
from app.measuring.live.renewing import renew
from app.measuring.live.schemas import USUAL_DAYS_AHEAD, FollowingRequest
from models.errors import Message

router = console_pages()
_PATIENCE_S = 10


@router.get("/corridors/{id}/live")
def following(request: Request, context: Running, corridor_id: CorridorId) -> Response:
    return _page(request, context, corridor_id, request.query_params)


@router.post("/corridors/{id}/live")
def start(request: Request, context: Running, corridor_id: CorridorId, form: Fields) -> Response:
    wanted = {"set": form.get("set", ""), "days_ahead": number_or_text(form.get("days_ahead", ""))}
    try:
        service.follow(context, corridor_id, FollowingRequest.model_validate(wanted))
    except REFUSALS as error:
        return _page(request, context, corridor_id, form, errors=faults_of(error))
    runner_of(request).wait_until(lambda: corridor_id not in being_renewed(context), _PATIENCE_S)
    return see_other(f"/operator/corridors/{corridor_id}/live?done=saved")


@router.post("/corridors/{id}/live/stop")
def stop(context: Running, corridor_id: CorridorId) -> Response:
    service.stop_following(context, corridor_id)
    return see_other(f"/operator/corridors/{corridor_id}/live?done=saved")


@router.post("/corridors/{id}/renewals")
@as_job(Message("Forecasting from history"))
def renew_dates(context: Running, corridor_id: CorridorId, date: Date | None = None) -> Response:
    renew(context, corridor_id, date)
    page = f"/dates/{date}" if date else ""
    return see_other(f"/operator/corridors/{corridor_id}{page}?done=published")


def _page(
    request: Request,
    context: Context,
    corridor_id: str,
    form: Mapping[str, str],
    errors: Faults = (),
) -> Response:
    corridor, state = (
        corridor_named(context, corridor_id),
        service.find_following(context, corridor_id),
    )
    days_ahead = state.days_ahead if state else USUAL_DAYS_AHEAD
    return render(
        request,
        "measuring/live/following.html",
        corridor=corridor,
        state=state,
        today=corridor.date_at(context.now()),
        sets=[
            (each.id, each.id)
            for each in all_sets(context)
            if each.timezone == corridor.spec.timezone
        ],
        form={"set": corridor.set_id or "", "days_ahead": days_ahead, **form},
        errors=errors,
    )
