"""The times from one entry to every place after it: measured level, modelled change.

All ends are worked out together, so that a longer trip can never take less time.
"""

from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from models.arrays import Series
from models.forecast.baseline import is_too_fast
from models.forecast.chain import Chain, Link
from models.forecast.demand import NEGLIGIBLE_MIN
from models.forecast.engine import Forecast
from models.forecast.measured import MeasuredTimes
from models.forecast.sharing import (
    due_at_bottleneck_min,
    lead_min,
    measured_trip_min,
    queued_by_piece,
)
from models.forecast.slots import Slots
from models.forecast.traffic import Traffic

_TINY = 1e-9


class Course(NamedTuple):
    """Tables with a row for each end, the entry itself first, and a column for each slot.

    `queues` has the length driven and the delay suffered, by bottleneck.
    """

    ends_km: list[float]
    free_flow_min: Series
    baseline_min: Series
    revised_min: Series
    range_factors: Series
    queues: dict[str, tuple[Series, Series]]

    def row(self, end_km: float) -> int:
        """The entry's own for a post that does not lie after it."""
        return self.ends_km.index(end_km) if end_km in self.ends_km else 0


def modelled_course(
    chain: Chain,
    slots: Slots,
    forecasts: Mapping[str, Forecast],
    entry: str,
    stated_min: Mapping[str, Sequence[float]],
    also_km: Sequence[float] = (),
) -> Course:
    """`stated_min` are the times from this entry that the baseline states, by bottleneck."""
    ends_km = _ends_km(chain, entry, also_km)
    free_min = chain.free_flow_min(ends_km[0], ends_km)[:, None]
    before_min, after_min, unqueued_min = np.zeros((3, len(ends_km), len(slots)))
    queues = {}
    for link in chain.passed(entry):
        forecast, (entry_km, exits_km) = forecasts[link.id], _distances_km(link, ends_km)
        due_min = slots.middles_min + link.free_flow_min(entry_km)
        own_min = forecast.baseline.suffered_min(due_min + before_min, entry_km, exits_km)
        before_min = before_min + own_min
        if link.id in stated_min:
            # The queue knows neither a delay of a few seconds nor a drive quicker than usual.
            row, wanted_min = ends_km.index(link.bottleneck_km), np.array(stated_min[link.id])
            so_far_min = free_min + before_min + unqueued_min
            holds = (own_min[row] < NEGLIGIBLE_MIN) & ~is_too_fast(wanted_min, free_min[row])
            share = np.minimum(so_far_min / so_far_min[row], 1)
            unqueued_min = unqueued_min + share * holds * (wanted_min - so_far_min[row])
        due_min = due_min + after_min
        delay_min = forecast.revised.suffered_min(due_min, entry_km, exits_km)
        queues[link.id] = _driven_km(forecast.revised, due_min, entry_km, exits_km), delay_min
        after_min = after_min + delay_min
    level_min = _in_order(slots, free_min + before_min + unqueued_min)
    revised_min = _moved(slots, level_min, after_min - before_min, free_min)
    no_range = np.full((2, *level_min.shape), np.nan)
    return Course(ends_km, free_min[:, 0], level_min, revised_min, no_range, queues)


def measured_course(
    chain: Chain,
    slots: Slots,
    forecasts: Mapping[str, Forecast],
    entry: str,
    measured: MeasuredTimes,
    also_km: Sequence[float] = (),
) -> Course:
    level = _measured_level(chain, slots, measured, entry, tuple(also_km))
    change_min, queues = np.zeros_like(level.minutes), {}
    for link, due_min, seen_min, seen_km in level.queues:
        forecast, (entry_km, exits_km) = forecasts[link.id], _distances_km(link, level.ends_km)
        moved_due_min = due_min + change_min
        own_min = _change_min(forecast, due_min, moved_due_min, entry_km, exits_km, seen_min)
        before_km = _driven_km(forecast.baseline, due_min, entry_km, exits_km)
        after_km = _driven_km(forecast.revised, moved_due_min, entry_km, exits_km)
        left = np.minimum((seen_min + own_min) / np.maximum(seen_min, _TINY), 1)
        driven_km = seen_km * left + np.maximum(after_km - before_km, 0)
        queues[link.id] = np.minimum(driven_km, entry_km - exits_km), seen_min + own_min
        change_min = change_min + own_min
    # Copies, because the level is cached and shared.
    return Course(
        level.ends_km.copy(),
        level.free_min[:, 0].copy(),
        level.minutes.copy(),
        _moved(slots, level.minutes, change_min, level.free_min),
        level.range_factors.copy(),
        queues,
    )


