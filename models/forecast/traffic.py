"""One course of a day at the bottleneck, and what it means for a driver at each entry."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from models.arrays import Series, running_total
from models.forecast.approach import SAME_POST_KM, Approach
from models.forecast.baseline import ExtraRoom
from models.forecast.drops import ServiceClock
from models.forecast.queued import is_queued
from models.forecast.slots import Slots


@dataclass(frozen=True, eq=False)
class Traffic:
    """Curves on the bottleneck clock, from midnight until the queue is gone.

    `delay_min` is a mainline vehicle's delay at each of `times_min`; `vehicles` arrive in the
    steps between them. `total_delay_vh` sums the delay of all those vehicles. There is a
    `clock` only where capacity drops.
    """

    approach: Approach
    slots: Slots
    times_min: Series
    vehicles: Series
    delay_min: Series
    total_delay_vh: float
    clock: ServiceClock | None = None
    _room: ExtraRoom = ExtraRoom()

    def suffered_min(self, due_min: Series, entry_km: float, exit_km: ArrayLike = 0) -> Series:
        """The delay between two distances before the bottleneck, for vehicles due there then."""
        approach, clock = self.approach, self.clock
        longest_min = self.held_min(entry_km)
        if clock:
            # A queue that reaches the entry holds as many vehicles as ever, but moves slower.
            free_min = approach.free_flow_min(entry_km)
            longest_min = clock.real_wait_min(due_min - free_min, free_min + longest_min) - free_min
        delay_min = np.minimum(self.delay_at(due_min), longest_min)
        if not clock:
            return np.asarray(np.maximum(delay_min - self.held_min(exit_km), 0))
        rest_min = approach.free_flow_min(exit_km)
        served_min = clock.service_wait_min(due_min - rest_min, rest_min + delay_min)
        above_min = served_min - rest_min - self.held_min(exit_km)
        return np.where(rest_min > 0, clock.real_wait_min(due_min - rest_min, above_min), delay_min)

    def held_min(self, distance_km: ArrayLike) -> Series:
        """The most delay that the road holds from a distance on: Eq 3, or more if stated."""
        if not self._room.delay_min:
            return self.approach.delay_min(distance_km)
        has_room = np.asarray(distance_km) >= self._room.entry_km - SAME_POST_KM
        return self.approach.delay_min(distance_km) + has_room * self._room.delay_min

    def delay_at(self, due_min: Series) -> Series:
        if self.clock:
            # The delay leaps when the road closes, but the backlog has no leap to smooth over.
            backlog_min = np.interp(due_min, self.times_min, self.backlog_min)
            return self.clock.real_wait_min(due_min, backlog_min)
        return np.asarray(np.interp(due_min, self.times_min, self.delay_min))

    def length_at(self, due_min: Series) -> Series:
        """The whole length of the queue that vehicles due at these times meet."""
        return self.approach.queue_km(np.interp(due_min, self.times_min, self.backlog_min))

    def queued_km(self, due_min: Series) -> Series:
        """Like `length_at`, but zero where that traffic moves too fast to be called a queue."""
        length_km = self.length_at(due_min)
        minutes = self.approach.free_flow_min(length_km) + self.delay_at(due_min)
        return np.asarray(length_km * is_queued(length_km, minutes, self.approach.best_kmh))

    def queue_km(self, entry: str) -> Series:
        """For each slot, the whole length of the queue that its vehicles meet."""
        return self.length_at(self.slots.middles_min + self._lead_min(entry)).round(6)

    def tail_km(self, clock_min: Series) -> Series:
        """The queue's length at real times, when a vehicle meets its tail before it is due."""
        lead_min = self.approach.free_flow_min(self.approach.queue_km(self.backlog_min))
        met_min = np.maximum.accumulate(self.times_min - lead_min)
        return self.queued_km(np.interp(clock_min, met_min, self.times_min))

    def demand_vph(self, entry: str | None = None) -> Series:
        """Mean demand while each slot's vehicles are due at the bottleneck.

        Without an entry, the slots are those of the bottleneck clock itself.
        """
        edges_min = np.array(self.slots.edges_min) + (self._lead_min(entry) if entry else 0)
        arrived = np.interp(edges_min, self.times_min, running_total(self.vehicles))
        return np.asarray(60 * np.diff(arrived) / self.slots.lengths_min).round(6)

    @cached_property
    def backlog_min(self) -> Series:
        """The vehicles ahead, as the minutes that they would take at full capacity."""
        if self.clock:
            return self.clock.service_wait_min(self.times_min, self.delay_min)
        return self.delay_min

    def _lead_min(self, entry: str) -> float:
        return float(self.approach.free_flow_min(self.approach.entry_distance_km(entry)))


def summed_delay_vh(vehicles: Series, delay_min: Series) -> float:
    return float(vehicles @ (delay_min[:-1] + delay_min[1:])) / 2 / 60
