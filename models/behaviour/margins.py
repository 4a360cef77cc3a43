"""What a few more vehicles in a slot would do, read from one course of the day."""

import numpy as np

from models.arrays import Indices, Series, running_total
from models.forecast import Traffic

_QUEUED_MIN = 1e-6


def delay_slopes(traffic: Traffic, entry: str) -> Series:
    """About how many minutes each row's slot loses to one more vehicle in a column's slot.

    A vehicle delays whoever comes after it in the same queue, by its own turn at the bottleneck.
    """
    corridor, slots, times_min = traffic.corridor, traffic.slots, traffic.times_min
    distance_km = corridor.entry_distance_km(entry)
    lead_min = float(corridor.free_flow_min(distance_km))
    due_min = slots.middles_min + lead_min
    last_clear_min = np.maximum.accumulate(times_min * (traffic.delay_min <= _QUEUED_MIN))
    began_min = np.interp(due_min, times_min, last_clear_min)
    edges_min = np.array(slots.edges_min) + lead_min
    overlap_min = np.minimum(edges_min[1:], due_min[:, None]) - np.maximum(
        edges_min[:-1], began_min[:, None]
    )
    backlog_min = np.interp(due_min, times_min, traffic.backlog_min)
    share = np.where(backlog_min > corridor.merge_delay_min, corridor.mainline_share, 1)
    turn_min = 60 / (share * corridor.capacity_vph)
    if traffic.clock:
        passing_min = due_min + np.interp(due_min, times_min, traffic.delay_min)
        turn_min = turn_min * traffic.clock.real_wait_min(passing_min, 1.0)
    # Once the queue reaches the entry, its further growth costs those who join there nothing.
    turn_min = turn_min * (backlog_min < corridor.delay_min(distance_km))
    return np.asarray(turn_min[:, None] * np.maximum(overlap_min, 0) / slots.lengths_min)


def delay_to_others_min(traffic: Traffic, entry: str, slots: Indices, vehicles: float) -> Series:
    """The minutes that all others together lose to each of `vehicles` added to each of `slots`.

    A group is added whole, since it can start a queue where a single vehicle would not.
    """
    corridor, times_min, clock = traffic.corridor, traffic.times_min, traffic.clock
    turn_min = 60 / corridor.capacity_vph
    lead_min = corridor.free_flow_min(corridor.entry_distance_km(entry))
    starts_min = np.array(traffic.slots.edges_min)[slots, None] + lead_min
    joined = np.clip((times_min - starts_min) / traffic.slots.lengths_min[slots, None], 0, 1)
    service_min = clock.reading(times_min) if clock else times_min
    excess_min = turn_min * running_total(traffic.vehicles) - service_min
    # The first row adds nobody.
    excess_min = excess_min + turn_min * vehicles * np.vstack([np.zeros_like(times_min), joined])
    lowest_min = np.minimum(np.minimum.accumulate(excess_min, axis=1), -traffic.backlog_min[0])
    waits_min = excess_min - lowest_min
    if clock:
        waits_min = clock.real_wait_min(times_min, waits_min)
    totals_min = (waits_min[:, :-1] + waits_min[:, 1:]) / 2 @ traffic.vehicles
    return np.asarray((totals_min[1:] - totals_min[0]) / vehicles)
