"""The method as Akahane and Katoh ran it: one stream, a capacity that switches, and Table 2."""

import numpy as np

from models.arrays import Mask, Series
from models.forecast.counts import CountTable
from models.forecast.day import Parameters
from models.forecast.demand import NEGLIGIBLE_MIN, BaselineDemand
from models.forecast.grid import Grid
from models.forecast.revision import (
    Departures,
    Moves,
    Queue,
    Tally,
    blend_planned_slots,
    expansion_factor,
)


def take_out_movers(
    baseline: BaselineDemand, counts: CountTable, parameters: Parameters
) -> Departures:
    """Table 2's "removed" column. A slot may be asked for more than it holds."""
    grid, ratio = baseline.grid, baseline.grid.approach.mainline_share
    demand = np.where(_steps_past_merge(baseline), ratio, 1) * baseline.vehicles
    tally = Tally.of(grid, counts)
    respondents = float(tally.responses.sum())
    alpha = parameters.alpha(respondents)
    blended = blend_planned_slots(baseline, demand, tally, parameters)
    beta = expansion_factor(baseline, demand, respondents, parameters)

    planned_up = _slots_past_merge(baseline)[tally.entry, tally.planned_slot]
    scale = np.where(grid.side_entries[tally.entry] & planned_up, ratio, 1)
    vehicles = beta * scale * tally.responses * tally.moved
    removed = grid.spread(tally.entry, tally.planned_slot, vehicles).sum(axis=0)

    moves = Moves(tally.entry, tally.chosen_slot, tally.days_later, vehicles, planned_up)
    planned, remaining = _one_stream(blended), _one_stream(blended - removed)
    return Departures(respondents, alpha, beta, demand, demand, planned, remaining, moves)


def run_queue(
    baseline: BaselineDemand,
    service: Grid,
    remaining: Series,
    arriving: Moves,
    first_delay_min: float,
) -> Queue:
    """Table 2's "added" column, then the queue step by step."""
    grid = baseline.grid
    side = grid.side_entries[arriving.entry]
    chosen_up = _slots_past_merge(baseline)[arriving.entry, arriving.chosen_slot]
    is_capped = ~chosen_up & (side | ~arriving.left_queue_past_merge)
    is_free = ~side & ~is_capped

    def added(which: Mask) -> Series:
        streams = grid.spread(arriving.entry, arriving.chosen_slot, arriving.vehicles * which)
        return np.asarray(streams.sum(axis=0))

    certain = remaining.sum(axis=0) + added(is_free)
    vehicles, delay_min = _run_forward(
        baseline, service, certain, added(is_capped), first_delay_min
    )
    return Queue(_one_stream(vehicles), delay_min, delay_min, np.zeros_like(delay_min))


def _run_forward(
    baseline: BaselineDemand, service: Grid, certain: Series, capped: Series, delay: float
) -> tuple[Series, Series]:
    approach = baseline.grid.approach
    at_merge = approach.merge_delay_min
    full_rate = approach.capacity_vph / 60
    mainline_rate = full_rate * approach.mainline_share
    admitted, delays = [], [delay]
    columns = (service.steps_min, certain, capped, _steps_past_merge(baseline))
    for step, vehicles, offered, was_past in zip(*(c.tolist() for c in columns), strict=True):
        # With the tail right at the merge, rounding must not choose the side: the baseline does.
        past = was_past if abs(delay - at_merge) <= NEGLIGIBLE_MIN else delay > at_merge
        room = 0.0 if past else (at_merge - delay + step) * full_rate - vehicles
        total = max(vehicles + min(offered, max(room, 0.0)), 0.0)
        growth_below, growth_above = total / full_rate - step, total / mainline_rate - step
        growth, growth_after = (
            (growth_above, growth_below) if past else (growth_below, growth_above)
        )
        overshoot = delay + growth - at_merge
        if (-overshoot if past else overshoot) > NEGLIGIBLE_MIN:
            delay = at_merge + min(overshoot / growth, 1.0) * growth_after
        else:
            delay += growth
        delay = max(delay, 0.0)
        admitted.append(total)
        delays.append(delay)
    return np.array(admitted), np.array(delays)


def _steps_past_merge(baseline: BaselineDemand) -> Mask:
    longest_min = np.maximum(baseline.delay_min[:-1], baseline.delay_min[1:])
    return np.asarray(longest_min > baseline.grid.approach.merge_delay_min + NEGLIGIBLE_MIN)


def _slots_past_merge(baseline: BaselineDemand) -> Mask:
    """Table 2's "up", by slot."""
    grid = baseline.grid
    delay_min = np.interp(grid.slot_middles_min, grid.times_min, baseline.delay_min)
    return np.asarray(delay_min > grid.approach.merge_delay_min + NEGLIGIBLE_MIN)


def _one_stream(vehicles: Series) -> Series:
    return np.array([vehicles, np.zeros_like(vehicles)])
