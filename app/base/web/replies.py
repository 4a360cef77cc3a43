"""Redirects, downloads, cookies and cache headers."""

import datetime as dt
import hashlib
from collections.abc import Iterator
from typing import Any
from urllib.parse import quote

from fastapi import Request, Response
from fastapi.responses import RedirectResponse, StreamingResponse
from pydantic_core import to_json

CSV_REPLY: dict[int | str, dict[str, Any]] = {
    200: {"content": {"text/csv": {"schema": {"type": "string"}}}}
}


def see_other(path: str) -> Response:
    """After a post, so that a reload repeats nothing."""
    return RedirectResponse(path, status_code=303)


def json_reply(document: object) -> Response:
    """For a reply so frequent that it is not first checked against its route's model."""
    return Response(to_json(document, inf_nan_mode="null"), media_type="application/json")


def attachment(file_name: str) -> dict[str, str]:
    encoded = quote(file_name, safe="")
    name = f'filename="{encoded}"' if encoded == file_name else f"filename*=UTF-8''{encoded}"
    return {"Content-Disposition": f"attachment; {name}"}


def csv_download(file_name: str, content: bytes | Iterator[bytes]) -> Response:
    if isinstance(content, bytes):
        return Response(content, headers=attachment(file_name), media_type="text/csv")
    return StreamingResponse(content, headers=attachment(file_name), media_type="text/csv")


def set_cookie(
    request: Request, response: Response, name: str, value: str, kept_for: dt.timedelta
) -> None:
    response.set_cookie(
        name,
        value,
        max_age=int(kept_for.total_seconds()),
        httponly=True,
        samesite="lax",
        secure=request.url.scheme == "https",
    )


def shareable(request: Request, response: Response, vary: str) -> Response:
    """Let any cache keep a reply, provided that it asks each time whether it is still current."""
    if response.status_code != 200 or "set-cookie" in response.headers:
        return response
    tag = f'"{hashlib.blake2b(response.body, digest_size=12).hexdigest()}"'
    # Weak, because compression changes the bytes.
    headers = {"ETag": f"W/{tag}", "Cache-Control": "public, no-cache", "Vary": vary}
    known = request.headers.get("if-none-match", "")
    if tag in known or known == "*":
        return Response(status_code=304, headers=headers)
    response.headers.update(headers)
    return response
