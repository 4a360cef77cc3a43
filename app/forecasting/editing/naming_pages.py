"""The page that names a corridor and its places, by form or from a table."""

import re
from collections.abc import Mapping, Sequence
from itertools import count, takewhile

from fastapi import Request, Response

from app.base.access.guards import console_pages
from app.base.files.spelling import tidy
from app.base.files.titles import KM_PER_MILE
from app.base.files.typed import number_or_text
from app.base.problems import REFUSALS, faults_of
from app.base.web.dependencies import CorridorId, Fields, MaybeFile, Running, upload_of
from app.base.web.rendering import render
from app.base.web.replies import see_other
from app.forecasting.corridors.names import Name
from app.forecasting.corridors.road import Road
from app.forecasting.corridors.schemas import Interchange
from app.forecasting.corridors.service import road_named
from app.forecasting.editing.default_names import bottleneck_name, is_default, without_leftover
from app.forecasting.editing.interchange_files import added_to, read_interchanges
from app.forecasting.editing.naming import Extent, NamedInterchange, Names, named, save_names
from app.forecasting.slot_files.choices import RoadChoices

router = console_pages()
_SPARE_ROWS, _MORE_ROWS, _MOST_ROWS = 4, 10, 200
_PARTS = ("name.en", "name.ja", "km", "id")


@router.get("/corridors/{id}/names")
def names_form(request: Request, context: Running, corridor_id: CorridorId) -> Response:
    road = road_named(context, corridor_id)
    stops = sorted(road.spec.interchanges, key=lambda stop: float(road.model.along_km(stop.km)))
    form = _row_fields(stops)
    if road.spec.name != Name(en=road.id, ja=road.id):
        form |= _name_fields("name", road.spec.name)
    for each in road.spec.bottlenecks:
        if not is_default(each.name, each.km, stops):
            form |= _name_fields(f"bottlenecks.{each.id}", each.name)
    return _page(request, road, form | {"set": request.query_params.get("set", "")})


@router.post("/corridors/{id}/names")
def save(
    request: Request,
    context: Running,
    corridor_id: CorridorId,
    fields: Fields,
    file: MaybeFile = None,
) -> Response:
    """A table only fills the form in, so that it is looked over before it is saved."""
    road, form = road_named(context, corridor_id), _without_blank_rows(fields)
    try:
        if "read" in form or (file and file.filename):
            upload = upload_of(file)
            choices = RoadChoices(**{name: form.get(name, "") for name in RoadChoices.model_fields})
            listed = read_interchanges(road.spec, upload, choices)
            stops, notes = added_to(named(road.spec, _names(road, form)), listed)
            others = {k: v for k, v in form.items() if not k.startswith("interchanges.")}
            filled = others | _row_fields(stops)
            return _page(request, road, filled, notes=notes, file_notes=upload.notes)
        if "more" in form:
            return _page(request, road, form, spare=_MORE_ROWS)
        save_names(context, road, _names(road, form))
    except REFUSALS as error:
        faults = faults_of(error)
        for fault in faults:
            fault.field = re.sub(r"(^|\.)name$", r"\g<0>.en", fault.field)
        return _page(request, road, form, status=422, errors=faults)
    if re.fullmatch(r"\w[\w.-]*", set_id := form.get("set", "")):
        return see_other(f"/operator/detectors/{set_id}/forecast?corridor={road.id}&done=saved")
    return see_other(f"/operator/corridors/{road.id}/names?done=saved")


def _page(
    request: Request,
    road: Road,
    form: Mapping[str, str],
    spare: int = _SPARE_ROWS,
    status: int = 200,
    **outcome: object,
) -> Response:
    stops = road.spec.interchanges
    return render(
        request,
        "forecasting/editing/names.html",
        status=status,
        here=None,
        road=road,
        form=form,
        rows=_row_count(form) + spare,
        extent=Extent.of(road.spec),
        defaults={each.id: bottleneck_name(each.km, stops) for each in road.spec.bottlenecks},
        **outcome,
    )


def _names(road: Road, form: Mapping[str, str]) -> Names:
    def name(path: str) -> dict[str, str]:
        texts = {code: form.get(f"{path}.{code}", "").strip() for code in ("en", "ja")}
        return {code: text for code, text in texts.items() if text}

    stops = [
        {
            "name": without_leftover(name(f"interchanges.{row}.name")),
            "km": _post_km(form[f"interchanges.{row}.km"]),
            "id": form[f"interchanges.{row}.id"].strip() or None,
        }
        for row in range(_row_count(form))
    ]
    bottlenecks = {
        each.id: name(f"bottlenecks.{each.id}") or bottleneck_name(each.km, ())
        for each in road.spec.bottlenecks
    }
    document = {"name": name("name") or None, "interchanges": stops, "bottlenecks": bottlenecks}
    return Names.model_validate(document)


def _post_km(text: str) -> float | str:
    number, miles = re.subn(r"(?i) ?mi(les?)?$", "", tidy(text))
    post = number_or_text(re.sub(r"(?i) ?k[mp]$", "", number))
    return round(post * KM_PER_MILE, 3) if miles and not isinstance(post, str) else post


def _name_fields(path: str, name: Name) -> dict[str, str]:
    return {f"{path}.en": name.en or "", f"{path}.ja": name.ja or ""}


def _row_fields(stops: Sequence[Interchange | NamedInterchange]) -> dict[str, str]:
    fields: dict[str, str] = {}
    for row, stop in enumerate(stops):
        texts = (stop.name.en, stop.name.ja, f"{stop.km:.10g}", stop.id)
        fields |= {f"interchanges.{row}.{k}": v or "" for k, v in zip(_PARTS, texts, strict=True)}
    return fields


def _row_count(form: Mapping[str, str]) -> int:
    return len(list(takewhile(lambda row: f"interchanges.{row}.km" in form, count())))


def _without_blank_rows(fields: Mapping[str, str]) -> dict[str, str]:
    """A row with no name and no post is removed, whatever its id."""
    form = {name: text for name, text in fields.items() if not name.startswith("interchanges.")}
    rows = (
        [fields.get(f"interchanges.{row}.{part}", "") for part in _PARTS]
        for row in range(min(_row_count(fields), _MOST_ROWS))
    )
    for row, texts in enumerate(texts for texts in rows if "".join(texts[:3]).strip()):
        form |= {f"interchanges.{row}.{k}": v for k, v in zip(_PARTS, texts, strict=True)}
    return form
