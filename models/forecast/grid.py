"""Steps on the bottleneck clock, and the passage between them and each entry's slots."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from models.arrays import Indices, Mask, Series
from models.forecast.corridor import Corridor
from models.forecast.slots import Slots

_LONGEST_STEP_MIN = 5


@dataclass(frozen=True, eq=False)
class Grid:
    """Uneven steps with an edge wherever a slot of any entry starts, ends or is read.

    No step straddles two slots, so spreading and reading are exact. Tables "by slot" have a
    row for each of the corridor's own entries.
    """

    corridor: Corridor
    slots: Slots
    times_min: Series

    @classmethod
    def through(
        cls, corridor: Corridor, slots: Slots, corners_min: Series, overrun_min: float
    ) -> "Grid":
        """Steps that also pass through `corners_min`, and go on for `overrun_min` after all."""
        slot_marks = np.concatenate([slots.edges_min, slots.middles_min])
        marks = np.concatenate([(_leads_min(corridor) + slot_marks).ravel(), corners_min])
        regular = np.arange(0, marks.max() + overrun_min, _LONGEST_STEP_MIN)
        times_min = np.concatenate([regular, slots.edges_min, marks[marks > 0]])
        return cls(corridor, slots, np.unique(times_min.round(9)))

    @cached_property
    def steps_min(self) -> Series:
        return np.diff(self.times_min)

    @cached_property
    def middles_min(self) -> Series:
        return self.times_min[:-1] + self.steps_min / 2

    @cached_property
    def before_midnight(self) -> Mask:
        return self.middles_min < self.slots.day_min

    @cached_property
    def slot_middles_min(self) -> Series:
        """By slot: when the vehicle that enters in its middle is due at the bottleneck."""
        return _leads_min(self.corridor) + self.slots.middles_min

    @cached_property
    def side_entries(self) -> Mask:
        corridor = self.corridor
        return np.array(
            [corridor.joins_from_side(each) for each in corridor.own_entries], dtype=bool
        )

    def spread(self, by_slot: Series) -> Series:
        """Share each slot's amount evenly over its steps. One row for each entry."""
        cells, shares = self._placement
        return by_slot.ravel()[cells] * shares

    def slot_means(self, by_step: Series) -> Series:
        """Average each entry's row of steps over each of its slots."""
        cells, shares = self._placement
        means = np.bincount(cells.ravel(), (by_step * shares).ravel(), self.slot_middles_min.size)
        return means.reshape(self.slot_middles_min.shape).astype(float)

    @cached_property
    def _placement(self) -> tuple[Indices, Series]:
        entered_min = self.middles_min - _leads_min(self.corridor)
        slot = self.slots.index_at(entered_min)
        today = (entered_min > 0) & (entered_min < self.slots.day_min)
        first_cells = len(self.slots) * np.arange(len(self.corridor.own_entries))[:, None]
        return first_cells + slot, today * self.steps_min / self.slots.lengths_min[slot]


def _leads_min(corridor: Corridor) -> Series:
    """Each entry's free-flow time to the bottleneck, as a column."""
    return corridor.free_flow_min([corridor.distances_km[e] for e in corridor.own_entries])[:, None]
