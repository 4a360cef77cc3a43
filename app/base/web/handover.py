"""Answering a request in another process than the one that received it."""

import asyncio
from collections.abc import Callable
from functools import cache
from typing import NamedTuple

from fastapi import FastAPI, Request, Response
from starlette.types import Message, Scope

SCOPE_KEYS = (
    "type",
    "http_version",
    "method",
    "scheme",
    "server",
    "path",
    "query_string",
    "headers",
)
_HANDED_OVER = "peakshift.handed_over"


class Reply(NamedTuple):
    status: int
    headers: list[tuple[str, str]]
    body: bytes

    def response(self) -> Response:
        response = Response(self.body, self.status)
        response.raw_headers = [(k.encode("latin-1"), v.encode("latin-1")) for k, v in self.headers]
        return response


def is_handed_over(request: Request) -> bool:
    return _HANDED_OVER in request.scope


@cache
def app_of_this_process(build_app: Callable[[], FastAPI]) -> FastAPI:
    return build_app()


def answer_here(app: FastAPI, scope: Scope, body: bytes) -> Reply:
    incoming: list[Message] = [{"type": "http.request", "body": body}]
    # The route makes a copy, and a large body is not to be held twice.
    del body
    sent: list[Message] = []

    async def receive() -> Message:
        return incoming.pop() if incoming else await asyncio.Future[Message]()

    async def send(message: Message) -> None:
        sent.append(message)

    asyncio.run(app({**scope, _HANDED_OVER: True}, receive, send))
    start, *pieces = sent
    headers = [(k.decode("latin-1"), v.decode("latin-1")) for k, v in start["headers"]]
    return Reply(start["status"], headers, b"".join(piece.get("body", b"") for piece in pieces))
