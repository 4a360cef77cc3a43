"""One course of a day at the bottleneck, and what it means for a driver at each entry."""

from dataclasses import dataclass

import numpy as np

from models.arrays import Series, running_total
from models.forecast.corridor import Corridor
from models.forecast.slots import Slots


@dataclass(frozen=True, eq=False)
class Traffic:
    """Curves on the bottleneck clock, from midnight until the queue is gone.

    `delay_min` is a mainline vehicle's delay at each of `times_min`; `vehicles` arrive in the
    steps between them. `total_delay_vh` sums the delay of all those vehicles.
    """

    corridor: Corridor
    slots: Slots
    times_min: Series
    vehicles: Series
    delay_min: Series
    total_delay_vh: float

    def travel_min(self, entry: str) -> Series:
        """For each slot, the time from the entry to the bottleneck, entering in its middle."""
        distance_km = self.corridor.entry_distance_km(entry)
        delay_min = np.minimum(self._delay_met_min(entry), self.corridor.delay_min(distance_km))
        # Rounding keeps float noise from showing as a revision.
        return np.asarray(self.corridor.free_flow_min(distance_km) + delay_min).round(6)

    def queue_km(self, entry: str) -> Series:
        """For each slot, the whole length of the queue that its vehicles meet."""
        return self.corridor.queue_km(self._delay_met_min(entry)).round(6)

    def tail_km(self, clock_min: Series) -> Series:
        """The queue's length at real times, when a vehicle meets its tail before it is due."""
        lengths_km = self.corridor.queue_km(self.delay_min)
        met_min = np.maximum.accumulate(self.times_min - self.corridor.free_flow_min(lengths_km))
        return np.asarray(np.interp(clock_min, met_min, lengths_km))

    def demand_vph(self, entry: str | None = None) -> Series:
        """Mean demand while each slot's vehicles are due at the bottleneck.

        Without an entry, the slots are those of the bottleneck clock itself.
        """
        edges_min = np.array(self.slots.edges_min) + (self._lead_min(entry) if entry else 0)
        arrived = np.interp(edges_min, self.times_min, running_total(self.vehicles))
        return np.asarray(60 * np.diff(arrived) / self.slots.lengths_min).round(6)

    def _lead_min(self, entry: str) -> float:
        return float(self.corridor.free_flow_min(self.corridor.entry_distance_km(entry)))

    def _delay_met_min(self, entry: str) -> Series:
        due_min = self.slots.middles_min + self._lead_min(entry)
        return np.asarray(np.interp(due_min, self.times_min, self.delay_min))


def summed_delay_vh(vehicles: Series, delay_min: Series) -> float:
    return float(vehicles @ (delay_min[:-1] + delay_min[1:])) / 2 / 60
