"""Signing in, keys and the audit log."""

import datetime as dt
import re
from typing import Annotated

from fastapi import APIRouter, Form, Request, Response
from pydantic import ValidationError

from app.base.access import audit, partners, sessions
from app.base.access.guards import SESSION_COOKIE, console_pages
from app.base.access.partners import OPERATOR, PARTNER
from app.base.access.schemas import KeyRequest, NamedKeyRequest
from app.base.context import Context
from app.base.problems import Problem, faults_of
from app.base.web.dependencies import Before, Fields, RowNumber, Running, throttled_address
from app.base.web.rendering import render
from app.base.web.replies import see_other, set_cookie

door = APIRouter(prefix="/operator")
router = console_pages()
_ENTRIES_A_PAGE = 100


@door.get("/sign-in")
def sign_in_form(request: Request, next: str = "", unsaved: str = "") -> Response:
    return render(request, "base/access/sign_in.html", next=next, unsaved=unsaved)


@door.post("/sign-in")
def sign_in(
    request: Request,
    context: Running,
    token: Annotated[str, Form()] = "",
    next: Annotated[str, Form()] = "",
) -> Response:
    try:
        key = sessions.sign_in(context, token.strip(), throttled_address(request))
    except Problem as refusal:
        values = {"next": next, "unsaved": "", "errors": [refusal]}
        page = render(
            request, "base/access/sign_in.html", status=refusal.status, here=None, **values
        )
        page.headers.update(refusal.headers)
        return page
    response = see_other(next if re.match(r"/operator([/?]|$)", next) else "/operator")
    set_cookie(request, response, SESSION_COOKIE, key, sessions.session_length(context))
    return response


@router.post("/sign-out")
def sign_out(request: Request, context: Running) -> Response:
    sessions.sign_out(context, request.cookies[SESSION_COOKIE])
    response = see_other("/operator/sign-in")
    set_cookie(request, response, SESSION_COOKIE, "", dt.timedelta())
    return response


@router.get("/keys")
def keys(request: Request, context: Running) -> Response:
    return _keys_page(request, context)


@router.post("/keys")
@router.post("/keys/operators")
def create_key(request: Request, context: Running, form: Fields) -> Response:
    grant = _grant_of(request)
    schema, field = (NamedKeyRequest, "name") if grant is OPERATOR else (KeyRequest, "partner")
    try:
        holder = getattr(schema.model_validate({field: form.get(field, "")}), field)
    except ValidationError as error:
        return _keys_page(request, context, errors=faults_of(error))
    return _keys_page(request, context, created=partners.create_key(context, holder, grant))


@router.post("/keys/{number}/revoke")
@router.post("/keys/operators/{number}/revoke")
def revoke_key(request: Request, context: Running, number: RowNumber) -> Response:
    partners.revoke_key(context, number, _grant_of(request))
    return see_other("/operator/keys")


@router.get("/audit")
def audit_log(request: Request, context: Running, before: Before = None) -> Response:
    entries = audit.latest(context, before, _ENTRIES_A_PAGE)
    older = entries[-1][0].id if len(entries) == _ENTRIES_A_PAGE else None
    return render(request, "base/access/audit.html", entries=entries, older=older)


def _grant_of(request: Request) -> partners.Grant:
    return OPERATOR if "/keys/operators" in request.url.path else PARTNER


def _keys_page(request: Request, context: Context, **outcome: object) -> Response:
    keys = {grant.role: partners.all_keys(context, grant) for grant in (PARTNER, OPERATOR)}
    here = request.url.replace(path="/operator/keys")
    return render(request, "base/access/keys.html", status=None, here=here, keys=keys, **outcome)
