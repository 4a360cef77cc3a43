"""What a long record costs once it has been learnt from. See docs/performance.md."""

import datetime as dt
import resource
import sys
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from contextlib import closing, contextmanager
from multiprocessing import get_context
from statistics import median
from typing import ParamSpec, TypeVar

import numpy as np

from app.base.context import Context
from app.base.settings import Settings
from app.forecasting.corridors.schemas import CorridorSpec
from app.forecasting.corridors.service import corridor_named
from app.forecasting.editing.service import save_corridor
from app.forecasting.publishing.service import publish
from app.measuring.detectors.analysis import Survey
from app.measuring.detectors.schemas import CorridorOptions
from app.measuring.detectors.store import add_readings
from app.measuring.history.schemas import HistoryOptions
from app.measuring.history.service import learn_baselines
from app.measuring.live.schemas import FollowingRequest
from app.measuring.live.service import follow, get_following
from app.measuring.live.upkeep import keep_up
from benchmarks import hindcast
from benchmarks.measuring import Figure, show
from benchmarks.weekend import empty_database
from models.detectors.readings import Readings
from models.detectors.simulation import SimulatedRoad, commuter_demand_vph

_ROAD = SimulatedRoad(tuple(range(100)), 80.5, 3600, 95, 120)
_STEP_MIN, _SIMULATED_DAYS, _TIMED_DAYS = 5, 28, 5
_HALF_YEAR, _FIVE_YEARS = 182, 1827
_A_MONDAY = dt.datetime(2027, 8, 1, 15, tzinfo=dt.UTC)
_ZONE, _ID = "Asia/Tokyo", "road"
_CORRIDOR = {
    "name": "Road",
    "timezone": _ZONE,
    "slot_minutes": 30,
    "bottlenecks": [
        {
            "id": "bottleneck",
            "name": "Head",
            "km": _ROAD.bottleneck_km,
            "capacity_vph": 3600,
            "background_vph": [2000] * 24,
        }
    ],
    "sections": [{"from_km": 0, "to_km": 99, "free_speed_kmh": 95, "queue_density_vpkm": 120}],
    "interchanges": [{"id": f"ic{km}", "name": "IC", "km": km} for km in range(0, 100, 11)],
}
_Given = ParamSpec("_Given")
_Result = TypeVar("_Result")


def figures() -> Iterator[Figure]:
    yield from _daily_job()
    if hindcast.FILE.exists():
        yield _further_date()


def _daily_job() -> Iterator[Figure]:
    """Each run has a new process, as a job has, and the two records take turns."""
    with empty_database("SQLite") as short, empty_database("SQLite") as long:
        _alone(_store, short, range(-_HALF_YEAR, 0))
        _alone(_store, long, range(-_FIVE_YEARS, 0))
        _alone(_run_job, short, 0)
        first_s, first_mb = _alone(_run_job, long, 0)
        runs: dict[str, list[tuple[float, float]]] = {short: [], long: []}
        for day in range(_TIMED_DAYS):
            for url, own in runs.items():
                _alone(_store, url, range(day, day + 1))
                own.append(_alone(_run_job, url, day + 1))
    short_s, long_s = (median(seconds for seconds, _ in own) for own in runs.values())
    short_mb, long_mb = (max(mb for _, mb in own) for own in runs.values())
    yield Figure(
        "The daily job with five years of 100 stations, against half a year",
        long_s / short_s,
        f"{long_s:.2f} s against {short_s:.2f} s. Learning the five years took {first_s:.0f} s",
        at_most=2,
    )
    detail = f"{short_mb:.0f} with half a year, and {first_mb:.0f} while learning the five years"
    yield Figure("Its peak memory, MB", long_mb, detail, at_most=600)


def _store(url: str, days: range) -> None:
    """Four simulated weeks, over and over with new noise. Days count from the first Monday."""
    demand_vph = commuter_demand_vph(_ROAD.capacity_vph, _SIMULATED_DAYS, seed=1)
    counts, speeds_kmh = _ROAD.measure(demand_vph, _STEP_MIN, seed=1)
    km, a_day = np.array(_ROAD.stations_km, dtype=float), 1440 // _STEP_MIN
    with _context(url, days.stop) as context:
        for first in days[::91]:
            steps = np.arange(first * a_day, min(first + 91, days.stop) * a_day)
            noise = np.random.default_rng(first % 10_000).normal(1, 0.02, (len(steps), len(km)))
            starts_min = int(_A_MONDAY.timestamp() // 60) + _STEP_MIN * steps
            rows = steps % len(counts)
            values = counts[rows] * 60 / _STEP_MIN, speeds_kmh[rows] * noise
            add_readings(context, _ID, _ZONE, Readings(starts_min, _STEP_MIN, km, *values))
        if days.start < 0:
            save_corridor(context, _ID, CorridorSpec.model_validate(_CORRIDOR))
            follow(context, _ID, FollowingRequest(set=_ID))


def _run_job(url: str, day: int) -> tuple[float, float]:
    """Its processor seconds, and the whole process's peak in MB."""
    with _context(url, day) as context:
        started = time.process_time()
        keep_up(context, _ID)
        seconds, state = time.process_time() - started, get_following(context, _ID)
        last = corridor_named(context, _ID).date_at(context.now()) + dt.timedelta(
            state.days_ahead - 1
        )
    if state.published_until != last:
        raise RuntimeError(f"The dates were not published: {state}")
    unit = 1 if sys.platform == "darwin" else 1024
    return seconds, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit / 1e6


def _further_date() -> Figure:
    """The further ones lie at every lead, and one inside the record."""
    dates = [dt.date(2020, 1, 1) + dt.timedelta(days) for days in (1, 2, 8, 30, 100, -200)]
    with empty_database("SQLite") as url:
        _alone(_store_a10, url)
        first_s, *further_s = (_alone(_publish, url, date) for date in dates)
    return Figure(
        "Publishing a further date from A10's two years, against the first",
        max(further_s) / first_s,
        f"{max(further_s):.2f} s for the slowest of {len(further_s)}, against {first_s:.1f} s",
        at_most=0.1,
    )


def _store_a10(url: str) -> None:
    survey = Survey(hindcast.read(), hindcast.ZONE)
    spec = survey.calibration_reply(CorridorOptions(name="A10", slot_minutes=30)).corridor
    with _context(url, 0) as context:
        add_readings(context, _ID, survey.timezone, survey.readings)
        save_corridor(context, _ID, spec)


def _publish(url: str, date: dt.date) -> float:
    with _context(url, 0) as context:
        started, road = time.process_time(), corridor_named(context, _ID)
        publish(context, _ID, learn_baselines(context, road, _ID, [date], HistoryOptions()).drafts)
        return time.process_time() - started


@contextmanager
def _context(url: str, day: int) -> Iterator[Context]:
    now = _A_MONDAY + dt.timedelta(day, hours=5)
    context = Context.open(Settings(database_url=url), lambda: now)
    with closing(context.database):
        yield context


def _alone(work: Callable[_Given, _Result], *given: _Given.args, **named: _Given.kwargs) -> _Result:
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        return pool.submit(work, *given, **named).result()


if __name__ == "__main__":
    show(figures())
