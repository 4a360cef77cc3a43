"""A simulated detector file, for trying things out."""

import datetime as dt
from collections.abc import Iterator

from models.detectors.simulation import SimulatedRoad, commuter_demand_vph

SAMPLE_NAME = "simulated-detectors.csv"
SAMPLE_ROAD = SimulatedRoad(
    stations_km=(1, 3, 5, 7, 9, 11, 13),
    bottleneck_km=12,
    capacity_vph=3600,
    free_speed_kmh=95,
    queue_density_vpkm=120,
)
_FIRST_MONDAY = dt.datetime(2025, 6, 2)  # noqa: DTZ001 - local time, in whichever zone is chosen
_STEP_MIN = 5


def simulated_lines(road: SimulatedRoad = SAMPLE_ROAD, days: int = 14) -> Iterator[str]:
    yield (
        f"# SIMULATED and not measured: a bottleneck of {road.capacity_vph:g} veh/h at "
        f"{road.bottleneck_km:g} km with a free speed of {road.free_speed_kmh:g} km/h and a "
        f"queue density of {road.queue_density_vpkm:g} veh/km\n"
    )
    yield "timestamp,position_km,flow_veh_5min,speed_kmh\n"
    counts, speeds = road.measure(commuter_demand_vph(road.capacity_vph, days, 1), _STEP_MIN, 1)
    for step, row in enumerate(zip(counts.tolist(), speeds.tolist(), strict=True)):
        time = f"{_FIRST_MONDAY + dt.timedelta(minutes=step * _STEP_MIN):%Y-%m-%d %H:%M}"
        readings = zip(road.stations_km, *row, strict=True)
        yield "".join(f"{time},{km:g},{count:.0f},{speed}\n" for km, count, speed in readings)


def sample_file() -> bytes:
    return "".join(simulated_lines()).encode()
