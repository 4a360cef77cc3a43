import asyncio
import os
import time
from pathlib import Path

import httpx2
import pytest
from fastapi import FastAPI
from fastapi.testclient import TestClient

from app.base.web.errors import handle_errors
from app.base.web.heavy import ComputePool, heavy_router
from app.base.web.middleware import Guards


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
        async with httpx2.AsyncClient(
            transport=httpx2.ASGITransport(app), base_url="http://t"
        ) as client:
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
