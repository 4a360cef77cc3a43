"""Routers whose every route needs the operator's token or session."""

from collections.abc import Callable
from urllib.parse import urlencode

from cachetools import LRUCache
from fastapi import APIRouter, Depends, Request, Response
from fastapi.exceptions import RequestValidationError
from fastapi.routing import APIRoute
from fastapi.security import HTTPBearer
from starlette.concurrency import run_in_threadpool
from starlette.exceptions import HTTPException

from app.base.access.bearers import Bearer
from app.base.access.sessions import signed_in_as
from app.base.jobs.requests import answer_by_job, job_label
from app.base.problems import REFUSALS
from app.base.web.dependencies import act_as, running, throttled_address
from app.base.web.handover import is_handed_over
from app.base.web.middleware import allow_body_of
from app.base.web.replies import see_other
from app.base.web.routing import Handler, route_class

SESSION_COOKIE = "peakshift_operator"
UPLOAD_BYTES = 20_000_000

_bearer = HTTPBearer(auto_error=False, scheme_name="Token")
_REFUSALS = (*REFUSALS, RequestValidationError, HTTPException)


def operator_api(tag: str, *, feeds: bool = False, most_bytes: int | None = None) -> APIRouter:
    """With `feeds`, a key of the path's set is let in too."""

    def admit(request: Request) -> None:
        set_id = request.path_params["set"] if feeds else None
        act_as(request, bearer_of(request).admit(running(request), partners=False, set_id=set_id))

    guarded = _guarded_by(admit, most_bytes)
    return APIRouter(tags=[tag], route_class=guarded, dependencies=[Depends(_bearer)])


def partner_api(tag: str) -> APIRouter:
    """A partner's key is let in too. Its routes must ask `Bearer.is_still_admitted`.

    Partners send one request after another, so a bearer that is known is checked in the route's
    own transaction, and not in another before it.
    """
    actors = LRUCache[Bearer, str](1024)

    async def admit(request: Request, bearer: Bearer) -> str:
        return await run_in_threadpool(bearer.admit, running(request), partners=True, set_id=None)

    async def guarded(request: Request, handle: Handler) -> Response:
        bearer = bearer_of(request)
        known = actors.get(bearer)
        actors[bearer] = known or await admit(request, bearer)
        act_as(request, actors[bearer])
        try:
            return _unstored(await handle(request))
        except _REFUSALS:
            # One who is no longer admitted is told that, whatever else is wrong.
            if known:
                actors.pop(bearer, None)
                actors[bearer] = await admit(request, bearer)
            raise

    return APIRouter(tags=[tag], route_class=route_class(guarded), dependencies=[Depends(_bearer)])


def bearer_of(request: Request) -> Bearer:
    scheme, _, token = request.headers.get("authorization", "").partition(" ")
    return Bearer(token.strip() if scheme.lower() == "bearer" else "", throttled_address(request))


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
        return _unstored(await (answer_by_job(request, label) if label else handle(request)))

    return route_class(guarded)


def _unstored(response: Response) -> Response:
    response.headers["Cache-Control"] = "private, no-store"
    return response


def _admit_session(request: Request) -> Response | None:
    key = request.cookies.get(SESSION_COOKIE)
    if key and (actor := signed_in_as(running(request), key)):
        act_as(request, actor)
        return None
    wanted = request.url.path + (f"?{request.url.query}" if request.url.query else "")
    query = {"next": wanted} if request.method == "GET" else {"unsaved": "1"}
    query |= {"lang": request.query_params["lang"]} if "lang" in request.query_params else {}
    return see_other(f"/operator/sign-in?{urlencode(query)}")
