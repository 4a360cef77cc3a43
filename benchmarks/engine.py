"""Revising the example's day with 148 synthetic responses, against simulating it in UXsim."""

from collections.abc import Iterator

import numpy as np
import uxsim

from app.forecasting.corridors.schemas import EXAMPLE_CORRIDOR, CorridorSpec
from app.forecasting.forecasts.baselines import FIG_3
from benchmarks.measuring import Figure, best_seconds, show
from models.arrays import Series, running_total
from models.forecast import Day, ResponseCount, Slots, Traffic, TravelTimes
from models.forecast.engine import forecast_day
from tests.support.single import travel_min

_ROAD = CorridorSpec(**EXAMPLE_CORRIDOR).model.last
_KEEPING = (6, 6, 8, 9, 10, 14, 18, 14, 12, 9, 8, 7, 5, 4)
_MOVING = ((15, 13, 8), (16, 14, 6), (18, 15, 4))
_DAY = Day(
    Slots.regular(60),
    TravelTimes("gotemba", tuple(FIG_3["travel_times"]["minutes"])),
    counts=(
        *(ResponseCount("gotemba", hour, hour, n) for hour, n in enumerate(_KEEPING, 9)),
        *(ResponseCount("gotemba", *move) for move in _MOVING),
    ),
)
_FIRST_HOUR = 7
_PLATOON = 5
_REVISIONS = 200


def figures() -> Iterator[Figure]:
    revised = forecast_day(_ROAD, _DAY).revised
    runs: list[Series] = []
    theirs_s = best_seconds(lambda: runs.append(_simulate(revised, seed=len(runs))), repeats=4)
    ours_s = best_seconds(lambda: [_revise() for _ in range(_REVISIONS)], repeats=5) / _REVISIONS
    detail = f"{1000 * ours_s:.3f} ms against {theirs_s:.2f} s"
    yield Figure(
        "Revising a day, times faster than UXsim", theirs_s / ours_s, detail, at_least=1000
    )
    gap_min = np.abs(np.mean(runs, axis=0) - _revise()[_FIRST_HOUR:]).max()
    yield Figure("Largest difference from UXsim, min", gap_min, "mean of 4 runs", at_most=3)


def _revise() -> Series:
    return np.asarray(travel_min(forecast_day(_ROAD, _DAY).revised, "gotemba"))


def _simulate(revised: Traffic, seed: int) -> Series:
    """Three lanes at 80 km/h from Gotemba, with the side road merging at 0.8 : 0.2."""
    world = uxsim.World(
        cpp=True,
        deltan=_PLATOON,
        reaction_time=1.2,
        tmax=(28 - _FIRST_HOUR) * 3600,
        random_seed=seed,
        print_mode=0,
        save_mode=0,
        vehicle_logging_timestep_interval=-1,
    )
    for place, name in enumerate(("gotemba", "side", "merge", "bottleneck", "beyond")):
        world.addNode(name, place, 0)
    below_km = _ROAD.distances_km["atsugi"]
    above_km, side_km = _ROAD.distances_km["gotemba"] - below_km, 20
    lanes = {"free_flow_speed": 80 / 3.6, "jam_density_per_lane": 0.12, "number_of_lanes": 3}
    world.addLink("above", "gotemba", "merge", 1000 * above_km, merge_priority=0.8, **lanes)
    world.addLink("side", "side", "merge", 1000 * side_km, merge_priority=0.2, **lanes)
    capacity = _ROAD.capacity_vph / 3600
    world.addLink("below", "merge", "bottleneck", 1000 * below_km, capacity_out=capacity, **lanes)
    world.addLink("beyond", "bottleneck", "beyond", 1000, **lanes)

    due_min = np.arange(60 * _FIRST_HOUR + 40, 26 * 60, 15, dtype=float)
    mainline, side = _streams(revised, due_min)
    for origin, km, vehicles in (("gotemba", above_km, mainline), ("side", side_km, side)):
        starts_s = 60 * (due_min - (km + below_km) * 60 / 80) - 3600 * _FIRST_HOUR
        # UXsim drops what does not fill a platoon, so the remainders are carried forward.
        whole = np.diff((vehicles / _PLATOON).round()) * _PLATOON
        for start_s, volume in zip(starts_s[:-1], whole, strict=True):
            world.adddemand(origin, "beyond", start_s, start_s + 900, volume=volume + 0.01)
    world.exec_simulation()
    return _slot_travel_min(world)


def _streams(revised: Traffic, due_min: Series) -> tuple[Series, Series]:
    """Running totals. All movers use the mainline, so the side road keeps its share of Q′."""
    keeping = tuple(count._replace(chosen_slot=count.planned_slot) for count in _DAY.counts)
    planned = forecast_day(_ROAD, Day(_DAY.slots, _DAY.baseline, counts=keeping)).revised
    both, before = (
        np.interp(due_min, each.times_min, running_total(each.vehicles))
        for each in (revised, planned)
    )
    side = (1 - _ROAD.mainline_share) * before
    return both - side, side


def _slot_travel_min(world: uxsim.World) -> Series:
    above, below = world.get_link("above"), world.get_link("below")

    def trip_min(entered_s: float) -> float:
        first_s = above.actual_travel_time(entered_s)
        return float(first_s + below.actual_travel_time(entered_s + first_s)) / 60

    return np.array([trip_min(3600 * (hour + 0.5)) for hour in range(24 - _FIRST_HOUR)])


if __name__ == "__main__":
    show(figures())
