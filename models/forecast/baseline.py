"""The three forms of a baseline, and the delay that each states on the bottleneck clock."""

from dataclasses import dataclass, field, replace
from itertools import pairwise

import numpy as np

from models.arrays import Mask, Series
from models.errors import InputError, Message
from models.forecast.approach import Approach
from models.forecast.slots import Slots

_NO_DELAY_MIN = 0.5
_FASTEST_SHARE = 0.9
_ROOM_TO_GROW = 2


@dataclass(frozen=True)
class TravelTimes:
    """Minutes from one entry to the bottleneck, for a vehicle entering in each slot's middle."""

    entry: str
    minutes: tuple[float, ...]


@dataclass(frozen=True)
class QueueLengths:
    """The queue's length at minutes after midnight, linear between the points."""

    times_min: tuple[float, ...]
    km: tuple[float, ...]


@dataclass(frozen=True)
class Demand:
    """Vehicles an hour in each slot, timed by when they would reach the bottleneck unhindered."""

    vph: tuple[float, ...]


Baseline = TravelTimes | QueueLengths | Demand


@dataclass(frozen=True)
class Delays:
    """One bottleneck's part of times that cover several, on its own clock.

    `entry_km` is the distance before the bottleneck from which they were stated, if they were.
    """

    times_min: tuple[float, ...]
    delay_min: tuple[float, ...]
    entry_km: float | None = None


@dataclass(frozen=True)
class ExtraRoom:
    """The road from `entry_km` on holds this much more delay than Eq 3 gives it."""

    entry_km: float = 0
    delay_min: float = 0


@dataclass(frozen=True, eq=False)
class StatedDelay:
    """Delay at corner points. It holds its first value back to midnight and ends at zero."""

    times_min: Series
    delay_min: Series
    warnings: tuple[Message, ...] = ()
    room: ExtraRoom = field(default_factory=ExtraRoom)

    def at(self, times_min: Series) -> Series:
        return np.asarray(np.interp(times_min, self.times_min, self.delay_min))


def stated_delay(approach: Approach, slots: Slots, baseline: Baseline | Delays) -> StatedDelay:
    """The delay that a baseline states outright. Demand states none: its queue is computed."""
    match baseline:
        case TravelTimes():
            return _from_travel_times(approach, slots, baseline)
        case QueueLengths():
            return _from_queue_lengths(approach, slots, baseline)
        case Delays():
            return _from_delays(approach, slots, baseline, [])
        case Demand():
            slots.check_one_each(baseline.vph, "demand_vph")
            return StatedDelay(np.zeros(1), np.zeros(1))


def is_too_fast(minutes: Series, free_min: Series | float) -> Mask:
    """A clear road can be a little quicker than its free speed says, but no more than this."""
    return np.asarray(minutes < _FASTEST_SHARE * free_min - _NO_DELAY_MIN)


def _from_travel_times(approach: Approach, slots: Slots, baseline: TravelTimes) -> StatedDelay:
    slots.check_one_each(baseline.minutes, "travel_times.minutes")
    distance_km = approach.entry_distance_km(baseline.entry, "travel_times.entry")
    minutes, free_min = np.array(baseline.minutes), float(approach.free_flow_min(distance_km))
    warnings = []
    if is_too_fast(minutes, free_min).any():
        warnings.append(
            Message(
                "Without a queue the drive takes %(minutes).0f min. "
                "Shorter travel times are shown as that.",
                minutes=free_min,
            )
        )
    delays = Delays(tuple(slots.middles_min + free_min), tuple(minutes - free_min), distance_km)
    return _from_delays(approach, slots, delays, warnings)


