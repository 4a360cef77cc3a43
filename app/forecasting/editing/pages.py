"""Create and edit a corridor."""

import re

from fastapi import Request, Response

from app.base.access.guards import console_pages
from app.base.context import Context
from app.base.problems import REFUSALS, Faults, faults_of
from app.base.web.dependencies import CorridorId, Fields, Running, running
from app.base.web.rendering import render
from app.base.web.replies import see_other
from app.forecasting.corridors.calendar import RoadCalendar
from app.forecasting.corridors.corridor import Corridor
from app.forecasting.corridors.diagram import route_stops
from app.forecasting.corridors.schemas import EXAMPLE_CORRIDOR, CorridorSpec, known_time_zones
from app.forecasting.corridors.service import corridor_named
from app.forecasting.editing.form import CorridorForm
from app.forecasting.editing.service import save_corridor
from models.errors import InputError, Message
from models.forecast.chain import THROUGH_SHARE

router = console_pages()
_SPARE_ROWS = 2
_MORE_ROWS = 6


@router.get("/new-corridor")
def new_corridor_form(request: Request, context: Running, like: str = "") -> Response:
    """`like` names a corridor to start from, or "example"."""
    fields = {"timezone": "Asia/Tokyo", "slot_minutes": "60"}
    if like:
        spec = (
            CorridorSpec(**EXAMPLE_CORRIDOR)
            if like == "example"
            else corridor_named(context, like).spec
        )
        fields = CorridorForm.of(spec).fields | {"id": "", "like": like if spec.calendar else ""}
    return _page(request, None, CorridorForm.posted(fields))


@router.post("/new-corridor")
def create_corridor(request: Request, context: Running, form: Fields) -> Response:
    return _save(request, context, None, form)


@router.get("/corridors/{id}/edit")
def edit_form(request: Request, context: Running, corridor_id: CorridorId) -> Response:
    corridor = corridor_named(context, corridor_id)
    return _page(request, corridor, CorridorForm.of(corridor.spec))


@router.post("/corridors/{id}/edit")
def edit_corridor(
    request: Request, context: Running, corridor_id: CorridorId, form: Fields
) -> Response:
    return _save(request, context, corridor_named(context, corridor_id), form)


def _save(
    request: Request, context: Context, corridor: Corridor | None, fields: dict[str, str]
) -> Response:
    form = CorridorForm.posted(fields)
    if "more" in fields:
        return _page(request, corridor, form, spare=_MORE_ROWS)
    try:
        spec = form.spec()
        if not (corridor_id := corridor.id if corridor else spec.id):
            raise InputError("This is required.", field="id")
        if like := form.fields.get("like"):
            spec = spec.model_copy(update={"calendar": corridor_named(context, like).spec.calendar})
        save_corridor(context, corridor_id, spec, must_be_new=corridor is None)
    except REFUSALS as error:
        faults = faults_of(error)
        for fault in faults:
            fault.field = _field_on_page(fault.field)
        return _page(request, corridor, form, errors=faults)
    return see_other(f"/operator/corridors/{corridor_id}?done=saved")


def _page(
    request: Request,
    corridor: Corridor | None,
    form: CorridorForm,
    spare: int = _SPARE_ROWS,
    errors: Faults = (),
) -> Response:
    return render(
        request,
        "forecasting/editing/form.html",
        corridor=corridor,
        stops=route_stops(corridor) if corridor else [],
        form=form.fields,
        bottleneck_rows=max(form.rows("bottlenecks"), 1),
        through_share=THROUGH_SHARE,
        note=_holiday_note(form, running(request).now().year),
        section_rows=form.rows("sections") + spare,
        interchange_rows=max(form.rows("interchanges"), 2) + spare,
        zones=sorted(known_time_zones()),
        errors=errors,
    )


def _holiday_note(form: CorridorForm, year: int) -> Message | None:
    """A zone or a region that is mistyped has its own error."""
    zone, region = form.fields.get("timezone", ""), form.fields.get("holiday_region")
    return RoadCalendar(zone).note(year) if zone in known_time_zones() and not region else None


def _field_on_page(path: str) -> str:
    path = re.sub(r"(?<=background_vph)\..*", "", path)
    if path.endswith("name"):
        path += ".en"
    elif re.fullmatch(r"sections\.\d+", path):
        path += ".from_km"
    return path
