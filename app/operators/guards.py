"""Routers whose every route needs the operator token."""

from collections.abc import Callable, Coroutine

from fastapi import APIRouter, Depends, Request, Response
from fastapi.routing import APIRoute
from fastapi.security import HTTPBearer
from starlette.concurrency import run_in_threadpool

from app.operators.token import is_operator_token
from app.problems import Problem
from app.web.dependencies import running

_bearer = HTTPBearer(auto_error=False, scheme_name="Token")


class _TokenRoute(APIRoute):
    """Checks the token before the body is read, which a dependency cannot do."""

    def get_route_handler(self) -> Callable[[Request], Coroutine[object, object, Response]]:
        handle = super().get_route_handler()

        async def guarded(request: Request) -> Response:
            given = await _bearer(request)
            token = given.credentials if given else ""
            if not await run_in_threadpool(is_operator_token, running(request), token):
                raise Problem(
                    "Send a valid token as “Authorization: Bearer …”.",
                    status=401,
                    field="Authorization",
                    headers={"WWW-Authenticate": "Bearer"},
                )
            return await handle(request)

        return guarded


def operator_api(tag: str) -> APIRouter:
    return APIRouter(tags=[tag], route_class=_TokenRoute, dependencies=[Depends(_bearer)])
