"""The console's behaviour page: the costs, and how advice is taken."""

from fastapi import Request, Response

from app.base.access.guards import console_pages
from app.base.web.dependencies import CorridorId, Running
from app.base.web.rendering import render
from app.base.web.replies import see_other
from app.drivers.advice.service import ROWS_SEARCHED, advice_given
from app.forecasting.choices.costs import adopt_fit, costs_in_use, forget_fit, latest_fit
from app.forecasting.choices.schemas import Costs
from app.forecasting.corridors.service import load_corridor

router = console_pages()


@router.get("/corridors/{id}/behaviour")
def behaviour(request: Request, context: Running, corridor_id: CorridorId) -> Response:
    with context.database.read() as session:
        corridor = load_corridor(session, corridor_id)
        in_use, fit = costs_in_use(session, corridor), latest_fit(session, corridor, context.now())
        advised = [each for each in advice_given(session, corridor) if each.alternatives]
    return render(
        request,
        "console/behaviour/costs.html",
        corridor=corridor,
        in_use=in_use,
        fit=fit if isinstance(fit, Costs) else None,
        why_no_fit=fit,
        advised=advised,
        searched=ROWS_SEARCHED,
    )


@router.post("/corridors/{id}/behaviour/fit")
def post_fit(context: Running, corridor_id: CorridorId) -> Response:
    adopt_fit(context, corridor_id)
    return _saved(corridor_id)


@router.post("/corridors/{id}/behaviour/reset")
def post_reset(context: Running, corridor_id: CorridorId) -> Response:
    forget_fit(context, corridor_id)
    return _saved(corridor_id)


def _saved(corridor_id: str) -> Response:
    return see_other(f"/operator/corridors/{corridor_id}/behaviour?done=saved")
