"""Count, time and log each request by its route's pattern, never by its address."""

import logging
import os
import time
from functools import cache

from prometheus_client import CollectorRegistry, Histogram, generate_latest, multiprocess
from starlette.types import ASGIApp, Message, Receive, Scope, Send

SHARED_FOLDER_VARIABLE = "PROMETHEUS_MULTIPROC_DIR"
ROUTE = "peakshift.route"

_METHODS = {"GET", "HEAD", "POST", "PUT", "DELETE", "OPTIONS"}
_log = logging.getLogger("peakshift.requests")
_registry = CollectorRegistry()
_durations = Histogram(
    "peakshift_request_duration_seconds",
    "From a request's arrival to the end of its reply.",
    ["method", "route", "status"],
    buckets=(0.001, 0.005, 0.025, 0.1, 0.5, 2.5, 10),
    registry=_registry,
)


def exposition() -> bytes:
    """The sums over all workers."""
    if SHARED_FOLDER_VARIABLE not in os.environ:
        return generate_latest(_registry)
    gathered = CollectorRegistry()
    multiprocess.MultiProcessCollector(gathered)  # type: ignore[no-untyped-call]
    return generate_latest(gathered)


def route_of(scope: Scope) -> str:
    """The pattern of the route that answered, such as /plans/{key}."""
    if ROUTE in scope:
        return str(scope[ROUTE])
    pattern = getattr(scope.get("route"), "path", "")
    prefix = "/api/v1" if scope["path"].startswith("/api/v1/") else ""
    return prefix + pattern.removeprefix(prefix) if pattern else "other"


class Observer:
    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            await self._app(scope, receive, send)
            return
        # The layers within write to this copy; the server's own stays as it came.
        scope, status, started = dict(scope), 500, time.perf_counter()
        method = scope["method"] if scope["method"] in _METHODS else "other"

        async def note_status(message: Message) -> None:
            nonlocal status
            status = message.get("status", status)
            await send(message)

        try:
            await self._app(scope, receive, note_status)
        finally:
            seconds, route = time.perf_counter() - started, route_of(scope)
            _series(method, route, status).observe(seconds)
            # Reads are by far the most, and the metrics already count them.
            is_routine = method in ("GET", "HEAD") and status < 400
            level = (
                logging.ERROR if status >= 500 else logging.DEBUG if is_routine else logging.INFO
            )
            if _log.isEnabledFor(level):
                fields = {"method": method, "route": route, "status": status}
                _log.log(
                    level, "request", extra={"fields": fields | {"ms": round(1000 * seconds, 1)}}
                )


@cache
def _series(method: str, route: str, status: int) -> Histogram:
    return _durations.labels(method, route, status)
