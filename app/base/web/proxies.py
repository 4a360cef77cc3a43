"""Who sent a request that came through proxies. Anyone can write a forwarded header."""

from typing import NamedTuple

from fastapi import Request
from starlette.types import ASGIApp, Receive, Scope, Send

from app.base.addresses import Networks, is_among, parse_address

_ORIGIN = "peakshift.origin"


class Origin(NamedTuple):
    """`address` is the sender, as far as the proxies are believed.

    `proven` is the same, as far as the proxies are named. The two differ behind a proxy on this
    machine, which is believed unnamed, though it might pass on whatever a client wrote.
    `claimed` is for whom `address` says that it forwards, which is not believed.
    """

    address: str
    proven: str
    claimed: str | None = None


def origin_of(request: Request) -> Origin:
    peer = _peer(request.scope)
    origin: Origin = request.scope.get(_ORIGIN) or Origin(peer, peer)
    return origin


class Proxies:
    """`named` is None if the operator has said nothing of proxies."""

    def __init__(self, app: ASGIApp, named: Networks | None) -> None:
        self._app, self._named = app, named

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        hops, scheme = list[str](), ""
        for name, value in scope.get("headers", ()):
            if name == b"x-forwarded-for":
                hops += value.decode("latin-1").split(",")
            elif name == b"x-forwarded-proto":
                scheme = value.decode("latin-1").strip()
        if scheme in ("http", "https") and self._believes(_peer(scope)):
            scope["scheme"] = scheme
        if hops:
            scope[_ORIGIN] = self._origin(_peer(scope), hops)
        await self._app(scope, receive, send)

    def _believes(self, host: str) -> bool:
        if self._named is None:
            return bool((address := parse_address(host)) and address.is_loopback)
        return is_among(host, self._named)

    def _origin(self, peer: str, hops: list[str]) -> Origin:
        """Each proxy adds its client at the end, so all before that is the client's own word."""
        sender, before = peer, _take_last(hops)
        if self._named is None:
            if before and self._believes(peer):
                sender, before = before, _take_last(hops)
            return Origin(sender, peer, before)
        while before and self._believes(sender):
            sender, before = before, _take_last(hops)
        return Origin(sender, sender, before)


def _peer(scope: Scope) -> str:
    host = scope["client"][0] if scope.get("client") else "unknown"
    return str(parse_address(host) or host)


def _take_last(hops: list[str]) -> str | None:
    """Without its port. None if it is no address."""
    host = hops.pop().strip()[:60] if hops else ""
    if host.startswith("["):
        host = host[1:].partition("]")[0]
    elif host.count(":") == 1:
        host = host.partition(":")[0]
    return str(address) if (address := parse_address(host)) else None
