"""The parameters of a corridor, or of one date."""

from collections.abc import Mapping

from fastapi import Request, Response

from app.base.access.guards import console_pages
from app.base.context import Context
from app.base.fields import Date
from app.base.files.typed import filled, number_or_text
from app.base.problems import REFUSALS, Faults, faults_of
from app.base.web.dependencies import CorridorId, Fields, Running
from app.base.web.rendering import render
from app.base.web.replies import see_other
from app.forecasting.corridors.schemas import ParameterChoices
from app.forecasting.corridors.service import corridor_named
from app.forecasting.publishing.parameters import get_parameters, set_parameters
from models.forecast.earned import trust_source

router = console_pages()


@router.get("/corridors/{id}/parameters")
def parameters_form(
    request: Request, context: Running, corridor_id: CorridorId, date: Date | None = None
) -> Response:
    return _page(request, context, corridor_id, date, None)


@router.post("/corridors/{id}/parameters")
def save_parameters(
    request: Request,
    context: Running,
    corridor_id: CorridorId,
    form: Fields,
    date: Date | None = None,
) -> Response:
    given = {name: number_or_text(text) for name, text in filled(form).items()}
    try:
        set_parameters(context, corridor_id, date, ParameterChoices.model_validate(given))
    except REFUSALS as error:
        return _page(request, context, corridor_id, date, form, errors=faults_of(error))
    page = f"/dates/{date}" if date else ""
    return see_other(f"/operator/corridors/{corridor_id}{page}?done=saved")


def _page(
    request: Request,
    context: Context,
    corridor_id: str,
    date: Date | None,
    form: Mapping[str, object] | None,
    errors: Faults = (),
) -> Response:
    current = get_parameters(context, corridor_id, date)
    return render(
        request,
        "forecasting/publishing/parameters.html",
        corridor=corridor_named(context, corridor_id),
        date=date,
        inherited=current.inherited,
        plain=current.inherited.stated,
        is_earned=trust_source(current.inherited) == "earned",
        form=current.chosen.model_dump(exclude_none=True) if form is None else form,
        errors=errors,
    )
