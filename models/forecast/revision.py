"""What both methods share: Eqs 4 and 5, and the records that pass between their steps."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from models.arrays import Indices, Mask, Series
from models.errors import InputError
from models.forecast.counts import CountTable
from models.forecast.day import Parameters
from models.forecast.demand import BaselineDemand
from models.forecast.grid import Grid


@dataclass(frozen=True, eq=False)
class Tally:
    """A date's counted responses as columns. `entry` indexes the approach's own entries."""

    entry: Indices
    planned_slot: Indices
    chosen_slot: Indices
    days_later: Indices
    responses: Series

    @classmethod
    def of(cls, grid: Grid, table: CountTable) -> "Tally":
        approach = grid.approach
        for entry in table._entries:
            approach.distance_km(entry)
        own = approach.own_entries
        rows = [own.index(entry) if entry in own else -1 for entry in table._entries]
        kinds, responses = table._kinds, table._responses
        entries = np.array(rows, dtype=np.intp)[kinds[0]]
        if -1 in rows:
            crossing = entries >= 0
            entries, kinds, responses = entries[crossing], kinds[:, crossing], responses[crossing]
        check_slots_exist(grid, kinds[1], "planned")
        return cls(entries, kinds[1], kinds[2], kinds[3], responses)

    @property
    def moved(self) -> Mask:
        return np.asarray((self.chosen_slot != self.planned_slot) | (self.days_later != 0))

    def plans(self, grid: Grid) -> Series:
        """Eq 4's R, by step."""
        planned = grid.spread(self.entry, self.planned_slot, self.responses).sum(axis=0)
        return np.asarray(planned * grid.before_midnight)


class Moves(NamedTuple):
    """Vehicles taken out of their planned slots, as columns, with where each group is going."""

    entry: Indices
    chosen_slot: Indices
    days_later: Indices
    vehicles: Series
    left_queue_past_merge: Mask

    def bound_for(self, days_later: int) -> "Moves":
        going = self.days_later == days_later
        return Moves._make(column[going] for column in self)


@dataclass(frozen=True, eq=False)
class Departures:
    """A date's demand after Eq 4, and the vehicles that Eq 6 takes out of it.

    `planned` (Q') and `remaining` have a row for the mainline and one for the side road.
    `joiners` is the part of `baseline` that the respondents speak for.
    """

    respondents: float
    alpha: float
    beta: float
    baseline: Series
    joiners: Series
    planned: Series
    remaining: Series
    moves: Moves


class Queue(NamedTuple):
    """The revised day: `streams` is Q''. The mainline may hold more than its share at the merge."""

    streams: Series
    delay_min: Series
    mainline_delay_min: Series
    mainline_surplus: Series


def blend_planned_slots(
    baseline: BaselineDemand, vehicles: Series, tally: Tally, parameters: Parameters
) -> Series:
    """Reshape the day by how the plans depart from the usual ones, keeping its total (Eq 4)."""
    planned, today = tally.plans(baseline.grid), _of_the_date(baseline, vehicles)
    if min(planned.sum(), today.sum()) < 1e-9:
        return vehicles
    usual = parameters.usual_shape(today, baseline.grid.middles_min, baseline.delay_min[1:])
    usual = usual * today.sum() / usual.sum()
    # No step gives up more than it holds.
    taken = np.minimum(parameters.alpha(float(tally.responses.sum())) * usual, today)
    return np.asarray(vehicles - taken + taken.sum() * planned / planned.sum())


def expansion_factor(
    baseline: BaselineDemand, vehicles: Series, voices: float, parameters: Parameters
) -> float:
    """Eq 5's beta: the vehicles that one of `voices` responses stands for.

    Eq 4 keeps the day's total, so `vehicles` is the demand before it.
    """
    if voices == 0:
        return 0.0
    day_total = float(_of_the_date(baseline, vehicles).sum())
    return parameters.gamma * parameters.informed_share * day_total / voices


def _of_the_date(baseline: BaselineDemand, vehicles: Series) -> Series:
    return vehicles * baseline.own_share * baseline.grid.before_midnight


def check_slots_exist(grid: Grid, slots: Indices, field: str) -> None:
    if slots.size and not 0 <= slots.min() <= slots.max() < len(grid.slots):
        raise InputError("That date has no such time slot.", field=field)
