"""The default method: Eq 6 within two streams, so that no vehicle appears or vanishes."""

import numpy as np

from models.arrays import Series
from models.forecast.counts import CountTable
from models.forecast.day import Parameters
from models.forecast.demand import BaselineDemand
from models.forecast.grid import Grid
from models.forecast.queue import mainline_backlog, mainline_delay_min, queue_from_min
from models.forecast.revision import (
    Departures,
    Moves,
    Queue,
    Tally,
    blend_planned_slots,
    expansion_factor,
)


def take_out_movers(
    baseline: BaselineDemand, counts: CountTable, parameters: Parameters, joiners: Series
) -> Departures:
    """A slot gives up at most what its stream holds; those who ask for more share it pro rata.

    Only `joiners` are revised. The rest has come through the bottleneck before, on the mainline.
    """
    grid = baseline.grid
    tally = Tally.of(grid, counts)
    respondents = float(tally.responses.sum())
    alpha = parameters.alpha(respondents)
    blended = blend_planned_slots(baseline, joiners, tally, parameters)
    voices = max(respondents, parameters.expected_responses) if respondents else 0
    beta = expansion_factor(baseline, joiners, voices, parameters)

    share = grid.approach.mainline_share
    planned = np.outer([share, 1 - share], baseline.vehicles - joiners + blended)
    side = np.minimum(planned[1], blended)
    asked = beta * tally.responses * tally.moved
    wanted = grid.spread(tally.entry, tally.planned_slot, asked)
    given = np.minimum(wanted, [blended - side, side])
    granted = given / np.maximum(wanted, np.finfo(float).tiny)
    vehicles = asked * grid.slot_means(granted)[tally.entry, tally.planned_slot]

    unmarked = np.zeros(len(vehicles), dtype=bool)
    moves = Moves(tally.entry, tally.chosen_slot, tally.days_later, vehicles, unmarked)
    remaining = planned - given
    return Departures(
        respondents, alpha, beta, baseline.vehicles, joiners, planned, remaining, moves
    )


def run_queue(
    baseline: BaselineDemand,
    service: Grid,
    remaining: Series,
    arriving: Moves,
    first_delay_min: float,
    first_surplus: float,
    only_midnight: bool = False,
) -> Queue:
    """Add the movers to their streams, and queue both at the merge and the bottleneck.

    `service` is the grid on the service clock, and the delays are on that clock too. With
    `only_midnight`, the mainline's part is worked out just as far as the next date needs it.
    """
    grid, approach = baseline.grid, baseline.grid.approach
    added = grid.spread(arriving.entry, arriving.chosen_slot, arriving.vehicles)
    streams = np.maximum(remaining + added, 0)
    delay_min = queue_from_min(service, streams.sum(axis=0), first_delay_min)
    longest_min = delay_min[grid.before_midnight.sum()] if only_midnight else delay_min.max()
    if longest_min <= approach.merge_delay_min:
        return Queue(streams, delay_min, delay_min, np.zeros_like(delay_min))

    backlog = mainline_backlog(service, streams[0], delay_min, first_surplus)
    both = np.maximum(delay_min - approach.merge_delay_min, 0) * approach.capacity_vph / 60
    surplus = backlog - approach.mainline_share * both
    if only_midnight:
        return Queue(streams, delay_min, delay_min, surplus)
    mainline_min = mainline_delay_min(service, streams[0], backlog, delay_min)
    return Queue(streams, delay_min, mainline_min, surplus)
