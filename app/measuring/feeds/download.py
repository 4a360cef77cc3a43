"""One request to a feed's server. No message quotes the address, which may hold a secret."""

import asyncio
import ssl
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache

import httpx2

from app.base.files.upload import Upload
from app.base.problems import Problem
from app.measuring.feeds.limits import MOST_BYTES, MOST_UNPACKED_BYTES
from app.measuring.feeds.sources import Source

_MOST_REDIRECTS = 3
_CONDITIONS = {"etag": "If-None-Match", "last-modified": "If-Modified-Since"}
_THIS_MACHINE = ("localhost", "127.0.0.1", "::1")


@dataclass(frozen=True)
class Download:
    upload: Upload
    validators: dict[str, str]


def download(source: Source, validators: Mapping[str, str]) -> Download | None:
    """None if nothing has changed since the reply that gave `validators`."""
    try:
        return asyncio.run(asyncio.wait_for(_download(source, validators), source.timeout_s))
    except TimeoutError:
        seconds = f"{source.timeout_s:g}"
        raise Problem("The download took more than %(s)s s.", status=504, s=seconds) from None
    except httpx2.ConnectError as error:
        if "CERTIFICATE_VERIFY_FAILED" in str(error):
            raise Problem("The server’s certificate is not trusted.", status=502) from None
        raise Problem("The server could not be reached.", status=502) from None
    except (httpx2.HTTPError, httpx2.InvalidURL, OSError, UnicodeError):
        raise Problem("The server’s reply broke off, or could not be read.", status=502) from None


async def _download(source: Source, validators: Mapping[str, str]) -> Download | None:
    url = httpx2.URL(source.url)
    headers = {"Accept-Encoding": "gzip", "User-Agent": "Peakshift", **validators}
    if source.header_name and source.header_value:
        headers[source.header_name] = source.header_value
    async with httpx2.AsyncClient(
        headers=headers,
        auth=(url.username, url.password) if url.userinfo else None,
        verify=_trusted_certificates(),
        trust_env=url.host not in _THIS_MACHINE,
        timeout=None,
    ) as client:
        for _ in range(_MOST_REDIRECTS + 1):
            async with client.stream("GET", url) as reply:
                if reply.next_request is None:
                    return await _content(reply, is_conditional=bool(validators))
                url = _on_the_same_server(url, reply.next_request.url)
    raise Problem("The server redirects too often.", status=502)


@cache
def _trusted_certificates() -> ssl.SSLContext:
    return httpx2.create_ssl_context()


def _on_the_same_server(old: httpx2.URL, new: httpx2.URL) -> httpx2.URL:
    """Another server must get no credentials, and no request that an operator did not ask for."""
    is_made_secure = (old.port, new.port, new.scheme) == (None, None, "https")
    if new.host == old.host and (
        is_made_secure or (new.scheme, new.port) == (old.scheme, old.port)
    ):
        return new
    raise Problem(
        "The server redirects to another server. If you trust that one, set its address.",
        status=502,
    )


async def _content(reply: httpx2.Response, *, is_conditional: bool) -> Download | None:
    if reply.status_code == 304 and is_conditional:
        return None
    if reply.status_code != 200:
        raise Problem(
            "The server answered with status %(code)s.",
            status=502,
            headers={"Retry-After": reply.headers.get("retry-after", "")},
            code=reply.status_code,
        )
    data = bytearray()
    # Raw, because the library would unpack it without a limit.
    async for piece in reply.aiter_raw():
        data += piece
        if len(data) > MOST_BYTES:
            raise Problem(
                "The download is larger than %(limit)s MB.", status=502, limit=MOST_BYTES // 10**6
            )
    found = {ask: reply.headers.get(name, "") for name, ask in _CONDITIONS.items()}
    validators = {ask: v for ask, v in found.items() if v and v.isascii() and len(v) < 1000}
    return Download(Upload("feed", bytes(data), MOST_UNPACKED_BYTES), validators)
