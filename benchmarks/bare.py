"""The baselines: FastAPI routes that do no more than return given bytes, or insert one row."""

import os
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from types import SimpleNamespace

from fastapi import FastAPI, Response
from pydantic import BaseModel
from sqlalchemy import Column, Integer, MetaData, Table, Text, insert

from app.base.db.engine import Database
from tests.support.servers import free_port, wait_until_up


class _Answer(BaseModel):
    respondent: str


def create_app() -> FastAPI:
    app, database = FastAPI(), Database(os.environ["BARE_DATABASE_URL"])
    bodies = {name: Path(name).read_bytes() for name in ("forecast", "page")}
    answers = Table(
        "bare", MetaData(), Column("id", Integer, primary_key=True), Column("respondent", Text)
    )
    answers.create(database.engine)

    @app.get("/{name}")
    async def read(name: str) -> Response:
        return Response(bodies.get(name))

    @app.post("/responses")
    def write(answer: _Answer) -> Response:
        with database.write() as session:
            session.execute(insert(answers), {"respondent": answer.respondent})
        return Response(bodies["forecast"])

    return app


@contextmanager
def bare_server(folder: Path, database_url: str, forecast: bytes, page: bytes) -> Iterator[str]:
    (folder / "forecast").write_bytes(forecast)
    (folder / "page").write_bytes(page)
    port, log = free_port(), folder / "bare.log"
    options = ["--factory", "--no-access-log", "--port", str(port)]
    options += ["--app-dir", str(Path(__file__).parents[1])]
    with log.open("w") as output:
        process = subprocess.Popen(  # noqa: S603
            [sys.executable, "-m", "uvicorn", f"{__name__}:create_app", *options],
            cwd=folder,
            env=os.environ | {"BARE_DATABASE_URL": database_url},
            stderr=output,
        )
    server = SimpleNamespace(url=f"http://127.0.0.1:{port}", process=process, log=log)
    try:
        wait_until_up(server)
        yield server.url
    finally:
        process.terminate()
        process.wait()
