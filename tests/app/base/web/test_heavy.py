import asyncio
import os
import time
from pathlib import Path

import httpx2
import pytest
from fastapi import FastAPI
from fastapi.testclient import TestClient

from app.base.web import heavy
from app.base.web.errors import handle_errors
from app.base.web.heavy import ComputePool, heavy_router
from app.base.web.middleware import Guards

JSON = {"Content-Type": "application/json"}


def client_of(app):
    return httpx2.AsyncClient(transport=httpx2.ASGITransport(app), base_url="http://t")


def build():
    app, router = FastAPI(), heavy_router(most_bytes=500)

    @router.post("/api/work")
    def work(body: dict[str, str]):
        if "crash" in body:
            os._exit(1)
        while "wait_for" in body and not Path(body["wait_for"]).exists():
            time.sleep(0.01)
        return {"process": os.getpid()}

    app.include_router(router)
    handle_errors(app)
    return app


@pytest.fixture
def app():
    app = build()
    app.state.compute_pool = ComputePool(1, build)
    app.add_middleware(Guards, max_body_bytes=10)
    yield app
    app.state.compute_pool.close()


def test_work_runs_elsewhere_within_its_limit_and_survives_a_crash(app):
    client = TestClient(app)
    assert client.post("/api/work", json={"a": "b" * 20}).json()["process"] != os.getpid()
    bodies = [{"a": "b" * 500}, {"a": 1}, {"crash": ""}, {}]
    assert [client.post("/api/work", json=body).status_code for body in bodies] == [
        413,
        422,
        503,
        200,
    ]


def test_work_beyond_the_queue_is_refused_at_once(app, tmp_path_factory):
    go = tmp_path_factory.mktemp("w") / "go"

    async def crowd():
        async with client_of(app) as client:
            calls = [
                asyncio.create_task(client.post("/api/work", json={"wait_for": str(go)}))
                for _ in range(9)
            ]
            (refused,), _ = await asyncio.wait(calls, return_when=asyncio.FIRST_COMPLETED)
            go.touch()
            return refused.result(), await asyncio.gather(*calls)

    refused, replies = asyncio.run(crowd())
    assert (refused.status_code, refused.headers["retry-after"]) == (503, "10")
    assert sum(reply.is_success for reply in replies) == 8


def test_stalled_uploads_hold_up_nobody(app):
    async def crowd():
        go = asyncio.Event()

        async def stalling():
            yield b"{"
            await go.wait()
            yield b"}"

        async with client_of(app) as client:
            stalled = [
                asyncio.create_task(client.post("/api/work", content=stalling(), headers=JSON))
                for _ in range(8)
            ]
            await asyncio.sleep(0.1)
            reply = await client.post("/api/work", json={})
            go.set()
            return [reply, *await asyncio.gather(*stalled)]

    assert {reply.status_code for reply in asyncio.run(crowd())} == {200}


def test_an_upload_that_stays_silent_or_finds_no_room_is_told_so(app, monkeypatch):
    monkeypatch.setattr(heavy, "_LONGEST_PAUSE_S", 0.5)
    monkeypatch.setattr(heavy, "_MOST_ARRIVING_BYTES", 100)

    async def silent():
        yield b" " * 99
        await asyncio.Event().wait()

    async def in_turn():
        async with client_of(app) as client:
            bodies = [silent(), b" " * 101, b" " * 98 + b"{}"]
            return [await client.post("/api/work", content=b, headers=JSON) for b in bodies]

    assert [reply.status_code for reply in asyncio.run(in_turn())] == [408, 503, 200]
