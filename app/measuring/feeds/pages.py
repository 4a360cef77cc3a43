"""A set's Feed page."""

import json
from collections.abc import Mapping, Sequence
from typing import Annotated
from urllib.parse import quote
from zoneinfo import ZoneInfo

from fastapi import File, Request, Response, UploadFile

from app.base.access.guards import console_pages
from app.base.access.schemas import NamedKeyRequest, NewPartnerKey
from app.base.context import Context
from app.base.files.typed import filled
from app.base.jobs.requests import as_job
from app.base.problems import REFUSALS, Faults, faults_of
from app.base.web.dependencies import Fields, RowNumber, Running
from app.base.web.rendering import render
from app.base.web.replies import see_other
from app.measuring.detectors import store
from app.measuring.detectors.formats.options import ReadOptions
from app.measuring.detectors.pages import sets_page
from app.measuring.detectors.parameters import UPLOAD_BYTES, SetId, uploads_of
from app.measuring.detectors.sets import create_set, save_set
from app.measuring.detectors.station_table import replace_stations
from app.measuring.feeds import fetching, keys, retiring
from app.measuring.feeds.api import READING_STATIONS, listed_stations
from app.measuring.feeds.schemas import INTERVALS_MIN, SetRequest, StationOptions
from app.measuring.feeds.sources import SECRETS, Source
from app.measuring.feeds.state import feed_state
from app.measuring.feeds.target import Target, target_of
from models.errors import Message

router = console_pages(most_bytes=UPLOAD_BYTES)


@router.post("/feeds")
def start_with_a_feed(request: Request, context: Running, form: Fields) -> Response:
    """Its fields are named apart from those of the import form on the same page."""
    set_id = form.get("new.set", "").strip()
    try:
        given = SetRequest.model_validate(filled(form, SetRequest.model_fields, "new."))
        create_set(context, set_id, given.timezone, given.interval_min)
    except REFUSALS as error:
        for fault in (faults := faults_of(error)):
            fault.field = f"new.{fault.field}"
        return sets_page(request, context, form, errors=faults)
    return _saved(set_id)


@router.get("/detectors/{set}/feed")
def feed(request: Request, context: Running, set_id: SetId) -> Response:
    return _page(request, context, set_id)


@router.post("/detectors/{set}/feed/interval")
def save_interval(request: Request, context: Running, set_id: SetId, form: Fields) -> Response:
    zone = store.get_set(context, set_id).timezone
    try:
        given = SetRequest.model_validate({"timezone": zone} | filled(form, ["interval_min"]))
        save_set(context, set_id, zone, given.interval_min)
    except REFUSALS as error:
        return _page(request, context, set_id, form, errors=faults_of(error))
    return _saved(set_id)


@router.post("/detectors/{set}/feed/keys")
def create_key(request: Request, context: Running, set_id: SetId, form: Fields) -> Response:
    try:
        created = keys.create_key(context, set_id, NamedKeyRequest(name=form.get("name", "")).name)
    except REFUSALS as error:
        return _page(request, context, set_id, form, errors=faults_of(error))
    return _page(request, context, set_id, created=created)


@router.post("/detectors/{set}/feed/keys/{number}/revoke")
def revoke_key(context: Running, set_id: SetId, number: RowNumber) -> Response:
    keys.revoke_key(context, set_id, number)
    return _saved(set_id)


@router.post("/detectors/{set}/feed/fetching")
def start_fetching(
    request: Request,
    context: Running,
    set_id: SetId,
    form: Fields,
    client_certificate: Annotated[list[UploadFile | str] | None, File()] = None,
) -> Response:
    """Secrets are not shown, so blank ones stay. A new address never gets the old ones."""
    given: dict[str, object] = {**filled(form, Source.model_fields)}
    given["options"] = filled(form, ReadOptions.model_fields, "options.")
    files = (each.file.read() for each in client_certificate or [] if not isinstance(each, str))
    if text := b"\n".join(files).decode("latin-1").strip():
        given |= {"client_certificate": text, "client_key": None}
    if "url" not in given and (old := fetching.source_of(context, set_id)):
        kept = {name: getattr(old, name) for name in SECRETS}
        given = kept | ({} if "header_name" in given else {"header_value": None}) | given
    try:
        fetching.start_fetching(context, set_id, Source.model_validate(given))
    except REFUSALS as error:
        return _page(request, context, set_id, form, errors=faults_of(error))
    return _saved(set_id)