class _SeenQueue(NamedTuple):
    link: Link
    due_min: Series
    delay_min: Series
    length_km: Series


class _Level(NamedTuple):
    ends_km: list[float]
    free_min: Series
    minutes: Series
    range_factors: Series
    queues: list[_SeenQueue]


@lru_cache(maxsize=128)
def _measured_level(
    chain: Chain, slots: Slots, measured: MeasuredTimes, entry: str, also_km: tuple[float, ...]
) -> _Level:
    """The part of a course that no answer changes, and most of the work."""
    ends_km = _ends_km(chain, entry, also_km)
    from_km, to_km = ends_km[0], np.array(ends_km)
    lead = lead_min(chain, measured, from_km)
    gathered = np.array(
        [
            measured.met(slots, pieces, from_km, to_km, lead)
            for pieces in queued_by_piece(chain, slots, measured)
        ]
    )
    queues, start = [], 0
    for link in chain.passed(entry):
        end = ends_km.index(link.bottleneck_km)
        rows = np.clip(np.arange(len(ends_km)), start, end)
        seen_min, seen_km = np.maximum(gathered[:, rows] - gathered[:, [start]], 0)
        due_min = due_at_bottleneck_min(chain, link, slots, measured, from_km)
        queues.append(_SeenQueue(link, due_min, seen_min, seen_km))
        start = end
    minutes = measured_trip_min(chain, slots, measured, from_km, to_km)
    below_min, above_min = measured.range_min(slots, from_km, to_km, lead)
    factors = np.maximum(1 + np.array([-below_min, above_min]) / np.maximum(minutes, _TINY), 0)
    return _Level(ends_km, chain.free_flow_min(from_km, to_km)[:, None], minutes, factors, queues)


def _change_min(
    forecast: Forecast,
    due_min: Series,
    moved_due_min: Series,
    entry_km: float,
    exits_km: Series,
    seen_min: Series,
) -> Series:
    """A trip's part of the change in one queue, of which it was measured to meet `seen_min`.

    A trip through the whole queue gets the engine's difference. Others get their share: of the
    measured queue when it shrinks, and of the measured and the new together when it grows. So the
    time still moves where the engine's queue, with its one density, is already past the entry.
    """
    before, after = forecast.baseline, forecast.revised
    before_min, after_min = before.delay_at(due_min), after.delay_at(moved_due_min)
    new_min = after.suffered_min(moved_due_min, entry_km, exits_km) - before.suffered_min(
        due_min, entry_km, exits_km
    )
    own_min = np.minimum(seen_min, before_min) + np.maximum(new_min, 0) * (after_min > before_min)
    longer_min = np.maximum(np.maximum(before_min, after_min), _TINY)
    return np.asarray((after_min - before_min) * own_min / longer_min)


def _moved(slots: Slots, level_min: Series, change_min: Series, free_min: Series) -> Series:
    """Never quicker than a clear road, unless that was measured."""
    return _in_order(slots, np.maximum(level_min + change_min, np.minimum(level_min, free_min)))


def _in_order(slots: Slots, minutes: Series) -> Series:
    """Neither leaving later nor driving farther arrives earlier."""
    arrivals_min = np.maximum.accumulate(slots.middles_min + minutes, axis=1)
    return np.asarray(np.maximum.accumulate(arrivals_min, axis=0) - slots.middles_min)


def _ends_km(chain: Chain, entry: str, also_km: Sequence[float]) -> list[float]:
    posts = {chain.posts_km[stop] for stop in chain.exits(entry)}
    posts |= {link.bottleneck_km for link in chain.passed(entry)}
    posts |= {km for km in also_km if chain.last.upstream_km(km) < chain.last.distances_km[entry]}
    return [chain.posts_km[entry], *sorted(posts, key=chain.last.upstream_km, reverse=True)]


def _distances_km(link: Link, ends_km: list[float]) -> tuple[float, Series]:
    """Before the bottleneck: the entry's, and a column of the ends', zero for those past it."""
    distances_km = np.array([max(link.upstream_km(km), 0.0) for km in ends_km])
    return float(distances_km[0]), distances_km[:, None]


def _driven_km(traffic: Traffic, due_min: Series, entry_km: float, exits_km: Series) -> Series:
    return np.asarray(np.clip(traffic.length_at(due_min), exits_km, entry_km) - exits_km)
