"""One date at one bottleneck: who leaves their slot, and the queue that results."""

from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from models.arrays import Series, running_total
from models.forecast import conserving, paper
from models.forecast.counts import CountTable
from models.forecast.day import Parameters
from models.forecast.demand import BaselineDemand
from models.forecast.drops import CapacityDrop, ServiceClock
from models.forecast.grid import Grid
from models.forecast.revision import Departures, Moves, Queue, check_slots_exist
from models.forecast.through import Outflow, changed_through, usual_through


@dataclass(frozen=True, eq=False)
class Run:
    baseline: BaselineDemand
    departures: Departures
    queue: Queue
    drops: tuple[CapacityDrop, ...]
    clock: ServiceClock | None
    sent_from_above: Series

    @cached_property
    def outflow_change(self) -> Outflow:
        vehicles = self.queue.streams.sum(axis=0) - self.baseline.vehicles
        backlog_min = self.queue.delay_min - self.baseline.delay_min
        return Outflow.of(self.baseline.grid, vehicles, backlog_min)


class Way(NamedTuple):
    """The free drive from the bottleneck before, and how much of its traffic comes on."""

    drive_min: float
    share: float


class Causes(NamedTuple):
    """All that a run follows from.

    `senders` are the dates that send it movers, each with how many days later this one is.
    `above` has the runs of the bottleneck before, on this date and the one before.
    """

    baseline: BaselineDemand
    departures: Departures
    senders: tuple[tuple[int, Departures], ...]
    previous: Run | None
    above: tuple[Way, Run, Run | None] | None
    drops: tuple[CapacityDrop, ...]
    method: str


@lru_cache(maxsize=64)
def departures_of(
    baseline: BaselineDemand,
    counts: CountTable,
    parameters: Parameters,
    above: tuple[Way, BaselineDemand] | None,
) -> Departures:
    """Kept, because an answer changes the counts of only one of the dates that are run."""
    if above:
        return conserving.take_out_movers(baseline, counts, parameters, _joiners(baseline, *above))
    if parameters.method == "paper":
        return paper.take_out_movers(baseline, counts, parameters)
    return conserving.take_out_movers(baseline, counts, parameters, baseline.vehicles)


def _joiners(baseline: BaselineDemand, way: Way, before: BaselineDemand) -> Series:
    outflow = Outflow.of(before.grid, before.vehicles, before.delay_min)
    through = way.share * usual_through(outflow, baseline.grid.times_min - way.drive_min)
    return np.clip(baseline.vehicles - through, 0, baseline.vehicles)


@lru_cache(maxsize=64)
def run_to_midnight(causes: Causes) -> Run:
    """Kept, because most answers leave the dates before their own as they were."""
    return run_date(causes, only_midnight=True)


def run_date(causes: Causes, only_midnight: bool = False) -> Run:
    baseline, departures, senders, previous, above, drops, method = causes
    grid = baseline.grid
    groups = [each.moves.bound_for(days_later) for days_later, each in ((0, departures), *senders)]
    arriving = Moves._make(np.concatenate(column) for column in zip(*groups, strict=True))
    check_slots_exist(grid, arriving.chosen_slot, "chosen")
    sent = np.zeros((2, len(grid.steps_min)))
    if above:
        sent[0] = _sent_from_above(grid, *above)
    remaining, first_delay_min, surplus = departures.remaining + sent, baseline.delay_min[0], 0.0
    if previous:
        extra_min, surplus, late_changes = _left_at_midnight(previous, grid.times_min)
        remaining = remaining + late_changes
        first_delay_min = max(first_delay_min + extra_min, 0.0)
    service, clock = grid, None
    if drops:
        clock = ServiceClock.of(drops, grid.approach.capacity_vph)
        service = Grid(grid.approach, grid.slots, clock.reading(grid.times_min))
    if method == "paper":
        queue = paper.run_queue(baseline, service, remaining, arriving, first_delay_min)
    else:
        queue = conserving.run_queue(
            baseline, service, remaining, arriving, first_delay_min, surplus, only_midnight
        )
    return Run(baseline, departures, queue, drops, clock, sent)


def _sent_from_above(grid: Grid, way: Way, today: Run, yesterday: Run | None) -> Series:
    """Only changes travel on, since the baseline has the rest. They are the mainline's."""
    return way.share * changed_through(
        today.outflow_change,
        yesterday.outflow_change if yesterday else None,
        grid.times_min - way.drive_min,
    )


def _left_at_midnight(run: Run, next_times_min: Series) -> tuple[float, float, Series]:
    """What answers changed for the next date: delay, mainline surplus, and late arrivals.

    Vehicles that enter shortly before midnight are due at the bottleneck after it.
    """
    times_min, midnight_min = run.baseline.grid.times_min, run.baseline.grid.slots.day_min
    delay_min = float(np.interp(midnight_min, times_min, run.queue.delay_min))
    surplus = float(np.interp(midnight_min, times_min, run.queue.mainline_surplus))
    late_changes = [
        np.diff(np.interp(midnight_min + next_times_min, times_min, running_total(change)))
        for change in run.queue.streams - run.departures.planned - run.sent_from_above
    ]
    return delay_min - run.baseline.midnight_delay_min, surplus, np.array(late_changes)
