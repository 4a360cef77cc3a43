"""A file or a paged report from a feed's server. No message quotes its secret address."""

import asyncio
import logging
import ssl
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from http.cookiejar import CookieJar

import httpx2
from socksio import SOCKSError

from app.base.files.upload import Upload
from app.base.problems import Problem
from app.measuring.detectors.formats.sorting import is_json
from app.measuring.detectors.formats.webtris_files import next_page_in
from app.measuring.feeds.connections import certificates_for, proxy_for
from app.measuring.feeds.limits import MOST_BYTES, MOST_UNPACKED_BYTES
from app.measuring.feeds.sources import Source, is_same_server
from models.errors import InputError

_MOST_REDIRECTS, _MOST_PAGES = 3, 1000
_CONDITIONS = {"etag": "If-None-Match", "last-modified": "If-Modified-Since"}
_BREAKS = (httpx2.HTTPError, httpx2.InvalidURL, OSError, UnicodeError, SOCKSError)

# They would log whole addresses.
for _library in ("httpx2", "httpcore2"):
    logging.getLogger(_library).setLevel(logging.WARNING)


@dataclass(frozen=True)
class Download:
    pages: list[Upload]
    validators: dict[str, str]


def download(source: Source, validators: Mapping[str, str]) -> Download | None:
    """None if the server has nothing, or nothing new since the reply that gave `validators`."""
    try:
        visit = _Visit(source, httpx2.URL(source.url), certificates_for(source))
        return asyncio.run(asyncio.wait_for(visit.all_pages(validators), source.timeout_s))
    except TimeoutError:
        seconds = f"{source.timeout_s:g}"
        raise Problem("The download took more than %(s)s s.", status=504, s=seconds) from None
    except InputError as error:
        raise Problem("%(reason)s", status=502, reason=error.message) from None


@dataclass
class _Visit:
    """`url` moves on with each redirect and page."""

    source: Source
    url: httpx2.URL
    certificates: ssl.SSLContext
    cookies: CookieJar = field(default_factory=CookieJar)
    received_bytes: int = 0

    async def all_pages(self, validators: Mapping[str, str]) -> Download | None:
        if not (first := await self._page(validators)):
            return None
        pages, seen = [*first.pages], {self.url}
        while is_json(pages[-1]) and (link := next_page_in(pages[-1])) is not None:
            self.url = _next_page(self.url, link)
            if self.url in seen or len(pages) >= _MOST_PAGES:
                raise Problem("The report’s pages do not come to an end.", status=502)
            seen.add(self.url)
            if not (more := await self._page({})):
                break
            pages += more.pages
        if len(seen) == 1:
            return first
        share = MOST_UNPACKED_BYTES // len(pages)
        # No validators, since a first page that has not changed says nothing of the others.
        return Download([replace(page, most_bytes=share) for page in pages], {})

    async def _page(self, validators: Mapping[str, str]) -> Download | None:
        headers = {"Accept-Encoding": "gzip", "User-Agent": "Peakshift", **validators}
        if self.source.header_name and self.source.header_value:
            headers[self.source.header_name] = self.source.header_value
        given = httpx2.URL(self.source.url)
        for _ in range(_MOST_REDIRECTS + 1):
            proxy, reply = proxy_for(self.url), None
            client = httpx2.AsyncClient(
                headers=headers,
                cookies=self.cookies,
                auth=(given.username, given.password) if given.userinfo else None,
                verify=self.certificates,
                proxy=proxy,
                trust_env=False,
                timeout=None,
            )
            try:
                async with client, client.stream("GET", self.url) as reply:
                    if reply.next_request is None:
                        return await self._content(reply, is_conditional=bool(validators))
            except _BREAKS as error:
                if reply:
                    raise _unreadable() from None
                raise _why_no_reply(error, self.url, has_proxy=bool(proxy)) from None
            # Another server must get no credentials, and no request that nobody asked for.
            if not is_same_server(self.url, reply.next_request.url):
                raise Problem(
                    "The server redirects to another server. "
                    "If you trust that one, set its address.",
                    status=502,
                )
            self.url = reply.next_request.url
        raise Problem("The server redirects too often.", status=502)

    async def _content(self, reply: httpx2.Response, *, is_conditional: bool) -> Download | None:
        if reply.status_code == 204 or (reply.status_code == 304 and is_conditional):
            return None
        if reply.status_code == 407:
            raise _proxy_wants_password()
        if reply.status_code != 200:
            raise Problem(
                "The server answered with status %(code)s.",
                status=502,
                headers={name: reply.headers.get(name, "") for name in ("Retry-After", "Date")},
                code=reply.status_code,
            )
        data = bytearray()
        # Raw, because the library would unpack it without a limit.
        async for piece in reply.aiter_raw():
            data += piece
            self.received_bytes += len(piece)
            if self.received_bytes > MOST_BYTES:
                limit = MOST_BYTES // 10**6
                raise Problem("The download is larger than %(limit)s MB.", status=502, limit=limit)
        found = {ask: reply.headers.get(name, "") for name, ask in _CONDITIONS.items()}
        validators = {ask: v for ask, v in found.items() if v and v.isascii() and len(v) < 1000}
        return Download([Upload("feed", bytes(data), MOST_UNPACKED_BYTES)], validators)


def _why_no_reply(error: Exception, url: httpx2.URL, *, has_proxy: bool) -> Problem:
    """The error's own text is not passed on, as it may quote the address."""
    text = " ".join(map(str, _causes(error)))
    if isinstance(error, httpx2.ProxyError | SOCKSError):
        if text.startswith("407") or "password" in text.lower():
            return _proxy_wants_password()
        return Problem("The proxy did not connect to the server.", status=502)
    if "CERTIFICATE_VERIFY_FAILED" in text:
        return Problem("The server’s certificate is not trusted.", status=502)
    has_connected = not isinstance(error, httpx2.ConnectError)
    # In TLS 1.3 a certificate is refused after the handshake, and the alert is often lost.
    if url.scheme == "https" and (has_connected or "_ALERT_" in text):
        return Problem(
            "The server ended the connection without a reply. "
            "It may need a valid client certificate.",
            status=502,
        )
    if has_connected:
        return _unreadable()
    if "[SSL" in text:
        return Problem("No secure connection could be agreed with the server.", status=502)
    if has_proxy:
        return Problem("The proxy could not be reached.", status=502)
    return Problem("The server could not be reached.", status=502)


def _unreadable() -> Problem:
    return Problem("The server’s reply broke off, or could not be read.", status=502)


def _causes(error: BaseException | None) -> Iterator[BaseException]:
    while error:
        yield error
        error = error.__cause__ or error.__context__


def _proxy_wants_password() -> Problem:
    return Problem(
        "The proxy asks for a user and password, or refuses those in its address.", status=502
    )


def _next_page(url: httpx2.URL, link: str) -> httpx2.URL:
    """Always on the same server. WebTRIS's links say http, and may name another host."""
    try:
        linked = url.join(link)
        path = linked.path if linked.host == url.host else url.path
        return url.copy_with(path=path, params=url.params.merge(linked.params))
    except (httpx2.InvalidURL, ValueError):
        raise _unreadable() from None
