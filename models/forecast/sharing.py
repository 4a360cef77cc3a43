"""A whole road's baseline, shared out among its bottlenecks."""

from functools import lru_cache

import numpy as np

from models.arrays import Series
from models.errors import InputError
from models.forecast.baseline import Baseline, Delays, TravelTimes, stated_delay
from models.forecast.chain import Chain, Link
from models.forecast.day import Day
from models.forecast.engine import forecast_day
from models.forecast.measured import MeasuredTimes
from models.forecast.slots import Slots

NO_QUEUE = Delays((0.0,), (0.0,))

# Rain, darkness and lorries slow a road too. These are multiples of the free drive.
_SURELY_FREE, _SURELY_HELD = 1.1, 1.3


@lru_cache(maxsize=256)
def by_link(
    chain: Chain, slots: Slots, given: tuple[tuple[str, Baseline | Delays], ...] | MeasuredTimes
) -> tuple[Baseline | Delays, ...]:
    if isinstance(given, MeasuredTimes):
        return tuple(_measured_delays(chain, link, slots, given) for link in chain.links)
    named = {chain.link(name, f"bottlenecks.{name}").id: each for name, each in given}
    shared: list[Baseline | Delays] = []
    for link in chain.links:
        baseline = named.get(link.id, NO_QUEUE)
        try:
            stated_delay(link, slots, baseline)
        except InputError as error:
            raise error.within(f"bottlenecks.{link.id}") from None
        if isinstance(baseline, TravelTimes) and baseline.entry not in link.own_entries:
            baseline = _less_earlier_queues(chain, shared, slots, baseline)
        shared.append(baseline)
    return tuple(shared)


def held_by_piece_min(chain: Chain, slots: Slots, measured: MeasuredTimes) -> Series:
    """The delay in each piece that comes of too much traffic, whether it queues or is only slow."""
    posts_km = np.array(measured.km)
    lengths_km = np.diff(chain.along_km(posts_km))[:, None]
    free_min = chain.free_flow_min(posts_km[:-1], posts_km[1:])[:, None]
    if lengths_km[0] < 0 or not free_min.any():
        raise InputError(
            "The posts must lie along the corridor, in its order of travel.", field="measured.km"
        )
    minutes = measured.pieces_min(slots)
    slowness = np.divide(minutes, free_min, out=np.zeros_like(minutes), where=free_min > 0)
    held = np.interp(slowness, (_SURELY_FREE, _SURELY_HELD), (0, 1))
    return np.asarray(held * (minutes - free_min))


def _measured_delays(chain: Chain, link: Link, slots: Slots, measured: MeasuredTimes) -> Delays:
    """All such delay in a bottleneck's stretch is taken to be its own."""
    first_km = measured.km[0]
    ends_km = [first_km if link.previous_km is None else link.previous_km, link.bottleneck_km]
    before_min, after_min = measured.met(
        slots, held_by_piece_min(chain, slots, measured), first_km, ends_km
    )
    due_min = due_at_bottleneck_min(chain, link, slots, measured, first_km)
    return Delays(tuple(due_min.tolist()), tuple((after_min - before_min).tolist()))


def due_at_bottleneck_min(
    chain: Chain, link: Link, slots: Slots, measured: MeasuredTimes, from_km: float
) -> Series:
    """As measured up to the bottleneck's stretch, and unhindered within it."""
    if link.previous_km is None or link.upstream_km(from_km) <= link.stretch_km:
        return slots.middles_min + chain.free_flow_min(from_km, link.bottleneck_km)
    until_min = measured_trip_min(chain, slots, measured, from_km, np.array([link.previous_km]))[0]
    return np.asarray(slots.middles_min + until_min + link.free_flow_min(link.stretch_km))


def measured_trip_min(
    chain: Chain, slots: Slots, measured: MeasuredTimes, from_km: float, to_km: Series
) -> Series:
    """A row for each of `to_km`. Where nothing was measured, the road is taken to be clear."""
    ends_km = min(measured.km), max(measured.km)
    covered_min = chain.free_flow_min(np.clip(from_km, *ends_km), np.clip(to_km, *ends_km))
    outside_min = chain.free_flow_min(from_km, to_km) - covered_min
    within_min = measured.trip_min(slots, from_km, to_km, lead_min(chain, measured, from_km))
    return np.asarray(within_min + outside_min[:, None])


def lead_min(chain: Chain, measured: MeasuredTimes, from_km: float) -> float:
    """The drive to where the measurements begin."""
    return max(float(chain.free_flow_min(from_km, measured.km[0])), 0)


def _less_earlier_queues(
    chain: Chain, earlier: list[Baseline | Delays], slots: Slots, stated: TravelTimes
) -> Delays:
    """A stated time includes the queues on the way, which have baselines of their own."""
    suffered_min = np.zeros(len(slots))
    for link, baseline in zip(chain.links, earlier, strict=False):
        if stated.entry in link.entries:
            traffic = forecast_day(link, Day(slots, baseline)).baseline
            entry_km = link.distances_km[stated.entry]
            due_min = slots.middles_min + link.free_flow_min(entry_km) + suffered_min
            suffered_min += traffic.suffered_min(due_min, entry_km)
    link = chain.links[len(earlier)]
    entry_km = link.distances_km[stated.entry]
    until_min = link.free_flow_min(entry_km) + suffered_min
    delay_min = np.array(stated.minutes) - until_min
    due_min = slots.middles_min + until_min
    return Delays(tuple(due_min.tolist()), tuple(delay_min.tolist()), entry_km)
