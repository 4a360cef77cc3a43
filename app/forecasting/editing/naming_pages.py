"""The page that names a corridor and its places, by form or from a table."""

import re
from collections.abc import Iterable, Mapping, Sequence

from fastapi import Request, Response

from app.base.access.guards import console_pages
from app.base.files.spelling import tidy
from app.base.files.titles import KM_PER_MILE
from app.base.files.typed import filled, number_or_text
from app.base.problems import REFUSALS, Faults, faults_of
from app.base.web.dependencies import CorridorId, Fields, MaybeFile, Running, upload_of
from app.base.web.rendering import render
from app.base.web.replies import see_other
from app.forecasting.corridors.corridor import Corridor
from app.forecasting.corridors.names import Name
from app.forecasting.corridors.schemas import Interchange
from app.forecasting.corridors.service import corridor_named
from app.forecasting.editing.default_names import bottleneck_name, is_default, without_leftover
from app.forecasting.editing.form_fields import flattened, rows_of
from app.forecasting.editing.interchange_files import added_to, read_interchanges
from app.forecasting.editing.naming import Extent, NamedInterchange, Names, named, save_names
from app.forecasting.slot_files.choices import RoadChoices
from models.errors import Message

router = console_pages()
_SPARE_ROWS, _MORE_ROWS, _MOST_ROWS = 4, 10, 200


@router.get("/corridors/{id}/names")
def names_form(request: Request, context: Running, corridor_id: CorridorId) -> Response:
    corridor = corridor_named(context, corridor_id)
    stops = sorted(
        corridor.spec.interchanges, key=lambda stop: float(corridor.model.along_km(stop.km))
    )
    form = _with_rows({}, map(_row, stops))
    if corridor.spec.name != Name(en=corridor.id, ja=corridor.id):
        form |= flattened(corridor.spec.name.model_dump(exclude_none=True), "name")
    for each in corridor.spec.bottlenecks:
        if not is_default(each.name, each.km, stops):
            form |= flattened(each.name.model_dump(exclude_none=True), f"bottlenecks.{each.id}")
    return _page(request, corridor, form | {"set": request.query_params.get("set", "")})


@router.post("/corridors/{id}/names")
def save(
    request: Request,
    context: Running,
    corridor_id: CorridorId,
    fields: Fields,
    file: MaybeFile = None,
) -> Response:
    """A table only fills the form in, so that it is looked over before it is saved."""
    corridor, form = corridor_named(context, corridor_id), _without_blank_rows(fields)
    try:
        if "read" in form or (file and file.filename):
            upload = upload_of(file)
            choices = RoadChoices(**filled(form, RoadChoices.model_fields))
            listed = read_interchanges(corridor.spec, upload, choices)
            stops, notes = added_to(named(corridor.spec, _names(corridor, form)), listed)
            read = _with_rows(form, map(_row, stops))
            return _page(request, corridor, read, notes=notes, file_notes=upload.notes)
        if "more" in form:
            return _page(request, corridor, form, spare=_MORE_ROWS)
        save_names(context, corridor, _names(corridor, form))
    except REFUSALS as error:
        faults = faults_of(error)
        for fault in faults:
            fault.field = re.sub(r"(^|\.)name$", r"\g<0>.en", fault.field)
        return _page(request, corridor, form, errors=faults)
    if re.fullmatch(r"\w[\w.-]*", set_id := form.get("set", "")):
        return see_other(f"/operator/detectors/{set_id}/forecast?corridor={corridor.id}&done=saved")
    return see_other(f"/operator/corridors/{corridor.id}/names?done=saved")


def _page(
    request: Request,
    corridor: Corridor,
    form: Mapping[str, str],
    spare: int = _SPARE_ROWS,
    errors: Faults = (),
    notes: Sequence[Message] = (),
    file_notes: Sequence[Message] | None = None,
) -> Response:
    stops = corridor.spec.interchanges
    return render(
        request,
        "forecasting/editing/names.html",
        corridor=corridor,
        form=form,
        rows=len(rows_of(form, "interchanges")) + spare,
        extent=Extent.of(corridor.spec),
        defaults={each.id: bottleneck_name(each.km, stops) for each in corridor.spec.bottlenecks},
        errors=errors,
        notes=notes,
        file_notes=file_notes,
    )


def _names(corridor: Corridor, form: Mapping[str, str]) -> Names:
    stops = [
        {
            "name": without_leftover(_name(row, "name")),
            "km": _post_km(row.get("km", "")),
            **filled(row, ["id"]),
        }
        for row in rows_of(form, "interchanges")
    ]
    bottlenecks = {
        each.id: _name(form, f"bottlenecks.{each.id}") or bottleneck_name(each.km, ())
        for each in corridor.spec.bottlenecks
    }
    document = {
        "name": _name(form, "name") or None,
        "interchanges": stops,
        "bottlenecks": bottlenecks,
    }
    return Names.model_validate(document)


def _name(fields: Mapping[str, str], path: str) -> dict[str, str]:
    return filled(fields, ("en", "ja"), f"{path}.")


def _post_km(text: str) -> float | str:
    number, miles = re.subn(r"(?i) ?mi(les?)?$", "", tidy(text))
    post = number_or_text(re.sub(r"(?i) ?k[mp]$", "", number))
    return round(post * KM_PER_MILE, 3) if miles and not isinstance(post, str) else post


def _row(stop: Interchange | NamedInterchange) -> dict[str, str]:
    return flattened(stop.model_dump(exclude_none=True)) | {"km": f"{stop.km:.10g}"}


def _with_rows(form: Mapping[str, str], rows: Iterable[dict[str, str]]) -> dict[str, str]:
    others = {name: text for name, text in form.items() if not name.startswith("interchanges.")}
    return others | flattened(list(rows), "interchanges")


def _without_blank_rows(fields: Mapping[str, str]) -> dict[str, str]:
    """A row with no name and no post is removed, whatever its id."""
    rows = rows_of(fields, "interchanges")[:_MOST_ROWS]
    return _with_rows(fields, (row for row in rows if filled(row, ("name.en", "name.ja", "km"))))