def _from_delays(
    approach: Approach, slots: Slots, delays: Delays, warnings: list[Message]
) -> StatedDelay:
    """A queue that is denser than the sections say gets room for its delay, and to grow."""
    delay_min = np.array(delays.delay_min)
    delay_min[delay_min < _NO_DELAY_MIN] = 0
    stated = _closed(np.array(delays.times_min), delay_min, slots, warnings)
    if delays.entry_km is None:
        return stated
    usual_min, longest_min = float(approach.delay_min(delays.entry_km)), float(delay_min.max())
    if longest_min < max(usual_min - _NO_DELAY_MIN, usual_min / _ROOM_TO_GROW):
        return stated
    return replace(stated, room=ExtraRoom(delays.entry_km, _ROOM_TO_GROW * longest_min - usual_min))


def _from_queue_lengths(approach: Approach, slots: Slots, baseline: QueueLengths) -> StatedDelay:
    _check_times_rise(baseline)
    times_min, lengths_km = _with_boundary_crossings(baseline, approach.boundaries_km)
    warnings = []
    if lengths_km.max() > approach.length_km + 0.001:
        warnings.append(
            Message(
                "The queue is longer than the sections (%(km).1f km). "
                "The farthest section is taken to go on.",
                km=approach.length_km,
            )
        )
    starts_abruptly = lengths_km[0] > 0 and times_min[0] > 0
    if starts_abruptly or lengths_km[-1] > 0:
        warnings.append(
            Message(
                "The queue does not start or end at 0 km. It is taken to form or clear within "
                "one slot, or as fast as it can."
            )
        )
    arrivals_min = times_min + approach.free_flow_min(lengths_km)
    delay_min = approach.delay_min(lengths_km)
    if starts_abruptly:
        arrivals_min = np.insert(arrivals_min, 0, arrivals_min[0] - slots.lengths_min[0])
        delay_min = np.insert(delay_min, 0, 0)
    # A tail that recedes faster than traffic drives would turn the bottleneck clock back.
    nudge_min = 1e-6 * np.arange(len(arrivals_min))
    arrivals_min = np.maximum.accumulate(arrivals_min - nudge_min) + nudge_min
    return _closed(arrivals_min, delay_min, slots, warnings)


def _with_boundary_crossings(queue: QueueLengths, boundaries_km: Series) -> tuple[Series, Series]:
    """Add the moments at which the tail passes from one section into the next."""
    times_min = [np.array(queue.times_min, dtype=float)]
    for (start, start_km), (end, end_km) in pairwise(zip(queue.times_min, queue.km, strict=True)):
        shorter_km, longer_km = sorted((start_km, end_km))
        passed_km = boundaries_km[(boundaries_km > shorter_km) & (boundaries_km < longer_km)]
        if passed_km.size:
            times_min.append(start + (end - start) * (passed_km - start_km) / (end_km - start_km))
    all_times_min = np.unique(np.concatenate(times_min))
    return all_times_min, np.interp(all_times_min, queue.times_min, queue.km)


def _closed(
    times_min: Series, delay_min: Series, slots: Slots, warnings: list[Message]
) -> StatedDelay:
    """Bring the delay back to zero over one slot, or as fast as a queue can drain."""
    passing_min = times_min + delay_min
    if (np.maximum.accumulate(passing_min) - passing_min).max() > _NO_DELAY_MIN:
        warnings.append(
            Message(
                "The delay falls faster than one minute per minute, which no queue can do. "
                "The queue is drained as fast as possible instead."
            )
        )
    if delay_min[-1] > 0:
        end_min = times_min[-1] + max(slots.lengths_min[-1], delay_min[-1])
        times_min, delay_min = np.append(times_min, end_min), np.append(delay_min, 0)
    return StatedDelay(times_min, delay_min, tuple(warnings))


def _check_times_rise(queue: QueueLengths) -> None:
    if len(queue.times_min) < 2 or len(queue.times_min) != len(queue.km):
        raise InputError("Give the queue's length at two or more times.", field="queue_km")
    for index, (earlier, later) in enumerate(pairwise(queue.times_min), start=1):
        if later <= earlier:
            raise InputError(
                "Each time must be later than the one before. Write 01:00 the next day as 25:00.",
                field=f"queue_km.{index}.time",
            )
