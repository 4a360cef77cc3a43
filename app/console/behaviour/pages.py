"""The console's behaviour pages: the costs, how advice is taken, and learning from actuals."""

from fastapi import Request, Response

from app.base.access.guards import console_pages
from app.base.jobs.requests import as_job
from app.base.problems import Problem
from app.base.web.dependencies import CorridorId, Running
from app.base.web.rendering import render
from app.base.web.replies import see_other
from app.console.behaviour.learning import adopt_learnt, learning
from app.drivers.advice.service import ROWS_SEARCHED, advice_given
from app.forecasting.choices.costs import adopt_fit, costs_in_use, forget_fit, latest_fit
from app.forecasting.choices.schemas import Costs
from app.forecasting.corridors.service import get_road, road_named
from models.errors import Message

router = console_pages()


@router.get("/corridors/{id}/behaviour")
def behaviour(request: Request, context: Running, corridor_id: CorridorId) -> Response:
    with context.database.read() as session:
        road = get_road(session, corridor_id)
        in_use, fit = costs_in_use(session, road), latest_fit(session, road, context.now())
        advised = [each for each in advice_given(session, road) if each.alternatives]
    return render(
        request,
        "console/behaviour/costs.html",
        road=road,
        in_use=in_use,
        fit=fit if isinstance(fit, Costs) else None,
        why_no_fit=fit,
        advised=advised,
        searched=ROWS_SEARCHED,
    )


@router.post("/corridors/{id}/behaviour/fit")
def post_fit(context: Running, corridor_id: CorridorId) -> Response:
    adopt_fit(context, corridor_id)
    return _saved(corridor_id, "behaviour")


@router.post("/corridors/{id}/behaviour/reset")
def post_reset(context: Running, corridor_id: CorridorId) -> Response:
    forget_fit(context, corridor_id)
    return _saved(corridor_id, "behaviour")


@router.get("/corridors/{id}/behaviour/learning")
@as_job(Message("Learning from actuals"))
def learning_page(request: Request, context: Running, corridor_id: CorridorId) -> Response:
    road, found, why_not = road_named(context, corridor_id), None, None
    try:
        found = learning(context, corridor_id)
    except Problem as problem:
        why_not = problem.message
    return render(
        request, "console/behaviour/learning.html", road=road, found=found, why_not=why_not
    )


@router.post("/corridors/{id}/behaviour/learning")
@as_job(Message("Learning from actuals"))
def post_learnt(context: Running, corridor_id: CorridorId) -> Response:
    adopt_learnt(context, corridor_id)
    return _saved(corridor_id, "parameters")


def _saved(corridor_id: str, page: str) -> Response:
    return see_other(f"/operator/corridors/{corridor_id}/{page}?done=saved")
