"""A course whose level was measured. The engine gives only the change."""

from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from models.arrays import Series
from models.forecast.chain import Chain, Link
from models.forecast.courses import Course, course_ends_km, distances_km, driven_km, moved_min
from models.forecast.engine import Forecast
from models.forecast.measured import MeasuredTimes
from models.forecast.sharing import (
    due_at_bottleneck_min,
    lead_min,
    measured_trip_min,
    queued_by_piece,
)
from models.forecast.slots import Slots

_TINY = 1e-9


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
        forecast, (entry_km, exits_km) = forecasts[link.id], distances_km(link, level.ends_km)
        moved_due_min = due_min + change_min
        own_min = _change_min(forecast, due_min, moved_due_min, entry_km, exits_km, seen_min)
        before_km = driven_km(forecast.baseline, due_min, entry_km, exits_km)
        after_km = driven_km(forecast.revised, moved_due_min, entry_km, exits_km)
        left = np.minimum((seen_min + own_min) / np.maximum(seen_min, _TINY), 1)
        length_km = seen_km * left + np.maximum(after_km - before_km, 0)
        queues[link.id] = np.minimum(length_km, entry_km - exits_km), seen_min + own_min
        change_min = change_min + own_min
    # Copies, because the level is cached and shared.
    return Course(
        level.ends_km.copy(),
        level.free_min[:, 0].copy(),
        level.minutes.copy(),
        moved_min(slots, level.minutes, change_min, level.free_min),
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
    ends_km = course_ends_km(chain, entry, also_km)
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
