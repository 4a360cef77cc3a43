"""What a few more vehicles in a slot would do, read from one forecast of the day."""

from collections.abc import Iterable, Iterator

import numpy as np

from models.arrays import Indices, Series, running_total
from models.forecast import ChainForecast, Traffic
from models.forecast.chain import Link

_QUEUED_MIN = 1e-6


def delay_slopes(forecast: ChainForecast, entry: str, exit: str) -> Series:
    """About how many minutes each row's slot loses to one more vehicle in a column's slot.

    The next bottleneck feels that vehicle at once only if no queue has held it back.
    """
    slots = forecast.day.slots
    slopes, arriving = np.zeros((len(slots), len(slots))), np.ones(len(slots))
    for traffic, share in _on_the_way(forecast, forecast.chain.passed(entry, exit)):
        arriving *= share
        slopes += _slopes_at(traffic, entry) * arriving
        arriving *= traffic.queue_km(entry) == 0
    return slopes


def delay_to_others_min(
    forecast: ChainForecast, entry: str, slots: Indices, vehicles: float
) -> Series:
    """The minutes that all others together lose to each of `vehicles` added to each of `slots`.

    A group is added whole, since it can start a queue where a single vehicle would not.
    """
    day, lost_min = forecast.day.slots, np.zeros(len(slots))
    # A row for each slot: how many of the group have got this far, by their time of joining.
    joining_min = np.array(day.edges_min, dtype=float)
    come = vehicles * (joining_min > joining_min[slots, None])
    for traffic, share in _on_the_way(forecast, forecast.chain.ahead(entry)):
        approach = traffic.approach
        lead_min = approach.free_flow_min(approach.entry_distance_km(entry))
        before_min, joining_min = joining_min, traffic.times_min - lead_min
        # The first row adds nobody.
        added = share * np.array(
            [0 * joining_min, *(np.interp(joining_min, before_min, row) for row in come)]
        )
        waits_min = _backlog_min(traffic, added)
        come = added[1:] - (waits_min[1:] - waits_min[0]) * approach.capacity_vph / 60
        if traffic.clock:
            waits_min = traffic.clock.real_wait_min(traffic.times_min, waits_min)
        totals_min = (waits_min[:, :-1] + waits_min[:, 1:]) / 2 @ traffic.vehicles
        lost_min += totals_min[1:] - totals_min[0]
    return lost_min / vehicles


def _on_the_way(forecast: ChainForecast, links: Iterable[Link]) -> Iterator[tuple[Traffic, float]]:
    """Each bottleneck's traffic, and the share of those from the one before that come to it."""
    for index, link in enumerate(links):
        yield forecast.bottlenecks[link.id].revised, link.through_share if index else 1.0


def _backlog_min(traffic: Traffic, added: Series) -> Series:
    times_min, clock = traffic.times_min, traffic.clock
    service_min = clock.reading(times_min) if clock else times_min
    arrived = running_total(traffic.vehicles) + added
    excess_min = 60 * arrived / traffic.approach.capacity_vph - service_min
    lowest_min = np.minimum(np.minimum.accumulate(excess_min, axis=1), -traffic.backlog_min[0])
    return np.asarray(excess_min - lowest_min)


def _slopes_at(traffic: Traffic, entry: str) -> Series:
    """A vehicle delays whoever comes after it in the same queue, by its own turn at its head."""
    approach, slots, times_min = traffic.approach, traffic.slots, traffic.times_min
    distance_km = approach.entry_distance_km(entry)
    lead_min = float(approach.free_flow_min(distance_km))
    due_min = slots.middles_min + lead_min
    last_clear_min = np.maximum.accumulate(times_min * (traffic.delay_min <= _QUEUED_MIN))
    began_min = np.interp(due_min, times_min, last_clear_min)
    edges_min = np.array(slots.edges_min) + lead_min
    overlap_min = np.minimum(edges_min[1:], due_min[:, None]) - np.maximum(
        edges_min[:-1], began_min[:, None]
    )
    backlog_min = np.interp(due_min, times_min, traffic.backlog_min)
    share = np.where(backlog_min > approach.merge_delay_min, approach.mainline_share, 1)
    turn_min = 60 / (share * approach.capacity_vph)
    if traffic.clock:
        passing_min = due_min + np.interp(due_min, times_min, traffic.delay_min)
        turn_min = turn_min * traffic.clock.real_wait_min(passing_min, 1.0)
    # Once the queue reaches the entry, its further growth costs those who join there nothing.
    turn_min = turn_min * (backlog_min < traffic.held_min(distance_km))
    return np.asarray(turn_min[:, None] * np.maximum(overlap_min, 0) / slots.lengths_min)
