"""A driver's whole visit: on a very long road against the example, and among heavy requests."""

import datetime as dt
import json
import statistics
import threading
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from itertools import count
from typing import Any, NamedTuple

from app.console.example.service import EXAMPLE_ID
from app.forecasting.corridors.schemas import EXAMPLE_CORRIDOR
from app.forecasting.forecasts.baselines import FIG_3
from benchmarks.measuring import Figure, show
from benchmarks.weekend import Weekend, engines, weekend
from tests.support.corridors import plain_road, queue
from tests.support.site import AUTHORISED

_VISITS = 40
_HEAVY_REQUESTS = 12
_networks = count()


class Trip(NamedTuple):
    corridor: str
    date: dt.date
    entry: str
    exit: str


def figures() -> Iterator[Figure]:
    for engine in engines():
        with weekend(engine, 296) as ours:
            yield _long_road(engine, ours)
            yield _among_heavy_requests(engine, ours)


def _long_road(engine: str, ours: Weekend) -> Figure:
    dates = _publish_long_road(ours)
    pairs = [
        (
            visit_ms(ours, Trip("long", dates[7 * n % len(dates)], f"ic-{7 * n % 80}", "ic-99"), n),
            visit_ms(ours, Trip(EXAMPLE_ID, ours.sunday, "gotemba", "tokyo"), n),
        )
        for n in range(_VISITS)
    ]
    long_ms, example_ms = map(statistics.median, zip(*pairs, strict=True))
    detail = f"median {long_ms:.0f} ms against the example's {example_ms:.0f} ms"
    return Figure(f"A visit on a long road, {engine}", long_ms / example_ms, detail, at_most=3)


def _publish_long_road(ours: Weekend) -> list[dt.date]:
    """100 interchanges, slots of 15 minutes, and 40 dates in a row."""
    stops = [{"id": f"ic-{n}", "name": {"en": f"Town {n}"}, "km": 0.65 * n} for n in range(100)]
    road = plain_road(id="long", slot_minutes=15, interchanges=stops)
    dates = [dt.datetime.now(dt.UTC).date() + dt.timedelta(days) for days in range(2, 42)]
    with ours.server.client(headers=AUTHORISED) as http:
        http.put("/api/v1/corridors/long", json=road).raise_for_status()
        for date in dates:
            baseline = queue(("12:00", 0), ("17:00", 10 + date.day / 2), ("23:00", 0))
            http.put(f"/api/v1/corridors/long/baselines/{date}", json=baseline).raise_for_status()
    return dates


def visit_ms(ours: Weekend, trip: Trip, number: int) -> float:
    """Home, the road's calendar, a date, the form, the plan, comparing, the choice, the result."""
    road, hour = f"/routes/{trip.corridor}", 12 + number % 10
    form = {"date": str(trip.date), "slot": f"{hour}:00", "entry": trip.entry, "exit": trip.exit}
    day = f"{road}/forecasts/{trip.date}?entry={trip.entry}&exit={trip.exit}"
    with ours.server.client(headers={"X-Forwarded-For": f"10.0.{next(_networks) % 256}.1"}) as http:
        replies = [http.get(path) for path in ("/", road, day, f"{road}/plan?date={trip.date}")]
        replies.append(http.post(f"{road}/plan", data=form))
        replies.append(http.get(compare := replies[-1].headers["location"]))
        replies.append(
            http.post(compare, data=form | {"slot": f"{hour - 2 * (number % 3 == 0)}:00"})
        )
        replies.append(http.get(replies[-1].headers["location"]))
    if failed := [reply for reply in replies if reply.is_error]:
        failed[0].raise_for_status()
    return float(sum(1000 * reply.elapsed.total_seconds() for reply in replies))


def _among_heavy_requests(engine: str, ours: Weekend) -> Figure:
    answers = [
        {"entry": "gotemba", "planned": f"{n % 24:02}:00", "chosen": f"{n % 23:02}:00"}
        for n in range(15_000)
    ]
    scenario = {"corridor": EXAMPLE_CORRIDOR, "baseline": FIG_3, "entry": "gotemba"}
    body, stop = json.dumps(scenario | {"responses": answers}), threading.Event()

    def keep_asking() -> int:
        """Returns how many were computed. One that is turned away is sent again shortly."""
        computed = 0
        with ours.server.client(headers={"Content-Type": "application/json"}) as http:
            while not stop.wait(0.2):
                reply = http.post("/api/v1/scenarios/revise", content=body)
                computed += reply.status_code != 503 and reply.raise_for_status().is_success
        return computed

    with ours.server.client() as http, ThreadPoolExecutor(_HEAVY_REQUESTS) as pool:
        idle_ms = _home_p90_ms(http)
        asking = [pool.submit(keep_asking) for _ in range(_HEAVY_REQUESTS)]
        try:
            busy_ms = _home_p90_ms(http)
        finally:
            stop.set()
    detail = f"90th percentile {busy_ms:.1f} ms against {idle_ms:.1f} ms; "
    detail += (
        f"{sum(each.result() for each in asking)} scenarios of {len(body) / 1e6:.1f} MB computed"
    )
    return Figure(
        f"The home page among heavy requests, {engine}", busy_ms / idle_ms, detail, at_most=5
    )


def _home_p90_ms(http: Any) -> float:  # noqa: ANN401
    times_ms, until = [], time.monotonic() + 8
    while time.monotonic() < until:
        times_ms.append(1000 * http.get("/").raise_for_status().elapsed.total_seconds())
        time.sleep(0.02)
    return float(statistics.quantiles(times_ms, n=10)[-1])


if __name__ == "__main__":
    show(figures())
