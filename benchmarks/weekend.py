"""The example's last weekend, filled with synthetic responses, and the requests made to it."""

import datetime as dt
import secrets
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass
from pathlib import Path
from random import Random
from tempfile import TemporaryDirectory
from typing import Any

from sqlalchemy import insert

from app.base.context import Context
from app.base.settings import Settings
from app.console.example.service import EXAMPLE_ID, EXAMPLES, publish_direction
from app.forecasting.changes.service import record_change
from app.forecasting.changes.tables import Changed
from app.forecasting.forecasts.baselines import FIG_3, BaselineSpec
from app.forecasting.forecasts.changes import changing
from app.forecasting.forecasts.service import get_forecast, published_dates
from app.forecasting.responses.sums import Sums
from app.forecasting.responses.tables import WEB, ResponseRow, Status
from benchmarks.load import request
from tests.support.postgres import PrivateServer, find_programs, temporary_schema
from tests.support.servers import serving
from tests.support.site import AUTHORISED, TOKEN, TOMEI

_ENTRIES = ("numazu", "susono", "gotemba", "oi-matsuda", "hadano-nakai", "atsugi")
_random = Random(1)  # noqa: S311


@dataclass(frozen=True)
class Weekend:
    """Requests go to the Sunday, whose forecast also depends on the Saturday's."""

    server: Any
    sunday: dt.date

    @property
    def forecast_path(self) -> str:
        return f"{TOMEI}/forecasts/{self.sunday}?entry=gotemba"

    @property
    def page_path(self) -> str:
        return f"/routes/{EXAMPLE_ID}/forecasts/{self.sunday}?entry=gotemba"

    def read(self) -> bytes:
        return request(self.forecast_path)

    def view(self) -> bytes:
        return request(self.page_path)

    def submit(self, path: str = f"{TOMEI}/responses") -> bytes:
        entry, planned, chosen = _answer()
        times = {
            "planned": f"{self.sunday}T{planned:02}:00",
            "chosen": f"{self.sunday}T{chosen:02}:00",
        }
        body = {"respondent": secrets.token_hex(16), "entry": entry, "exit": "tokyo"} | times
        return request(path, body, AUTHORISED)

    def mixed(self) -> bytes:
        """Of ten requests, one is a submission, three are pages and six are reads."""
        return _random.choices([self.submit, self.view, self.read], [1, 3, 6])[0]()


@contextmanager
def empty_database(engine: str) -> Iterator[str]:
    if engine == "SQLite":
        with TemporaryDirectory() as folder:
            yield f"sqlite:///{folder}/bench.db"
    else:
        with PrivateServer(find_programs()) as server, temporary_schema(server.url) as url:
            yield url


def engines() -> list[str]:
    if find_programs() is None:
        print("PostgreSQL is not installed, so it is left out.")
        return ["SQLite"]
    return ["SQLite", "PostgreSQL"]


@contextmanager
def weekend(engine: str, responses: int, workers: int = 1) -> Iterator[Weekend]:
    with empty_database(engine) as url, TemporaryDirectory() as folder:
        sunday = _fill(url, responses)
        settings = {"database_url": url, "operator_token": TOKEN, "trusted_proxies": "127.0.0.1"}
        with serving(Path(folder), "--workers", str(workers), **settings) as server:
            yield Weekend(server, sunday)


def _answer() -> tuple[str, int, int]:
    """Any entry and slot, and a third move by up to six slots: many kinds of answer to count."""
    planned = _random.randrange(24)
    shift = _random.randint(-6, 6) if _random.random() < 1 / 3 else 0
    return _random.choice(_ENTRIES), planned, min(max(planned + shift, 0), 23)


def _fill(url: str, responses: int) -> dt.date:
    context = Context.open(Settings(database_url=url))
    with closing(context.database):
        fig_3 = BaselineSpec(**FIG_3)
        publish_direction(context, EXAMPLES[EXAMPLE_ID]._replace(baseline_of=lambda _: fig_3))
        with changing(context, EXAMPLE_ID) as (session, road):
            dates = published_dates(session, road, road.date_at(context.now()))[-2:]
            shown = get_forecast(session, road, dates[0]).revised_min("gotemba", "tokyo")
            for start in range(0, responses, 10_000):
                numbers = range(start, min(start + 10_000, responses))
                rows = [_row(dates, number, shown, context.now()) for number in numbers]
                session.connection().execute(insert(ResponseRow), rows)
            Sums.corrections(session, road.id).store(session)
            record_change(context, session, road, Changed.RESPONSES)
        if not context.database.is_sqlite:
            with context.database.engine.begin() as connection:
                connection.exec_driver_sql("ANALYZE")
    return dates[1]


def _row(
    dates: list[dt.date], number: int, shown: list[float], now: dt.datetime
) -> dict[str, object]:
    entry, planned, chosen = _answer()
    date, other = dates[number % 2], dates[1 - number % 2]
    return {
        "corridor_id": EXAMPLE_ID,
        "source": WEB,
        "network": secrets.token_hex(16),
        "respondent": secrets.token_hex(16),
        "entry": entry,
        "exit": "tokyo",
        "planned_date": date,
        "planned_slot": planned,
        "chosen_date": other if _random.random() < 0.03 else date,
        "chosen_slot": chosen,
        "shown_min": {str(date): shown},
        "status": Status.COUNTED,
        "days_ahead": _random.randrange(17),
        "received_at": now,
    }
