"""The times from one entry to every place after it: a level, and what answers change.

All ends are worked out together, so that a longer trip can never take less time.
"""

from collections.abc import Iterator, Mapping, Sequence
from functools import lru_cache, partial
from typing import NamedTuple

import numpy as np

from models.arrays import Series, columns_at
from models.forecast.baseline import Baseline, Delays, QueueLengths, TravelTimes, is_too_fast
from models.forecast.chain import Chain, Link
from models.forecast.demand import NEGLIGIBLE_MIN
from models.forecast.engine import Forecast
from models.forecast.queued import Queues, joined
from models.forecast.slots import Slots
from models.forecast.traffic import Traffic


class Course(NamedTuple):
    """Tables with a row for each end, the entry itself first, and a column for each slot.

    `queues` has the length driven and the delay suffered, by bottleneck.
    """

    ends_km: list[float]
    free_flow_min: Series
    baseline_min: Series
    revised_min: Series
    range_factors: Series
    queues: Queues

    def row(self, end_km: float) -> int:
        """The entry's own for a post that does not lie after it."""
        return self.ends_km.index(end_km) if end_km in self.ends_km else 0


class _Approach(NamedTuple):
    bottleneck: str
    free_due_min: Series
    entry_km: float
    exits_km: Series
    twice_min: Series


class Level(NamedTuple):
    ends_km: list[float]
    free_min: Series
    minutes: Series
    delay_min: Series
    approaches: list[_Approach]
    announced: tuple[str, ...]


def modelled_level(
    chain: Chain,
    slots: Slots,
    forecasts: Mapping[str, Forecast],
    entry: str,
    given: Mapping[str, Baseline | Delays],
    also_km: Sequence[float] = (),
) -> Level:
    """`given` are the baselines, which may state times from this entry or announce queues."""
    stated_min = {
        name: each.minutes
        for name, each in given.items()
        if isinstance(each, TravelTimes) and each.entry == entry
    }
    announced = tuple(name for name, each in given.items() if isinstance(each, QueueLengths))
    baselines = tuple(
        (forecasts[link.id]._shared_baseline, tuple(stated_min.get(link.id, ())))
        for link in chain.links
    )
    return _modelled_level(chain, slots, baselines, announced, entry, tuple(also_km))


def modelled_course(
    chain: Chain, slots: Slots, forecasts: Mapping[str, Forecast], level: Level
) -> Course:
    after_min, queues = np.zeros_like(level.minutes), {}
    for name, traffic, due_min, delay_min in _delays(level.approaches, forecasts, level.announced):
        km = traffic.queued_km(due_min)
        queues[name] = km, delay_min * (km > 0)
        after_min = after_min + delay_min
    driven = {
        name: (np.maximum(np.minimum(km, way.entry_km) - way.exits_km, 0), delay_min)
        for way, (name, (km, delay_min)) in zip(
            level.approaches, joined(chain, queues).items(), strict=True
        )
    }
    # Copies, because the level is cached and shared.
    return Course(
        level.ends_km.copy(),
        level.free_min[:, 0].copy(),
        level.minutes.copy(),
        moved_min(slots, level.minutes, after_min - level.delay_min, level.free_min),
        np.full((2, *level.minutes.shape), np.nan),
        driven,
    )


def modelled_min_at(
    slots: Slots,
    forecasts: Mapping[str, Forecast],
    level: Level,
    end_km: float,
    entering_min: Series,
) -> Series:
    """One row of the course, for any times of entering, and not yet in order."""
    row = [level.ends_km.index(end_km) if end_km in level.ends_km else 0]
    read = partial(columns_at, columns_min=slots.middles_min, times_min=entering_min)
    approaches = [
        way._replace(
            free_due_min=entering_min + read(way.free_due_min - slots.middles_min),
            exits_km=way.exits_km[row],
            twice_min=read(way.twice_min[row]),
        )
        for way in level.approaches
    ]
    after_min = sum(delay_min for *_, delay_min in _delays(approaches, forecasts, level.announced))
    change_min = after_min - read(level.delay_min[row])
    return np.asarray(changed_min(read(level.minutes[row]), change_min, level.free_min[row])[0])


def _delays(
    approaches: list[_Approach], forecasts: Mapping[str, Forecast], announced: tuple[str, ...]
) -> Iterator[tuple[str, Traffic, Series, Series]]:
    """At each bottleneck in turn: its revised traffic, when vehicles are due, and their delay."""
    revised, after_min = {name: forecasts[name].revised for name in announced}, np.zeros(1)
    for name, free_due_min, entry_km, exits_km, twice_min in approaches:
        traffic, due_min = forecasts[name].revised, free_due_min + after_min + 0 * exits_km
        delay_min = traffic.suffered_min(due_min, entry_km, exits_km)
        if twice_min.any():
            # No more than was announced twice: what answers or an incident add is real delay.
            still_min = _overlap_min(revised, name, due_min, entry_km, exits_km)
            delay_min = delay_min - np.minimum(twice_min, still_min)
        yield name, traffic, due_min, delay_min
        after_min = after_min + delay_min


