"""A made-up road on a simulated feed, to show a corridor that runs by itself."""

import datetime as dt
from zoneinfo import ZoneInfo

import numpy as np

from app.base.context import Context
from app.base.jobs import queue
from app.base.jobs.kinds import Job, JobKind
from app.forecasting.corridors.bottlenecks import SOLE_BOTTLENECK
from app.forecasting.corridors.schemas import CorridorSpec
from app.forecasting.corridors.service import load_corridor
from app.forecasting.editing.service import add_if_absent
from app.measuring.detectors.recent import Batch, freshness
from app.measuring.detectors.store import add_readings, find_row
from app.measuring.feeds.receiving import take_batch
from app.measuring.live.schemas import FollowingRequest
from app.measuring.live.service import follow
from models.detectors.readings import Readings
from models.detectors.simulation import SimulatedRoad, commuter_demand_vph
from models.errors import Message

SIMULATED_ID = "trial-simulated"

_ZONE = "Asia/Tokyo"
_ROAD = SimulatedRoad(
    stations_km=tuple(range(0, 41, 2)),
    bottleneck_km=33,
    capacity_vph=3600,
    free_speed_kmh=95,
    queue_density_vpkm=120,
)
_STEP_MIN, _WEEK_MIN = 5, 7 * 1440
_HISTORY_MIN, _LONGEST_BATCH_MIN = 3 * _WEEK_MIN, 180
_DAYS_AHEAD = 7
_A_MONDAY_MIN = int(dt.datetime(2024, 1, 1, tzinfo=ZoneInfo(_ZONE)).timestamp() // 60)
_STOPS = (("west", "West", "西", 0), ("midway", "Midway", "中央", 20), ("east", "East", "東", 40))


def start_simulated_road(context: Context) -> None:
    """Only the corridor is stored here. Its job does the rest, so the server is ready at once."""
    with context.database.write() as session:
        add_if_absent(context, session, SIMULATED_ID, _corridor())
        is_ours = find_row(session, SIMULATED_ID) is None
        if is_ours and load_corridor(session, SIMULATED_ID).spec.example:
            queue.ask(context, session, SIMULATED_HISTORY, SIMULATED_ID)


def _make_history(context: Context, job: Job) -> None:
    until_min = _last_end_min(context) - _STEP_MIN
    add_readings(context, job.subject, _ZONE, _readings(until_min - _HISTORY_MIN, until_min))
    follow(context, job.subject, FollowingRequest(set=job.subject, days_ahead=_DAYS_AHEAD))
    with context.database.write() as session:
        queue.ask(context, session, SIMULATED_FEED, job.subject)


def _feed(context: Context, job: Job) -> dt.datetime | None:
    """It goes on until its set is deleted."""
    with context.database.read() as session:
        if not (until := freshness(session, job.subject).measured_until):
            return None
    end_min = _last_end_min(context)
    start_min = max(int(until.timestamp() // 60), end_min - _HISTORY_MIN)
    if end_min - start_min > _LONGEST_BATCH_MIN:
        add_readings(context, job.subject, _ZONE, _readings(start_min, end_min - _STEP_MIN))
        start_min = end_min - _STEP_MIN
    if start_min < end_min:
        new = _readings(start_min, end_min)
        starts_s, km = np.meshgrid(60 * new.starts_min, new.km, indexing="ij")
        columns = starts_s.ravel(), km.ravel(), new.flow_vph.ravel(), new.speed_kmh.ravel()
        take_batch(context, job.subject, Batch(*columns, interval_s=60 * _STEP_MIN))
    return dt.datetime.fromtimestamp(60 * (end_min + _STEP_MIN) + 1, dt.UTC)


def _last_end_min(context: Context) -> int:
    return int(context.now().timestamp() // 60) // _STEP_MIN * _STEP_MIN


def _readings(start_min: int, end_min: int) -> Readings:
    """Each week is drawn from its own number, so any part of it can be made again alike."""
    first, last = ((minute - _A_MONDAY_MIN) // _WEEK_MIN for minute in (start_min, end_min - 1))
    weeks = [
        _ROAD.measure(commuter_demand_vph(_ROAD.capacity_vph, 7, abs(week)), _STEP_MIN, abs(week))
        for week in range(first, last + 1)
    ]
    counts, speeds_kmh = np.concatenate(weeks, axis=1)
    starts_min = _A_MONDAY_MIN + first * _WEEK_MIN + _STEP_MIN * np.arange(len(counts))
    km = np.array(_ROAD.stations_km, dtype=float)
    whole = Readings(starts_min, _STEP_MIN, km, counts * 60 / _STEP_MIN, speeds_kmh, "increasing")
    return whole.during((start_min <= starts_min) & (starts_min < end_min))


def _corridor() -> CorridorSpec:
    hourly_vph = commuter_demand_vph(_ROAD.capacity_vph, 1, 0).reshape(24, 60).mean(axis=1)
    background_vph = hourly_vph.clip(max=0.95 * _ROAD.capacity_vph).round()
    figures = {
        "free_speed_kmh": _ROAD.free_speed_kmh,
        "queue_density_vpkm": _ROAD.queue_density_vpkm,
    }
    return CorridorSpec.model_validate(
        {
            "name": {"en": "Simulated road, on a simulated feed", "ja": "模擬道路（模擬データ）"},
            "example": True,
            "timezone": _ZONE,
            "slot_minutes": 30,
            "bottlenecks": [
                {
                    "id": SOLE_BOTTLENECK,
                    "name": {"en": "Simulated tunnel", "ja": "模擬トンネル"},
                    "km": _ROAD.bottleneck_km,
                    "capacity_vph": _ROAD.capacity_vph,
                    "background_vph": background_vph.tolist(),
                }
            ],
            "sections": [{"from_km": 0, "to_km": _ROAD.stations_km[-1], **figures}],
            "interchanges": [
                {"id": stop, "name": {"en": en, "ja": ja}, "km": km} for stop, en, ja, km in _STOPS
            ],
        }
    )


SIMULATED_HISTORY = JobKind(
    "simulated-history", Message("Simulating a history for %(subject)s"), _make_history
)
SIMULATED_FEED = JobKind(
    "simulated-feed",
    Message("The simulated feed of %(subject)s"),
    _feed,
    is_quick=True,
    retry=dt.timedelta(minutes=1),
)
