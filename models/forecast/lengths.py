"""Each queue's whole length, whatever part of it a trip drives through."""

import numpy as np

from models.arrays import Series
from models.forecast.chain import Chain, Link
from models.forecast.measured import MeasuredTimes
from models.forecast.measured_courses import measured_queues
from models.forecast.queued import joined
from models.forecast.traffic import Traffic
from models.forecast.trips import NOTICED_MIN, ChainForecast


def lengths_by_clock_km(
    forecast: ChainForecast, clock_min: Series, *, of_baseline: bool = False
) -> dict[str, Series]:
    """By bottleneck, at minutes after midnight."""
    chain, slots = forecast.chain, forecast.day.slots
    if not isinstance(forecast.day.baselines, MeasuredTimes):
        traffics = _traffic(forecast, of_baseline)
        return _joined_km(chain, [traffic.tail_km(clock_min) for traffic in traffics])
    lengths, course = {}, forecast.course(chain.entries[0])
    for link in chain.links:
        # A slot's length holds for as long as its vehicles are due at the bottleneck.
        due_min = np.array(slots.edges_min) + course.free_flow_min[course.row(link.bottleneck_km)]
        by_slot_km = _driven_km(forecast, link.id, -1, of_baseline)
        lengths[link.id] = np.pad(by_slot_km, 1)[due_min.searchsorted(clock_min, side="right")]
    return lengths


def whole_queue_km(
    forecast: ChainForecast, entry: str, link: Link, *, of_baseline: bool = False
) -> Series:
    """For each slot, the queue before a bottleneck, with any of it behind the entry."""
    chain, middles_min = forecast.chain, forecast.day.slots.middles_min
    if entry not in link.entries:
        return 0 * middles_min
    is_driven = isinstance(forecast.day.baselines, MeasuredTimes) | (
        forecast.is_live & (not of_baseline)
    )
    drives_min = chain.free_flow_min(chain.posts_km[entry], [each.km for each in chain.bottlenecks])
    ways = zip(_traffic(forecast, of_baseline), drives_min, strict=True)
    km = _joined_km(chain, [each.queued_km(middles_min + lead) for each, lead in ways])[link.id]
    if not is_driven.any():
        return km
    course = forecast.course(chain.entries[0])
    minutes = course.baseline_min if of_baseline else course.revised_min
    passing_min = middles_min + minutes[course.row(chain.posts_km[entry])]
    driven_km = _driven_km(forecast, link.id, course.row(link.bottleneck_km), of_baseline)
    return np.where(is_driven, np.interp(middles_min, passing_min, driven_km), km)


def _driven_km(forecast: ChainForecast, bottleneck: str, row: int, of_baseline: bool) -> Series:
    """From the first entry. A measured queue is known only by the vehicles that go through it."""
    chain, day = forecast.chain, forecast.day
    if of_baseline and isinstance(day.baselines, MeasuredTimes):
        queues = measured_queues(chain, day.slots, day.baselines, chain.entries[0])
    else:
        queues = forecast.course(chain.entries[0]).queues
    if bottleneck not in queues:
        return np.zeros(len(day.slots))
    km, delay_min = queues[bottleneck]
    return np.where(delay_min[row] >= NOTICED_MIN, km[row], 0)


def _traffic(forecast: ChainForecast, of_baseline: bool) -> list[Traffic]:
    return [
        each.baseline if of_baseline else each.revised for each in forecast.bottlenecks.values()
    ]


def _joined_km(chain: Chain, lengths_km: list[Series]) -> dict[str, Series]:
    queues = {link.id: (km, 0 * km) for link, km in zip(chain.links, lengths_km, strict=True)}
    return {name: km for name, (km, _) in joined(chain, queues).items()}
