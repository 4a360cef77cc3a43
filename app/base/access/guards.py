"""Routers whose every route needs the operator's token or session."""

from collections.abc import Callable
from urllib.parse import urlencode

from fastapi import APIRouter, Depends, Request, Response
from fastapi.routing import APIRoute
from fastapi.security import HTTPBearer
from starlette.concurrency import run_in_threadpool

from app.base.access.partners import valid_key
from app.base.access.sessions import signed_in_as
from app.base.access.tables import PartnerKeyRow
from app.base.access.throttle import is_operator_token
from app.base.jobs.requests import answer_by_job, job_label
from app.base.problems import Problem
from app.base.web.dependencies import act_as, client_address, running
from app.base.web.handover import is_handed_over
from app.base.web.middleware import allow_body_of
from app.base.web.replies import see_other
from app.base.web.routing import Handler, route_class

SESSION_COOKIE = "peakshift_operator"
UPLOAD_BYTES = 20_000_000

_bearer = HTTPBearer(auto_error=False, scheme_name="Token")


def operator_api(
    tag: str, *, partners: bool = False, feeds: bool = False, most_bytes: int | None = None
) -> APIRouter:
    """With `partners`, a partner's key is let in too. With `feeds`, a key of the path's set is."""

    def admit(request: Request) -> None:
        act_as(request, _bearer_of(request, partners, feeds))

    guarded = _guarded_by(admit, most_bytes)
    return APIRouter(tags=[tag], route_class=guarded, dependencies=[Depends(_bearer)])


def console_pages(*, most_bytes: int = UPLOAD_BYTES) -> APIRouter:
    return APIRouter(prefix="/operator", route_class=_guarded_by(_admit_session, most_bytes))


def _guarded_by(
    admit: Callable[[Request], Response | None], most_bytes: int | None
) -> type[APIRoute]:
    async def guarded(request: Request, handle: Handler) -> Response:
        if is_handed_over(request):
            return await handle(request)
        if refusal := await run_in_threadpool(admit, request):
            return refusal
        if most_bytes:
            allow_body_of(request, most_bytes)
        label = job_label(request)
        response = await (answer_by_job(request, label) if label else handle(request))
        response.headers["Cache-Control"] = "private, no-store"
        return response

    return route_class(guarded)


def _bearer_of(request: Request, partners: bool, feeds: bool) -> str:
    scheme, _, token = request.headers.get("authorization", "").partition(" ")
    context, token = running(request), token.strip()
    if scheme.lower() == "bearer" and token:
        if key := valid_key(context, token):
            return _holder_of(key, partners, request.path_params["set"] if feeds else None)
        if is_operator_token(context, token, client_address(request), "api"):
            return "api"
    raise Problem(
        "Send a valid token as “Authorization: Bearer …”.",
        status=401,
        field="Authorization",
        headers={"WWW-Authenticate": "Bearer"},
    )


def _holder_of(key: PartnerKeyRow, partners: bool, set_id: str | None) -> str:
    if key.role == "operator":
        return f"api:{key.partner}"
    if key.role == "partner" and not partners:
        raise Problem(
            "A partner's key can only submit responses.", status=403, field="Authorization"
        )
    if key.role == "feed" and key.set_id != set_id:
        raise Problem(
            "A feed’s key can only send readings to its own set.", status=403, field="Authorization"
        )
    return f"{key.role}:{key.partner}"


def _admit_session(request: Request) -> Response | None:
    key = request.cookies.get(SESSION_COOKIE)
    if key and (actor := signed_in_as(running(request), key)):
        act_as(request, actor)
        return None
    wanted = request.url.path + (f"?{request.url.query}" if request.url.query else "")
    query = {"next": wanted} if request.method == "GET" else {"unsaved": "1"}
    query |= {"lang": request.query_params["lang"]} if "lang" in request.query_params else {}
    return see_other(f"/operator/sign-in?{urlencode(query)}")
