"""Stations whose speeds go wrong for a time, or from some time on."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from models.arrays import Mask, Series
from models.detectors.faulty_stations import SLOWEST_SECTION, compared, wrong_speeds
from models.detectors.readings import Readings
from models.detectors.robust import median, neighbours, quantile, ratio, runs
from models.errors import Message
from models.forecast.queued import QUEUED_KMH

JUDGED_MIN = 1440
"""So many minutes of readings hold some of a clear road."""
CRAWLING = Message("It shows a crawl for hours on end, while the road flows on both sides.")

# A real queue would have cleared by then, or have reached the station above it.
_LONE_CRAWL_MIN = 360
_RECOVERED_SHARE = 0.6


class Spell(NamedTuple):
    station: int
    rows: slice
    reason: Message


def faulty_spells(readings: Readings) -> Iterator[Spell]:
    """Each day's worth of readings is judged by itself."""
    rows, size = len(readings.starts_min), readings.steps_in(JUDGED_MIN)
    firsts = [*range(0, rows - size, size), rows - size] if rows > size else []
    judged = [compared(readings.during(slice(at, at + size)), wrong_speeds, ()) for at in firsts]
    for station in sorted({station for faults in judged for station in faults}):
        shares = _shares_of_neighbours(readings, station)
        for start, end in zip(*runs(np.array([station in each for each in judged])), strict=True):
            found = _widened(shares, firsts[start], firsts[end - 1] + size, size)
            yield Spell(station, found, judged[end - 1][station])
    is_lone, is_long = lone_crawls(readings)
    for station in np.flatnonzero(is_long.any(axis=0)).tolist():
        for start, end in zip(*runs(is_lone[:, station]), strict=True):
            if is_long[end - 1, station]:
                start += np.isfinite(readings.speed_kmh[start:end, station]).argmax()
                yield Spell(station, slice(start, end), CRAWLING)


def lone_crawls(readings: Readings) -> tuple[Mask, Mask]:
    """Where a station lags behind a neighbour, and where that can no longer be a queue.

    No later reading decides either. A station at an end may well be alone in a queue.
    """
    speed = readings.speed_kmh
    padded = np.pad(speed, ((0, 0), (1, 1)), constant_values=np.nan)
    above, below = padded[:, :-2], padded[:, 2:]
    slower_kmh = np.minimum(above, below)
    is_crawling = (slower_kmh > QUEUED_KMH) & (speed < SLOWEST_SECTION * slower_kmh)
    has_recovered = (speed > _RECOVERED_SHARE * np.fmax(above, below)) | (speed > QUEUED_KMH)
    total = np.cumsum(is_crawling, axis=0, dtype=np.int32)
    steps = total - np.maximum.accumulate(total * has_recovered, axis=0)
    return ~has_recovered, np.asarray(steps >= readings.steps_in(_LONE_CRAWL_MIN))


def _shares_of_neighbours(readings: Readings, station: int) -> Series:
    """As logarithms. Stations that had gone, or were yet to come, are no neighbours."""
    speed = readings.speed_kmh
    is_beside = readings.during(np.isfinite(speed[:, station])).has_speed
    places = np.flatnonzero(is_beside)
    beside = places[neighbours(int(is_beside[:station].sum()), len(places))]
    return np.log(ratio(speed[:, station], quantile(speed[:, beside].T)))


def _widened(shares: Series, first: int, end: int, most: int) -> slice:
    """Out to where the readings stop being more like the fault's than like the neighbours'."""
    fault = median(shares[first:end])
    if math.isnan(fault):
        return slice(first, end)
    votes = np.nan_to_num(np.sign(np.abs(shares) - np.abs(shares - fault)))
    before, after = (
        int(np.cumsum(np.append(0, side[:most])).argmax())
        for side in (votes[:first][::-1], votes[end:])
    )
    return slice(first - before, end + after)
