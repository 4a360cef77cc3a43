"""Public routes that compute a lot run in processes of their own, so that drivers never wait.

A thread would not do, since it holds Python's lock. The whole request is handed over, parsing
included. So such a route is written like any other, but has no context and no database.
"""

import asyncio
import threading
import time
from collections.abc import Callable

from fastapi import APIRouter, FastAPI, Request, Response
from loky import BrokenProcessPool
from loky.process_executor import ProcessPoolExecutor, ShutdownExecutorError
from starlette.types import Scope

from app.base.priority import give_way
from app.base.problems import Problem, too_many_computations
from app.base.web.handover import (
    SCOPE_KEYS,
    Reply,
    answer_here,
    app_of_this_process,
    is_handed_over,
)
from app.base.web.middleware import allow_body_of
from app.base.web.routing import Handler, route_class

_WAITING_FOR_EACH_PROCESS = 7
_LONGEST_S = 180
_LONGEST_PAUSE_S = 15
_MOST_ARRIVING_BYTES = 200_000_000
_IDLE_S = 300
# Once parsed, a number takes some 32 bytes, and a list, a name or a text up to a few hundred.
_MOST_JSON_VALUES = 6_000_000
_MOST_JSON_PARTS = 150_000


def heavy_router(
    *, most_bytes: int | None = None, light_bytes: int = 0, tag: str | None = None
) -> APIRouter:
    """A body of up to `light_bytes` cannot ask for much, and is answered on the spot."""

    async def hand_over(request: Request, handle: Handler) -> Response:
        size = request.headers.get("content-length", "")
        if is_handed_over(request) or (size.isdecimal() and 0 < int(size[:20]) <= light_bytes):
            if "json" in request.headers.get("content-type", "json").lower():
                _check_json_size(await request.body())
            return await handle(request)
        if most_bytes:
            allow_body_of(request, most_bytes)
        pool: ComputePool = request.app.state.compute_pool
        return await pool.answer(request)

    return APIRouter(tags=[tag] if tag else None, route_class=route_class(hand_over))


class ComputePool:
    """`build_app` makes, in each process, an application that has the heavy routes."""

    def __init__(self, processes: int, build_app: Callable[[], FastAPI]) -> None:
        self._processes, self._build_app = processes, build_app
        self._places = threading.Semaphore(processes * (1 + _WAITING_FOR_EACH_PROCESS))
        self._executor: ProcessPoolExecutor | None = None
        self._arriving_bytes = 0

    async def answer(self, request: Request) -> Response:
        body = await self._receive(request)
        if not self._places.acquire(blocking=False):
            raise too_many_computations()
        try:
            return await self._compute({key: request.scope[key] for key in SCOPE_KEYS}, body)
        except (TimeoutError, BrokenProcessPool, ShutdownExecutorError):
            raise too_many_computations() from None
        finally:
            self._places.release()

    def close(self) -> None:
        if self._executor:
            self._discard(self._executor)

    async def _receive(self, request: Request) -> bytes:
        """An upload holds no place, only the bytes that it has sent, so a stalled one is cheap."""
        parts: list[bytes] = []
        chunks, deadline = request.stream(), time.monotonic() + _LONGEST_S
        try:
            while chunk := await asyncio.wait_for(
                anext(chunks), min(_LONGEST_PAUSE_S, deadline - time.monotonic())
            ):
                parts.append(chunk)
                self._arriving_bytes += len(chunk)
                if self._arriving_bytes > _MOST_ARRIVING_BYTES:
                    raise too_many_computations()
            return b"".join(parts)
        except TimeoutError:
            raise Problem("The upload stalled. Please send it again.", status=408) from None
        finally:
            self._arriving_bytes -= sum(map(len, parts))

    def _discard(self, executor: ProcessPoolExecutor) -> None:
        if self._executor is executor:
            self._executor = None
        executor.shutdown(kill_workers=True)

    async def _compute(self, scope: Scope, body: bytes) -> Response:
        executor = self._executor = self._executor or ProcessPoolExecutor(
            self._processes,
            timeout=_IDLE_S,
            initializer=give_way,
            env={"OPENBLAS_NUM_THREADS": "1"},
        )
        try:
            work = asyncio.wrap_future(executor.submit(_serve, self._build_app, scope, body))
            # If it is given up on, its failure is of no more interest.
            work.add_done_callback(lambda done: done.cancelled() or done.exception())
            reply: Reply = await asyncio.wait_for(asyncio.shield(work), _LONGEST_S)
        except (TimeoutError, BrokenProcessPool):
            await asyncio.to_thread(self._discard, executor)
            raise
        return reply.response()


def _check_json_size(body: bytes) -> None:
    """Tiny values swell up to thirtyfold when parsed, so they are counted first, by their marks."""
    parts = body.count(b"[") + body.count(b"{") + body.count(b'"') // 2
    if parts > _MOST_JSON_PARTS or body.count(b",") > _MOST_JSON_VALUES:
        raise Problem(
            "The request has too many values. The limit is %(values)s, of which %(parts)s may be "
            "lists, objects, names or texts.",
            status=422 if body[-1000:].rstrip().endswith((b"}", b"]")) else 400,
            field="body",
            values=f"{_MOST_JSON_VALUES:,}",
            parts=f"{_MOST_JSON_PARTS:,}",
        )


def _serve(build_app: Callable[[], FastAPI], scope: Scope, body: bytes) -> Reply:
    return answer_here(app_of_this_process(build_app), scope, body)