@lru_cache(maxsize=128)
def _modelled_level(
    chain: Chain,
    slots: Slots,
    baselines: tuple[tuple[Traffic, tuple[float, ...]], ...],
    announced: tuple[str, ...],
    entry: str,
    also_km: tuple[float, ...],
) -> Level:
    """The part that no answer changes. Each bottleneck has its traffic and any stated times."""
    ends_km = course_ends_km(chain, entry, also_km)
    free_min = chain.free_flow_min(ends_km[0], ends_km)[:, None]
    delay_min, unqueued_min = np.zeros((2, len(ends_km), len(slots)))
    approaches = []
    lengths = {name: baselines[chain.links.index(chain.link(name))][0] for name in announced}
    for link in chain.ahead(entry):
        traffic, stated_min = baselines[chain.links.index(link)]
        entry_km, exits_km = distances_km(link, ends_km)
        due_min = slots.middles_min + link.free_flow_min(entry_km)
        twice_min = _overlap_min(lengths, link.id, due_min + delay_min, entry_km, exits_km)
        approaches.append(_Approach(link.id, due_min, entry_km, exits_km, twice_min))
        own_min = traffic.suffered_min(due_min + delay_min, entry_km, exits_km) - twice_min
        delay_min = delay_min + own_min
        if stated_min:
            # The queue knows neither a delay of a few seconds nor a drive quicker than usual.
            row, wanted_min = ends_km.index(link.bottleneck_km), np.array(stated_min)
            so_far_min = free_min + delay_min + unqueued_min
            holds = (own_min[row] < NEGLIGIBLE_MIN) & ~is_too_fast(wanted_min, free_min[row])
            share = np.minimum(so_far_min / so_far_min[row], 1)
            unqueued_min = unqueued_min + share * holds * (wanted_min - so_far_min[row])
    minutes = _in_order(slots, free_min + delay_min + unqueued_min)
    return Level(ends_km, free_min, minutes, delay_min, approaches, announced)


def _overlap_min(
    announced: Mapping[str, Traffic], name: str, due_min: Series, entry_km: float, exits_km: Series
) -> Series:
    """The delay in that part of an announced queue which one from farther on also covers."""
    reach_km = np.zeros_like(due_min)
    if name not in announced:
        return reach_km
    own = announced[name]
    for other in announced.values():
        if (apart_km := other.approach.upstream_km(own.approach.bottleneck_km)) > 0:
            other_km = other.length_at(due_min + other.approach.free_flow_min(apart_km))
            reach_km = np.maximum(reach_km, other_km - apart_km)
    beyond_min = own.suffered_min(due_min, entry_km, np.maximum(exits_km, reach_km))
    return np.asarray(own.suffered_min(due_min, entry_km, exits_km) - beyond_min)


def moved_min(slots: Slots, level_min: Series, change_min: Series, free_min: Series) -> Series:
    return _in_order(slots, changed_min(level_min, change_min, free_min))


def changed_min(level_min: Series, change_min: Series, free_min: Series) -> Series:
    """Never quicker than a clear road, unless that was measured."""
    return np.maximum(level_min + change_min, np.minimum(level_min, free_min))


def _in_order(slots: Slots, minutes: Series) -> Series:
    """Neither leaving later nor driving farther arrives earlier."""
    arrivals_min = np.maximum.accumulate(slots.middles_min + minutes, axis=1)
    return np.asarray(np.maximum.accumulate(arrivals_min, axis=0) - slots.middles_min)


def course_ends_km(chain: Chain, entry: str, also_km: Sequence[float]) -> list[float]:
    posts = {chain.posts_km[stop] for stop in chain.exits(entry)}
    posts |= {link.bottleneck_km for link in chain.ahead(entry)}
    posts |= {km for km in also_km if chain.last.upstream_km(km) < chain.last.distances_km[entry]}
    return [chain.posts_km[entry], *sorted(posts, key=chain.last.upstream_km, reverse=True)]


def distances_km(link: Link, ends_km: list[float]) -> tuple[float, Series]:
    """Before the bottleneck: the entry's, and a column of the ends', zero for those past it."""
    before_km = np.array([max(link.upstream_km(km), 0.0) for km in ends_km])
    return float(before_km[0]), before_km[:, None]
