"""The console's overview with 100 corridors of 400 dates, against 10 of 40."""

import datetime as dt
import statistics
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from sqlalchemy import insert

from app.base.context import Context
from app.base.settings import Settings
from app.forecasting.corridors.schemas import CorridorSpec
from app.forecasting.editing.service import add_if_absent
from app.forecasting.forecasts.tables import BaselineRow
from benchmarks.measuring import Figure, show
from benchmarks.weekend import empty_database, engines
from tests.support.corridors import plain_road, queue
from tests.support.servers import serving
from tests.support.site import TOKEN


def figures() -> Iterator[Figure]:
    for engine in engines():
        with _console(engine, 100, 400) as large, _console(engine, 10, 40) as small:
            pairs = [
                [http.get("/operator").raise_for_status().elapsed for http in (large, small)]
                for _ in range(30)
            ]
        large_ms, small_ms = (
            1000 * statistics.median(each.total_seconds() for each in times)
            for times in zip(*pairs, strict=True)
        )
        detail = f"median {large_ms:.0f} ms against {small_ms:.0f} ms"
        yield Figure(f"The overview, {engine}", large_ms / small_ms, detail, at_most=3)


@contextmanager
def _console(engine: str, corridors: int, dates: int) -> Iterator[Any]:
    with empty_database(engine) as url, TemporaryDirectory() as folder:
        context = Context.open(Settings(database_url=url))
        baseline = queue(("12:00", 0), ("17:00", 20), ("23:00", 0))
        same = {"definition": baseline, "parameters": {}, "example": False}
        same["published_at"] = now = context.now()
        with closing(context.database), context.database.write() as session:
            for name in (f"road-{number}" for number in range(corridors)):
                add_if_absent(context, session, name, CorridorSpec(**plain_road(id=name)))
                days = (now.date() + dt.timedelta(ahead) for ahead in range(dates))
                rows = [same | {"corridor_id": name, "date": date} for date in days]
                session.connection().execute(insert(BaselineRow), rows)
        with (
            serving(Path(folder), database_url=url, operator_token=TOKEN) as server,
            server.client() as http,
        ):
            http.post("/operator/sign-in", data={"token": TOKEN})
            yield http


if __name__ == "__main__":
    show(figures())
