"""What a live update costs: a pushed batch, stored, with the forecast corrected. All simulated."""

import datetime as dt
import resource
import time
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from app.base.jobs.processes import JobProcess
from app.base.settings import Settings
from app.main import build_app
from app.measuring.detectors.store import add_readings
from benchmarks.measuring import Figure, show
from benchmarks.weekend import empty_database, engines
from models.detectors.readings import Readings
from models.detectors.simulation import SimulatedRoad, commuter_demand_vph
from tests.support.site import TOKEN, Clock, Site

_ROAD = SimulatedRoad(tuple(range(0, 100, 2)), 81, 3600, 95, 120)
_STEP_MIN, _STEPS_A_DAY = 5, 288
_CORRIDORS, _ROUNDS, _UPDATES = 100, 6, 36
_A_MONDAY = dt.datetime(2027, 8, 1, 15, tzinfo=dt.UTC)


def figures() -> Iterator[Figure]:
    for measure in (_with_more_history, _many_corridors):
        for engine in engines():
            with empty_database(engine) as url, _site(url) as site:
                yield measure(site, engine)


def _with_more_history(site: Site, database: str) -> Figure:
    """The two take turns, so that both meet the same machine."""
    today = _follow(site, "short", 35), _follow(site, "long", 350)
    seconds = np.zeros((_UPDATES, 2))
    for update in range(_UPDATES):
        site.clock.advance(minutes=_STEP_MIN)
        for which, name in enumerate(("short", "long")):
            started = time.perf_counter()
            _update(site, name, today[which])
            seconds[update, which] = time.perf_counter() - started
    short_ms, long_ms = 1000 * np.median(seconds, axis=0)
    detail = f"{long_ms:.0f} ms with 350 days, {short_ms:.0f} ms with 35"
    return Figure(
        f"An update with ten times the history, {database}", long_ms / short_ms, detail, at_most=1.2
    )


def _many_corridors(site: Site, database: str) -> Figure:
    """The server's and its jobs' processor time. PostgreSQL's own is not in it."""
    names = [f"road-{number}" for number in range(_CORRIDORS)]
    today = [_follow(site, name, 7) for name in names]
    JobProcess.end_idle(0)
    started = _processor_seconds()
    for _ in range(_ROUNDS):
        site.clock.advance(minutes=_STEP_MIN)
        for name, readings in zip(names, today, strict=True):
            _update(site, name, readings)
        site.app.state.jobs.run_due()
    JobProcess.end_idle(0)
    used_s = _processor_seconds() - started
    detail = f"{used_s:.1f} s of processor time for {_ROUNDS * _STEP_MIN} min of updates and jobs"
    cores = used_s / (60 * _ROUNDS * _STEP_MIN)
    return Figure(
        f"Cores for 100 corridors of 50 stations, {database}", cores, detail, at_most=0.25
    )


def _follow(site: Site, name: str, days: int) -> Readings:
    """Stores so many days and the morning so far. Returns all of it, and the rest of today."""
    demand_vph = commuter_demand_vph(_ROAD.capacity_vph, days + 1, seed=1)
    counts, speeds_kmh = _ROAD.measure(demand_vph, _STEP_MIN, seed=1)
    first_min = int(_A_MONDAY.timestamp() // 60) - 1440 * days
    starts_min = first_min + _STEP_MIN * np.arange(len(counts))
    km = np.array(_ROAD.stations_km, dtype=float)
    whole = Readings(starts_min, _STEP_MIN, km, counts * 60 / _STEP_MIN, speeds_kmh, "increasing")
    add_readings(site.context, name, "Asia/Tokyo", whole.during(starts_min < _now_min(site)))
    corridor = {
        "name": name,
        "timezone": "Asia/Tokyo",
        "slot_minutes": 30,
        "bottlenecks": [
            {
                "id": "head",
                "name": "Head",
                "km": _ROAD.bottleneck_km,
                "capacity_vph": 3600,
                "background_vph": [2000] * 24,
            }
        ],
        "sections": [{"from_km": 0, "to_km": 98, "free_speed_kmh": 95, "queue_density_vpkm": 120}],
        "interchanges": [{"id": f"ic{km}", "name": "IC", "km": km} for km in range(0, 99, 14)],
    }
    path = f"/api/v1/corridors/{name}"
    site.operator.put(path, json=corridor).raise_for_status()
    site.operator.put(f"{path}/following", json={"set": name, "days_ahead": 3})
    site.app.state.jobs.run_due()
    state = site.operator.get(f"{path}/following").json()
    if not state["published_until"]:
        raise RuntimeError(f"Nothing was published: {state}")
    return whole.during(np.arange(len(counts)) >= days * _STEPS_A_DAY)


def _update(site: Site, name: str, today: Readings) -> None:
    latest = today.during(today.starts_min == _now_min(site) - _STEP_MIN)
    start = (site.clock.now - dt.timedelta(minutes=_STEP_MIN)).isoformat()
    columns = latest.km.tolist(), latest.speed_kmh[0].tolist(), latest.flow_vph[0].tolist()
    readings = [
        {"time": start, "km": km, "speed_kmh": speed, "flow_vph": flow}
        for km, speed, flow in zip(*columns, strict=True)
    ]
    site.operator.post(
        f"/api/v1/detectors/{name}/readings", json={"readings": readings}
    ).raise_for_status()


def _now_min(site: Site) -> int:
    return int(site.clock.now.timestamp() // 60)


def _processor_seconds() -> float:
    children = resource.getrusage(resource.RUSAGE_CHILDREN)
    return time.process_time() + children.ru_utime + children.ru_stime


@contextmanager
def _site(url: str) -> Iterator[Site]:
    clock = Clock()
    clock.now = _A_MONDAY + dt.timedelta(hours=7)
    site = Site(build_app(Settings(database_url=url, operator_token=TOKEN), clock), clock)
    try:
        yield site
    finally:
        site.app.state.jobs.close()
        site.context.database.close()


if __name__ == "__main__":
    show(figures())
