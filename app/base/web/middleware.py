"""What holds for every request: a size limit, no posts from other sites, and safe headers."""

from fastapi import Request
from starlette.datastructures import Headers, MutableHeaders
from starlette.middleware.cors import CORSMiddleware
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from app.base.problems import Problem
from app.base.web.errors import error_reply, is_api

_BODY_LIMIT = "peakshift.max_body_bytes"
CONTENT_SECURITY_POLICY = (
    "default-src 'none'; style-src 'self'; script-src 'self'; img-src 'self' data:; "
    "connect-src 'self'; form-action 'self'; base-uri 'none'; frame-ancestors 'none'"
)
_DEFAULT_HEADERS = {
    "Content-Security-Policy": CONTENT_SECURITY_POLICY,
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
}


def allow_body_of(request: Request, most_bytes: int) -> None:
    """Give one request another size limit, before its body is read."""
    request.scope[_BODY_LIMIT] = most_bytes


class Guards:
    def __init__(self, app: ASGIApp, max_body_bytes: int) -> None:
        self._pages = app
        # The API never reads cookies, so other origins may call it. They cannot send a token.
        self._api = CORSMiddleware(
            app,
            allow_origins=["*"],
            allow_methods=["GET", "HEAD", "POST"],
            allow_headers=["If-None-Match"],
            expose_headers=["ETag", "Retry-After", "Content-Disposition"],
        )
        self._max_body_bytes = max_body_bytes

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            await self._pages(scope, receive, send)
            return
        scope[_BODY_LIMIT] = self._max_body_bytes
        # The server has its own copy of the scope. It still sees HEAD, and leaves out the body.
        if scope["method"] == "HEAD":
            scope["method"] = "GET"
        app = self._api if is_api(scope["path"]) else self._pages
        if app is self._pages and scope["method"] != "GET" and _is_cross_site(Headers(scope=scope)):
            refusal = Problem(
                "Nothing was saved, because the form was sent from another site. "
                "Please start again from this site.",
                status=403,
            )
            app = error_reply(Request(scope), refusal)
        await app(scope, _limited(scope, receive), _with_default_headers(scope, send))


def _is_cross_site(headers: Headers) -> bool:
    """Browsers send at least one of these with a post; other programs have no victim's cookie."""
    if site := headers.get("sec-fetch-site"):
        return site not in ("same-origin", "none")
    origin = headers.get("origin")
    return origin is not None and origin.partition("://")[2] != headers.get("host")


def _limited(scope: Scope, receive: Receive) -> Receive:
    """Starlette's own limit answers in plain text, and cannot differ by who is signed in."""
    received = 0

    def check(size: int) -> None:
        if size > scope[_BODY_LIMIT]:
            raise Problem(
                "The request is too large. The limit is %(megabytes)s MB.",
                status=413,
                field="body",
                megabytes=f"{scope[_BODY_LIMIT] / 1e6:g}",
            )

    async def receive_within_limit() -> Message:
        nonlocal received
        declared = Headers(scope=scope).get("content-length", "")
        check(int(declared[:18]) if declared.isdecimal() else 0)
        message = await receive()
        received += len(message.get("body", b""))
        check(received)
        return message

    return receive_within_limit


def _with_default_headers(scope: Scope, send: Send) -> Send:
    async def send_with_headers(message: Message) -> None:
        if message["type"] == "http.response.start":
            headers = MutableHeaders(scope=message)
            for name, value in _DEFAULT_HEADERS.items():
                headers.setdefault(name, value)
            # Compression says so only of a large body, and a 304 must vary as its 200 does.
            if "etag" in headers and "Accept-Encoding" not in headers.get("vary", ""):
                headers.add_vary_header("Accept-Encoding")
            is_fingerprinted = scope["path"].startswith("/static/") and scope["query_string"]
            lasting = is_fingerprinted and message["status"] in (200, 206, 304)
            headers.setdefault(
                "Cache-Control", "public, max-age=31536000" if lasting else "private, no-cache"
            )
        await send(message)

    return send_with_headers
