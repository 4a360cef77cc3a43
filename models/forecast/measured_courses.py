"""A course whose level was measured. The engine gives only the change."""

from collections.abc import Mapping, Sequence
from functools import lru_cache, partial
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from models.arrays import Indices, Series, columns_at
from models.forecast.chain import Chain, Link
from models.forecast.courses import Course, changed_min, course_ends_km, distances_km, moved_min
from models.forecast.engine import Forecast
from models.forecast.measured import MeasuredTimes
from models.forecast.queued import Queues, parts_of, queues_in
from models.forecast.sharing import (
    due_at_bottleneck_min,
    held_by_piece_min,
    lead_min,
    measured_trip_min,
)
from models.forecast.slots import Slots

_TINY = 1e-9
# So that an incident's queue shows in a long piece, or where nothing was measured.
_LONGEST_PIECE_KM = 2


def measured_course(
    chain: Chain,
    slots: Slots,
    forecasts: Mapping[str, Forecast],
    entry: str,
    measured: MeasuredTimes,
    also_km: Sequence[float] = (),
) -> Course:
    level = _measured_level(chain, slots, measured, entry, tuple(also_km))
    change_min = _all_changes_min(level.stretches, forecasts, level.minutes)
    minutes, free_min = level.minutes[level.rows], level.free_min[level.rows]
    # Copies, because the level is cached and shared.
    return Course(
        level.posts_km[level.rows].tolist(),
        free_min[:, 0],
        minutes,
        moved_min(slots, minutes, change_min[level.rows], free_min),
        level.range_factors.copy(),
        level.queues(chain, change_min),
    )


def measured_min_at(
    chain: Chain,
    slots: Slots,
    forecasts: Mapping[str, Forecast],
    entry: str,
    measured: MeasuredTimes,
    end_km: float,
    entering_min: Series,
) -> Series:
    """One row of the course, for any times of entering, and not yet in order.

    Only slots were measured, so the level is read between them. The change is each moment's own.
    """
    level = _measured_level(chain, slots, measured, entry, ())
    row = [int((level.posts_km == end_km).argmax())]
    read = partial(columns_at, columns_min=slots.middles_min, times_min=entering_min)
    stretches = [
        each._replace(
            due_min=entering_min + read(each.due_min - slots.middles_min),
            seen_min=read(each.seen_min[row]),
            exits_km=each.exits_km[row],
        )
        for each in level.stretches
    ]
    level_min = read(level.minutes[row])
    change_min = _all_changes_min(stretches, forecasts, level_min)
    return np.asarray(changed_min(level_min, change_min, level.free_min[row])[0])


@lru_cache(maxsize=128)
def measured_queues(chain: Chain, slots: Slots, measured: MeasuredTimes, entry: str) -> Queues:
    """Those of the course before any answer."""
    return _measured_level(chain, slots, measured, entry, ()).queues(chain, 0)


class _Stretch(NamedTuple):
    link: Link
    due_min: Series
    seen_min: Series
    entry_km: float
    exits_km: Series


class _Level(NamedTuple):
    """Its tables have a row for each post, since queues lie between ends. `rows` are the ends'."""

    posts_km: Series
    rows: Indices
    parts: Series
    free_min: Series
    minutes: Series
    range_factors: Series
    stretches: list[_Stretch]

    def queues(self, chain: Chain, change_min: Series | float) -> Queues:
        pieces_min = np.diff(self.minutes + change_min, axis=0).T
        return queues_in(chain, self.posts_km, pieces_min, self.parts)


@lru_cache(maxsize=128)
def _measured_level(
    chain: Chain, slots: Slots, measured: MeasuredTimes, entry: str, also_km: tuple[float, ...]
) -> _Level:
    """The part of a course that no answer changes, and most of the work."""
    ends_km = course_ends_km(chain, entry, also_km)
    posts_km = _posts_km(ends_km, measured)
    from_km, to_km = ends_km[0], np.array(posts_km)
    lead = lead_min(chain, measured, from_km)
    held_min = measured.met(slots, held_by_piece_min(chain, slots, measured), from_km, to_km, lead)
    stretches, start = [], 0
    for link in chain.ahead(entry):
        end = posts_km.index(link.bottleneck_km)
        own = np.clip(np.arange(len(posts_km)), start, end)
        seen_min = np.maximum(held_min[own] - held_min[start], 0)
        due_min = due_at_bottleneck_min(chain, link, slots, measured, from_km)
        stretches.append(_Stretch(link, due_min, seen_min, *distances_km(link, posts_km)))
        start = end
    rows = np.array([posts_km.index(km) for km in ends_km])
    minutes = measured_trip_min(chain, slots, measured, from_km, to_km)
    below_min, above_min = measured.range_min(slots, from_km, ends_km, lead)
    shares = np.array([-below_min, above_min]) / np.maximum(minutes[rows], _TINY)
    parts, free_min = parts_of(chain, to_km, ends_km), chain.free_flow_min(from_km, to_km)[:, None]
    return _Level(to_km, rows, parts, free_min, minutes, np.maximum(1 + shares, 0), stretches)


def _posts_km(ends_km: list[float], measured: MeasuredTimes) -> list[float]:
    """The ends and the measured posts between them, with more where those lie far apart."""
    low_km, high_km = min(ends_km), max(ends_km)
    known_km = {*ends_km, *(km for km in measured.km if low_km < km < high_km)}
    posts_km = ends_km[:1]
    for start, end in pairwise(sorted(known_km, key=lambda km: abs(km - ends_km[0]))):
        pieces = int(abs(end - start) // _LONGEST_PIECE_KM) + 1
        posts_km += np.linspace(start, end, pieces + 1)[1:].tolist()
    return posts_km


def _all_changes_min(
    stretches: list[_Stretch], forecasts: Mapping[str, Forecast], level_min: Series
) -> Series:
    change_min = np.zeros_like(level_min)
    for link, due_min, seen_min, entry_km, exits_km in stretches:
        change_min += _change_min(
            forecasts[link.id], due_min, due_min + change_min, entry_km, exits_km, seen_min
        )
    return change_min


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
