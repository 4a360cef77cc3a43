"""The signed cookie that tells one device from another, and counts its visits."""

import datetime as dt
import secrets
from typing import Annotated, TypedDict, TypeVar

from fastapi import Depends, Request, Response
from itsdangerous import BadData

from app.base.problems import Problem
from app.base.web.dependencies import address_of, network_of, running
from app.base.web.proxies import origin_of
from app.base.web.replies import set_cookie
from app.drivers.plans.visitor import Visitor, outside_referrer

COOKIE = "peakshift_device"
_KEPT_FOR = dt.timedelta(days=365)
_NEW_VISIT_AFTER_S = 30 * 60

AnyResponse = TypeVar("AnyResponse", bound=Response)


class _Cookie(TypedDict):
    device: str
    visits: int
    seen: int
    seen_before: int | None
    referrer: str | None


def known_device(request: Request) -> str | None:
    cookie = _read(request)
    return cookie["device"] if cookie else None


def with_device_cookie(request: Request, response: AnyResponse) -> AnyResponse:
    """Give a new device its cookie, or note one more access in the one that it has."""
    cookie = _read(request) or _Cookie(
        device=secrets.token_hex(16), visits=1, seen=_now(request), seen_before=None, referrer=None
    )
    value = running(request).signer(COOKIE).dumps(_after_access(request, cookie))
    set_cookie(request, response, COOKIE, value, _KEPT_FOR)
    return response


async def _visitor(request: Request) -> Visitor:
    cookie = _read(request)
    if cookie is None:
        raise Problem(
            "Your answer was not saved, because this device sent no valid cookie. Peakshift "
            "needs one to count each driver once. Allow cookies for this site, then start again.",
            status=403,
        )
    cookie = _after_access(request, cookie)
    before, origin = cookie["seen_before"], origin_of(request)
    claimed, hashed = origin.claimed, running(request).keyed_hash
    return Visitor(
        device=cookie["device"],
        visits=cookie["visits"],
        previous_access_at=dt.datetime.fromtimestamp(before, dt.UTC) if before else None,
        referrer=cookie["referrer"],
        address_hash=hashed("address", address_of(origin.address)),
        network=hashed("network", network_of(origin.address)),
        proxy=claimed and origin.address,
        claimed_address_hash=claimed and hashed("address", address_of(claimed)),
        claimed_network=claimed and hashed("network", network_of(claimed)),
    )


Sender = Annotated[Visitor, Depends(_visitor)]


def _read(request: Request) -> _Cookie | None:
    try:
        cookie: _Cookie = running(request).signer(COOKIE).loads(request.cookies.get(COOKIE, ""))
    except BadData:
        return None
    return cookie


def _after_access(request: Request, cookie: _Cookie) -> _Cookie:
    now, updated = _now(request), cookie.copy()
    if now - cookie["seen"] >= _NEW_VISIT_AFTER_S:
        updated.update({"visits": cookie["visits"] + 1, "seen_before": cookie["seen"]})
        updated["referrer"] = None
    referrer = outside_referrer(request.headers.get("referer", ""), request.url.netloc)
    updated.update({"seen": now, "referrer": referrer or updated["referrer"]})
    return updated


def _now(request: Request) -> int:
    return int(running(request).now().timestamp())
