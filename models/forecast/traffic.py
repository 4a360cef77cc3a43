"""One course of a day at the bottleneck, and what it means for a driver at each entry."""

from dataclasses import dataclass

import numpy as np

from models.arrays import Series, running_total
from models.forecast.corridor import Corridor
from models.forecast.drops import ServiceClock
from models.forecast.slots import Slots


@dataclass(frozen=True, eq=False)
class Traffic:
    """Curves on the bottleneck clock, from midnight until the queue is gone.

    `delay_min` is a mainline vehicle's delay at each of `times_min`; `vehicles` arrive in the
    steps between them. `total_delay_vh` sums the delay of all those vehicles. There is a
    `clock` only where capacity drops.
    """

    corridor: Corridor
    slots: Slots
    times_min: Series
    vehicles: Series
    delay_min: Series
    total_delay_vh: float
    clock: ServiceClock | None = None

    def travel_min(self, entry: str) -> Series:
        """For each slot, the time from the entry to the bottleneck, entering in its middle."""
        distance_km = self.corridor.entry_distance_km(entry)
        free_min = self.corridor.free_flow_min(distance_km)
        longest_min = self.corridor.delay_min(distance_km)
        if self.clock:
            # A queue that reaches the entry holds as many vehicles as ever, but moves slower.
            queued_min = self.clock.real_wait_min(self.slots.middles_min, free_min + longest_min)
            longest_min = queued_min - free_min
        delay_min = np.minimum(self._met(entry, self.delay_min), longest_min)
        # Rounding keeps float noise from showing as a revision.
        return np.asarray(free_min + delay_min).round(6)

    def queue_km(self, entry: str) -> Series:
        """For each slot, the whole length of the queue that its vehicles meet."""
        return self.corridor.queue_km(self._met(entry, self.backlog_min)).round(6)

    def tail_km(self, clock_min: Series) -> Series:
        """The queue's length at real times, when a vehicle meets its tail before it is due."""
        lengths_km = self.corridor.queue_km(self.backlog_min)
        met_min = np.maximum.accumulate(self.times_min - self.corridor.free_flow_min(lengths_km))
        return np.asarray(np.interp(clock_min, met_min, lengths_km))

    def demand_vph(self, entry: str | None = None) -> Series:
        """Mean demand while each slot's vehicles are due at the bottleneck.

        Without an entry, the slots are those of the bottleneck clock itself.
        """
        edges_min = np.array(self.slots.edges_min) + (self._lead_min(entry) if entry else 0)
        arrived = np.interp(edges_min, self.times_min, running_total(self.vehicles))
        return np.asarray(60 * np.diff(arrived) / self.slots.lengths_min).round(6)

    @property
    def backlog_min(self) -> Series:
        """The vehicles ahead, as the minutes that they would take at full capacity."""
        if self.clock:
            return self.clock.service_wait_min(self.times_min, self.delay_min)
        return self.delay_min

    def _lead_min(self, entry: str) -> float:
        return float(self.corridor.free_flow_min(self.corridor.entry_distance_km(entry)))

    def _met(self, entry: str, curve: Series) -> Series:
        due_min = self.slots.middles_min + self._lead_min(entry)
        return np.asarray(np.interp(due_min, self.times_min, curve))


def summed_delay_vh(vehicles: Series, delay_min: Series) -> float:
    return float(vehicles @ (delay_min[:-1] + delay_min[1:])) / 2 / 60
