"""From a baseline, and the queue left by the day before, to demand (Akahane and Katoh, Fig 7)."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from models.arrays import Mask, Series, running_total
from models.errors import Message
from models.forecast.approach import Approach
from models.forecast.baseline import Baseline, Delays, Demand, StatedDelay, stated_delay
from models.forecast.grid import Grid
from models.forecast.queue import point_queue_min
from models.forecast.slots import Slots

NEGLIGIBLE_MIN = 1e-6

ConsecutiveBaselines = tuple[tuple[Slots, Baseline | Delays], ...]


@dataclass(frozen=True, eq=False)
class BaselineDemand:
    """Vehicles in each step, and the delay that they cause.

    `own_share` leaves out the vehicles that are there only because of the day before. Eqs 4
    and 5 do not count those, since this date's respondents do not speak for them.
    """

    grid: Grid
    vehicles: Series
    own_share: Series
    delay_min: Series
    statements: tuple[StatedDelay, ...]
    warnings: tuple[Message, ...]

    @property
    def midnight_delay_min(self) -> float:
        return float(np.interp(self.grid.slots.day_min, self.grid.times_min, self.delay_min))


@lru_cache(maxsize=128)
def baseline_demand(
    approach: Approach, days: ConsecutiveBaselines, overrun_min: float
) -> BaselineDemand:
    """The demand of the last of `days`, which inherits the queue that the others leave.

    Where two dates both state a delay, the larger holds: adding them would count twice a queue
    that both have already seen.
    """
    slots, baseline = days[-1]
    own = stated_delay(approach, slots, baseline)
    statements, first_delay_min = [own], 0.0
    if len(days) > 1:
        previous = baseline_demand(approach, days[:-1], overrun_min)
        first_delay_min = previous.midnight_delay_min
        statements += [
            StatedDelay(stated.times_min - previous.grid.slots.day_min, stated.delay_min)
            for stated in previous.statements
        ]

    corners_min = [stated.times_min for stated in statements]
    fastest_ends_min = [stated.times_min + stated.delay_min for stated in statements]
    grid = Grid.through(
        approach, slots, np.concatenate(corners_min + fastest_ends_min), overrun_min
    )
    floor_min = _floor_min(grid, statements)
    floor_min[0] = max(floor_min[0], first_delay_min)
    delay_min = point_queue_min(grid, _least_vehicles(grid, baseline, statements), floor_min)

    grid, delay_min = _split_where_tail_passes_merge(grid, delay_min)
    # Q = mu (1 + dT/ds) wherever a queue reveals the demand.
    revealed = np.maximum(np.diff(delay_min) + grid.steps_min, 0) * approach.capacity_vph / 60
    least = _least_vehicles(grid, baseline, statements)
    in_queue = (delay_min[1:] > NEGLIGIBLE_MIN) | _is_stated(grid, baseline, statements)
    vehicles = np.where(in_queue, revealed, least)
    own_share = np.ones_like(vehicles)
    if first_delay_min > 0 or any(stated.times_min[-1] > 0 for stated in statements[1:]):
        alone = baseline_demand(approach, days[-1:], overrun_min)
        arrived = np.interp(grid.times_min, alone.grid.times_min, running_total(alone.vehicles))
        np.divide(np.diff(arrived), vehicles, out=own_share, where=vehicles > np.diff(arrived))
    return BaselineDemand(grid, vehicles, own_share, delay_min, tuple(statements), own.warnings)


def _floor_min(grid: Grid, statements: list[StatedDelay]) -> Series:
    """The largest stated delay, slowed where it falls faster than a minute a minute."""
    passing_min = grid.times_min + np.max([stated.at(grid.times_min) for stated in statements], 0)
    return np.asarray(np.maximum.accumulate(passing_min) - grid.times_min)


def _is_stated(grid: Grid, baseline: Baseline | Delays, statements: list[StatedDelay]) -> Mask:
    """The steps whose demand is known only through a stated delay."""
    floor_min = _floor_min(grid, statements)
    stated = np.maximum(floor_min[:-1], floor_min[1:]) > NEGLIGIBLE_MIN
    return np.asarray(stated & ~grid.before_midnight if isinstance(baseline, Demand) else stated)


def _least_vehicles(
    grid: Grid, baseline: Baseline | Delays, statements: list[StatedDelay]
) -> Series:
    """The demand that is known without a queue: as given, or else the background."""
    approach, slots = grid.approach, grid.slots
    background_vph = np.minimum(approach.background_vph, approach.capacity_vph)
    vph = background_vph[slots.clock_hour_at(grid.middles_min)]
    if isinstance(baseline, Demand):
        given_vph = np.array(baseline.vph)[slots.index_at(grid.middles_min)]
        vph = np.where(grid.before_midnight, given_vph, vph)
    return np.where(_is_stated(grid, baseline, statements), 0, vph * grid.steps_min / 60)


def _split_where_tail_passes_merge(grid: Grid, delay_min: Series) -> tuple[Grid, Series]:
    """Capacity switches there, so no step may lie on both sides."""
    if grid.approach.merge is None:
        return grid, delay_min
    above_min = delay_min - grid.approach.merge_delay_min
    clear = np.abs(above_min) > NEGLIGIBLE_MIN / 2
    steps = np.flatnonzero((above_min[:-1] * above_min[1:] < 0) & clear[:-1] & clear[1:])
    share = above_min[steps] / (above_min[steps] - above_min[steps + 1])
    crossings_min = grid.times_min[steps] + share * grid.steps_min[steps]
    times_min = np.union1d(grid.times_min, crossings_min)
    finer = Grid(grid.approach, grid.slots, times_min)
    return finer, np.interp(times_min, grid.times_min, delay_min)
