"""Send a public forecast's reply again, ready-made, for as long as its corridor is unchanged."""

import asyncio
import re
from typing import NamedTuple

from cachetools import LRUCache
from starlette.requests import cookie_parser
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from app.base.context import Context
from app.base.web.languages import COOKIE as LANGUAGE_COOKIE
from app.base.web.metrics import ROUTE, route_of
from app.forecasting.corridors.versions import VersionReader

_FORECAST = re.compile(r"/(?:api/v1/corridors|routes)/([\w.-]{1,64})/forecasts/[0-9-]{10}")
# A page's link to itself names the host.
_VARIES_BY = (b"accept", b"accept-encoding", b"accept-language", b"host", b"if-none-match")
_MOST_BYTES = 32_000_000


class _Reply(NamedTuple):
    state: tuple[str, int]
    route: str
    messages: list[Message]
    size: int


class Replay:
    def __init__(self, app: ASGIApp, context: Context) -> None:
        self._app, self._now = app, context.now
        self._versions = VersionReader(context.database)
        self._replies = LRUCache[object, _Reply](_MOST_BYTES, lambda reply: reply.size)
        self._making: dict[object, asyncio.Future[_Reply | None]] = {}

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        found = scope.get("method") == "GET" and _FORECAST.fullmatch(scope["path"])
        version = await self._versions.current(found[1]) if found else None
        if version is None:
            await self._app(scope, receive, send)
            return
        # A page also depends on the time, as when its date passes.
        key, state = _key(scope), (version, int(self._now().timestamp() // 60))
        # After a change, one request makes the new reply and the crowd behind it waits for that.
        turn = (asyncio.get_running_loop(), key, state)
        if under_way := self._making.get(turn):
            reply = await asyncio.shield(under_way)
        else:
            reply = self._replies.get(key)
        if reply and reply.state == state:
            scope[ROUTE] = reply.route
            messages = reply.messages
        elif under_way:
            await self._app(scope, receive, send)
            return
        else:
            self._making[turn] = asyncio.Future()
            try:
                messages = await self._make(scope, receive, key, state)
            finally:
                self._making.pop(turn).set_result(self._replies.get(key))
        for message in messages:
            await send(message)

    async def _make(
        self, scope: Scope, receive: Receive, key: object, state: tuple[str, int]
    ) -> list[Message]:
        messages: list[Message] = []

        async def keep(message: Message) -> None:
            messages.append(message)

        # The version was read first, so the reply is at least as new as the version says.
        await self._app(scope, receive, keep)
        if dict(messages[0]["headers"]).get(b"cache-control", b"").startswith(b"public"):
            size = sum(len(m.get("body", b"")) for m in messages) + len(repr(key)) + 1000
            self._replies[key] = _Reply(state, route_of(scope), messages, size)
        return messages


def _key(scope: Scope) -> object:
    varying, language = [], None
    for name, value in scope["headers"]:
        if name in _VARIES_BY:
            varying.append((name, value))
        elif name == b"origin":
            varying.append((name, b""))
        elif name == b"cookie":
            language = cookie_parser(value.decode("latin-1")).get(LANGUAGE_COOKIE, language)
    return scope.get("scheme"), scope["path"], scope["query_string"], tuple(varying), language
