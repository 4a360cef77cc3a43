"""Every failure as an RFC 9457 problem document on the API, and as a page elsewhere."""

import json
import logging
from collections.abc import Sequence
from contextlib import suppress
from http import HTTPStatus

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from fastapi.routing import iter_route_contexts
from pydantic import BaseModel, Field, ValidationError
from pydantic_core import ErrorDetails
from sqlalchemy import exc
from starlette.exceptions import HTTPException

from app.base.problems import Problem, explain, faults_of
from app.base.web.rendering import render
from models.errors import InputError

PROBLEM_TYPE = "application/problem+json"
_MOST_ERRORS = 20
_log = logging.getLogger("peakshift")


class FieldError(BaseModel):
    field: str = Field(description="A dotted path, such as sections.1.to_km.")
    detail: str


class ProblemDocument(BaseModel):
    """An error, as in RFC 9457."""

    type: str
    title: str
    status: int
    detail: str
    errors: list[FieldError]


def is_api(path: str) -> bool:
    return path.startswith("/api/") or path in ("/openapi.json", "/healthz", "/readyz", "/metrics")


def handle_errors(app: FastAPI) -> None:
    for kind in (
        Problem,
        InputError,
        RequestValidationError,
        ValidationError,
        HTTPException,
        Exception,
    ):
        app.add_exception_handler(kind, _reply_in_turn)
    for fault in (exc.OperationalError, exc.TimeoutError, exc.InterfaceError, exc.InternalError):
        app.add_exception_handler(fault, _database_unavailable)


async def _reply_in_turn(request: Request, error: Exception) -> Response:
    # Not in the thread pool, which a failing database may have filled.
    return error_reply(request, error)


async def _database_unavailable(request: Request, error: Exception) -> Response:
    """A form's entries come back in the page, with a button to send them again."""
    cause = getattr(error, "orig", None) or error
    code = getattr(cause, "sqlite_errorname", None) or getattr(cause, "sqlstate", None)
    _log.error(
        "database unavailable", extra={"fields": {"error": type(cause).__name__, "code": code}}
    )
    entries = None
    is_form = request.headers.get("content-type", "").startswith(
        "application/x-www-form-urlencoded"
    )
    if is_form and not is_api(request.url.path) and not request.url.path.endswith("/sign-in"):
        with suppress(Problem, HTTPException):
            entries = (await request.form(max_fields=5000)).multi_items()
    busy = Problem("The service is busy. Please try again in a moment.", status=503)
    return error_reply(request, busy, entries)


def error_reply(request: Request, error: Exception, entries: object = None) -> Response:
    faults = _faults(error)
    first = faults[0]
    status, headers = (first.status, first.headers) if isinstance(first, Problem) else (422, {})
    if status == 503:
        headers = {"Retry-After": "5"} | headers
    if status == 405:
        headers = headers | {"Allow": ", ".join(sorted(_methods_at(request)))}
    if is_api(request.url.path):
        return _problem_document(status, faults, headers)
    here = None if request.method == "GET" else request.url.replace(path="/", query="")
    page = render(
        request,
        "base/web/error.html",
        status=status,
        here=here,
        code=status,
        faults=faults,
        entries=entries,
    )
    page.headers.update(headers)
    return page


def _methods_at(request: Request) -> set[str]:
    """The router names only those of the first route that has the path."""
    methods = {
        method
        for route in iter_route_contexts(request.app.routes)
        if route.methods and route.path_regex.match(request.scope["path"])
        for method in route.methods
    }
    # Static files have no route.
    return methods | {"GET", "HEAD"} if "GET" in methods or not methods else methods


def _faults(error: Exception) -> Sequence[Problem | InputError]:
    match error:
        case Problem() | InputError() | ValidationError():
            return faults_of(error)[:_MOST_ERRORS]
        case RequestValidationError():
            return [_explained(details) for details in error.errors()[:_MOST_ERRORS]]
        case HTTPException(__cause__=Problem() as cause):
            # FastAPI wraps whatever is raised while it reads a body.
            return [cause]
        case HTTPException():
            return [_from_http(error)]
    return [Problem("Something went wrong on our side.", status=500)]


def _explained(details: ErrorDetails) -> InputError:
    if details["type"] == "json_invalid":
        return InputError(
            "The body is not valid JSON: %(reason)s at character %(place)s.",
            field="body",
            reason=details["ctx"]["error"],
            place=details["loc"][-1],
        )
    if isinstance(details["input"], bytes):
        return InputError("Send JSON, with “Content-Type: application/json”.", field="body")
    error = explain({**details, "loc": details["loc"][1:]})
    error.field = error.field or str(details["loc"][0])
    return error


def _from_http(error: HTTPException) -> Problem:
    headers = dict(error.headers or {})
    if error.status_code == 404:
        return Problem("There is nothing at this address.", status=404)
    if error.status_code == 400:
        return Problem("The request could not be read.", status=400, field="body")
    return Problem("%(reason)s.", status=error.status_code, headers=headers, reason=error.detail)


def _problem_document(
    status: int, faults: Sequence[Problem | InputError], headers: dict[str, str]
) -> Response:
    document = {
        "type": "about:blank",
        "title": HTTPStatus(status).phrase,
        "status": status,
        "detail": " ".join(f"{f.field}: {f}" if f.field else str(f) for f in faults),
        "errors": [{"field": f.field, "detail": str(f)} for f in faults if f.field],
    }
    # Broken text may be quoted from the request. Its escapes are JSON's too; Pydantic would fail.
    body = json.dumps(document, ensure_ascii=False).encode(errors="backslashreplace")
    return Response(body, status, headers, PROBLEM_TYPE)
