"""A simulated detector file, for trying things out."""

import datetime as dt
from collections.abc import Iterator

import numpy as np

from models.detectors.simulation import SimulatedRoad, commuter_demand_vph

SAMPLE_NAME = "simulated-detectors.csv"
SAMPLE_ROAD = SimulatedRoad(
    stations_km=(1, 3, 5, 7, 9, 11, 13),
    bottleneck_km=12,
    capacity_vph=3600,
    free_speed_kmh=95,
    queue_density_vpkm=120,
)
_FIRST_MONDAY, _DAYS = dt.date(2025, 6, 2), 14
_STEP_MIN = 5


def simulated_lines(
    road: SimulatedRoad = SAMPLE_ROAD, days: int = _DAYS, first: dt.date = _FIRST_MONDAY
) -> Iterator[str]:
    """Times are local, in whichever zone is chosen."""
    yield (
        f"# SIMULATED and not measured: a bottleneck of {road.capacity_vph:g} veh/h at "
        f"{road.bottleneck_km:g} km with a free speed of {road.free_speed_kmh:g} km/h and a "
        f"queue density of {road.queue_density_vpkm:g} veh/km\n"
    )
    yield "timestamp,position_km,flow_veh_5min,speed_kmh\n"
    measured = road.measure(commuter_demand_vph(road.capacity_vph, days, 1), _STEP_MIN, 1)
    # The simulation begins on a Monday, and each day must keep its day of the week.
    counts, speeds = np.roll(measured, -first.weekday() * 1440 // _STEP_MIN, axis=1)
    midnight = dt.datetime.combine(first, dt.time())
    for step, row in enumerate(zip(counts.tolist(), speeds.tolist(), strict=True)):
        time = f"{midnight + dt.timedelta(minutes=step * _STEP_MIN):%Y-%m-%d %H:%M}"
        readings = zip(road.stations_km, *row, strict=True)
        yield "".join(f"{time},{km:g},{count:.0f},{speed}\n" for km, count, speed in readings)


def sample_file(before: dt.date | None = None) -> bytes:
    first = before - dt.timedelta(_DAYS) if before else _FIRST_MONDAY
    return "".join(simulated_lines(first=first)).encode()
