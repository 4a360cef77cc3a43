"""The route to which readings are pushed."""

from dataclasses import replace
from typing import Annotated

from fastapi import Query, Request, Response
from starlette.concurrency import run_in_threadpool
from starlette.datastructures import UploadFile
from starlette.exceptions import HTTPException

from app.base.access.guards import operator_api
from app.base.files.upload import Upload
from app.base.jobs.requests import answer_by_job
from app.base.problems import Problem
from app.base.web.dependencies import Running, upload_of
from app.base.web.handover import is_handed_over
from app.measuring.detectors.formats.options import ReadOptions
from app.measuring.detectors.parameters import SetId
from app.measuring.feeds.limits import MOST_BYTES, MOST_UNPACKED_BYTES
from app.measuring.feeds.receiving import note_refusal, receive
from app.measuring.feeds.schemas import BatchReply, BatchRequest, Reading
from models.errors import InputError, Message

router = operator_api("Feeds", feeds=True, most_bytes=MOST_BYTES)

# More than this would keep Python's lock from drivers' requests for too long.
_MOST_BYTES_READ_HERE = 300_000
_MOST_FILES = 50
_FILE = {"type": "string", "format": "binary"}
_JSON = BatchRequest.model_json_schema()
_JSON["properties"]["readings"]["items"] = _JSON.pop("$defs")[Reading.__name__]
_BODIES = {
    "application/json": {"schema": _JSON},
    "application/octet-stream": {"schema": _FILE},
    "multipart/form-data": {"schema": {"type": "object", "properties": {"file": _FILE}}},
}


@router.post(
    "/detectors/{set}/readings",
    response_model=BatchReply,
    openapi_extra={"requestBody": {"required": True, "content": _BODIES}},
)
async def post_readings(
    request: Request, context: Running, set_id: SetId, options: Annotated[ReadOptions, Query()]
) -> BatchReply | Response:
    """Add a batch's good readings: JSON, or a file in any format that imports read.

    Takes the operator token or a key of this set's feed. A reading replaces that of the same
    station and time, so a request is safe to retry. With `timezone`, a missing set is created.
    """
    try:
        uploads = await _uploads(request)
    except Problem as refusal:
        await run_in_threadpool(note_refusal, context, set_id, refusal)
        raise
    if not (is_handed_over(request) or _is_light(uploads)):
        return await answer_by_job(request, Message("Reading a batch"))
    return await run_in_threadpool(receive, context, set_id, uploads, options)


async def _uploads(request: Request) -> list[Upload]:
    """A form that is too long to be looked at here counts as one file."""
    body = await request.body()
    is_form = request.headers.get("content-type", "").lower().startswith("multipart/form-data")
    if not is_form or (len(body) > _MOST_BYTES_READ_HERE and not is_handed_over(request)):
        return [Upload("body", body, MOST_UNPACKED_BYTES)]
    try:
        async with request.form(max_files=_MOST_FILES) as form:
            if named := [name for name, part in form.multi_items() if isinstance(part, str)]:
                raise Problem(
                    "“%(name)s” is not a file. Options go in the query.",
                    status=422,
                    field="body",
                    name=named[0][:40],
                )
            files = [part for _, part in form.multi_items() if isinstance(part, UploadFile)]
            most_bytes = MOST_UNPACKED_BYTES // max(len(files), 1)
            return [replace(upload_of(file), most_bytes=most_bytes) for file in files]
    except (HTTPException, ValueError):
        raise Problem("The request could not be read.", status=400, field="body") from None


def _is_light(uploads: list[Upload]) -> bool:
    """A workbook is packed too, and only opening it tells its size."""
    size = 0
    try:
        for piece in (piece for upload in uploads for piece in upload.pieces()):
            size += len(piece)
            if size > _MOST_BYTES_READ_HERE or piece.startswith((b"PK\x03\x04", b"\x1f\x8b")):
                return False
    except InputError:
        # Reading it meets the same fault as soon.
        return True
    return True