@router.post("/detectors/{set}/feed/fetching/stop")
def stop_fetching(context: Running, set_id: SetId) -> Response:
    fetching.stop_fetching(context, set_id)
    return _saved(set_id)


@router.post("/detectors/{set}/feed/retire")
def retire_feed(context: Running, set_id: SetId) -> Response:
    retiring.retire_feed(context, set_id)
    return _saved(set_id)


@router.post("/detectors/{set}/feed/watch")
def watch_feed(context: Running, set_id: SetId) -> Response:
    retiring.watch_feed(context, set_id)
    return _saved(set_id)


@router.post("/detectors/{set}/feed/stations")
@as_job(READING_STATIONS)
def save_stations(
    request: Request,
    context: Running,
    set_id: SetId,
    form: Fields,
    file: Annotated[list[UploadFile] | None, File()] = None,
) -> Response:
    try:
        options = ReadOptions.model_validate(filled(form, StationOptions.model_fields))
        _, notes = replace_stations(context, set_id, uploads_of(file), options)
    except REFUSALS as error:
        return _page(request, context, set_id, form, errors=faults_of(error))
    return _page(request, context, set_id, station_notes=notes)


def _saved(set_id: str) -> Response:
    return see_other(f"/operator/detectors/{set_id}/feed?done=saved")


def _page(
    request: Request,
    context: Context,
    set_id: str,
    form: Mapping[str, str] | None = None,
    errors: Faults = (),
    created: NewPartnerKey | None = None,
    station_notes: Sequence[Message] | None = None,
) -> Response:
    if not (target := target_of(context, set_id)):
        raise store.no_set(set_id)
    state, source = feed_state(context, set_id), fetching.source_of(context, set_id)
    entries = _entries(target, source) | dict(form or {})
    return render(
        request,
        "measuring/feeds/feed.html",
        here=request.url.replace(path=f"/operator/detectors/{set_id}/feed"),
        set_id=set_id,
        state=state,
        zone=ZoneInfo(target.timezone),
        form={name: value for name, value in entries.items() if name not in SECRETS},
        intervals=[(minutes, minutes) for minutes in INTERVALS_MIN],
        keys=keys.all_keys(context, set_id),
        stations=listed_stations(target.listed),
        example=_example(request, set_id, target),
        errors=errors,
        created=created,
        station_notes=station_notes,
    )


def _entries(target: Target, source: Source | None) -> dict[str, object]:
    saved = {name: field.default for name, field in Source.model_fields.items()}
    saved |= dict(source) if source else {}
    saved |= {f"options.{name}": value for name, value in saved.pop("options")}
    saved["interval_min"] = (target.interval_s or 0) // 60
    return {k: f"{v:g}" if isinstance(v, float) else v for k, v in saved.items() if v is not None}


def _example(request: Request, set_id: str, target: Target) -> str:
    step_s = 60 * (target.step_min or 1)
    began = target.moment((target.now.timestamp() // step_s - 1) * step_s)
    km = next(iter([*target.posts.tolist(), *target.listed.posts.values()]), 12.5)
    reading = {"time": began.isoformat(), "km": round(km, 3), "speed_kmh": 92, "flow_vph": 2400}
    return (
        f"curl {request.base_url}api/v1/detectors/{quote(set_id)}/readings \\\n"
        '  -H "Authorization: Bearer $KEY" -H "Content-Type: application/json" \\\n'
        f"  -d '{json.dumps({'readings': [reading]})}'"
    )
