"""Steps on the bottleneck clock, and the passage between them and each entry's slots."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from models.arrays import Indices, Mask, Series, running_total
from models.forecast.approach import Approach
from models.forecast.slots import Slots

_LONGEST_STEP_MIN = 5


@dataclass(frozen=True, eq=False)
class Grid:
    """Uneven steps with an edge wherever a slot of any entry starts, ends or is read.

    No step straddles two slots, so spreading and reading are exact. Tables "by slot" have a
    row for each of the approach's own entries.
    """

    approach: Approach
    slots: Slots
    times_min: Series

    @classmethod
    def through(
        cls, approach: Approach, slots: Slots, corners_min: Series, overrun_min: float
    ) -> "Grid":
        """Steps that also pass through `corners_min`, and go on for `overrun_min` after all."""
        slot_marks = np.concatenate([slots.edges_min, slots.middles_min])
        marks = np.concatenate([(_leads_min(approach) + slot_marks).ravel(), corners_min])
        regular = np.arange(0, marks.max() + overrun_min, _LONGEST_STEP_MIN)
        times_min = np.concatenate([regular, slots.edges_min, marks[marks > 0]])
        return cls(approach, slots, np.unique(times_min.round(9)))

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
        return _leads_min(self.approach) + self.slots.middles_min

    @cached_property
    def side_entries(self) -> Mask:
        approach = self.approach
        return np.array(
            [approach.joins_from_side(each) for each in approach.own_entries], dtype=bool
        )

    def spread(self, entry: Indices, slot: Indices, amounts: Series) -> Series:
        """Share each amount evenly over the steps of its entry's slot, and sum them by step.

        One row is for the mainline's entries, and one for the side road's.
        """
        starts, ends = self._step_ranges
        by_slot = np.bincount(entry * len(self.slots) + slot, amounts, starts.size)
        size = 2 * len(self.steps_min) + 1

        def under_way(each: Series) -> Series:
            begun_less_ended = np.bincount(starts, each, size) - np.bincount(ends, each, size)
            return np.asarray(begun_less_ended.cumsum()[:-1], dtype=float).reshape(2, -1)

        rates = under_way((by_slot.reshape(-1, len(self.slots)) / self.slots.lengths_min).ravel())
        # Rounding must leave nothing below zero, nor where no slot is under way.
        return np.asarray(np.maximum(rates, 0) * (under_way(np.sign(by_slot)) > 0) * self.steps_min)

    def slot_means(self, by_stream: Series) -> Series:
        """By slot, the mean over its steps of the row of its entry's stream."""
        starts, ends = self._step_ranges
        totals = running_total((by_stream * self.steps_min).ravel())
        sums = (totals[ends] - totals[starts]).reshape(-1, len(self.slots))
        return np.asarray(sums / self.slots.lengths_min)

    @cached_property
    def _step_ranges(self) -> tuple[Indices, Indices]:
        """Where each entry's slots start and end. The side road's steps follow the mainline's."""
        steps = np.searchsorted(self.middles_min, _leads_min(self.approach) + self.slots.edges_min)
        steps += len(self.steps_min) * self.side_entries[:, None]
        return steps[:, :-1].ravel(), steps[:, 1:].ravel()


def _leads_min(approach: Approach) -> Series:
    """Each entry's free-flow time to the bottleneck, as a column."""
    return approach.free_flow_min([approach.distances_km[e] for e in approach.own_entries])[:, None]
