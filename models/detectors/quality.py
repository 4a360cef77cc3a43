"""Which stations and periods to leave out, and why."""

from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from models.arrays import Mask
from models.detectors.faulty_periods import Finding, low_counts, screened
from models.detectors.faulty_spells import faulty_spells
from models.detectors.faulty_stations import (
    blind,
    compared,
    count_faults,
    is_clear_of,
    without_data,
    wrong_speeds,
)
from models.detectors.readings import Readings
from models.errors import Message


@dataclass(frozen=True)
class FaultyPeriod:
    km: float
    start_min: int
    end_min: int
    reason: Message


@dataclass(frozen=True, eq=False)
class Quality:
    """`cleaned` has every station, less its faulty periods. `faults` has an item for each.

    Of the other stations, by their numbers: `count_faults` spoil only the counts, and
    `late_faults` are the periods that last to a station's latest reading.
    """

    cleaned: Readings
    faults: tuple[Message | None, ...]
    periods: tuple[FaultyPeriod, ...]
    count_faults: dict[int, Message] = field(default_factory=dict)
    late_faults: dict[int, FaultyPeriod] = field(default_factory=dict)

    @property
    def is_sound(self) -> Mask:
        return np.array([fault is None for fault in self.faults], dtype=bool)

    @property
    def usable(self) -> Readings:
        counting = is_clear_of(self.count_faults, self.cleaned)
        sound = self.cleaned.at(self.is_sound)
        return sound if counting.all() else sound.without_counts(~counting[self.is_sound])


def check(readings: Readings) -> Quality:
    """Judge from the data alone, with or without flows. Comparing takes three stations."""
    cleaned, false, findings = screened(readings)
    faults = without_data(cleaned, false)
    faults |= compared(cleaned, wrong_speeds, faults)
    periods = [each for found in findings for each in _periods(readings, found)]

    places, late_faults = np.flatnonzero(is_clear_of(faults, readings)).tolist(), {}
    for at, rows, reason in list(faulty_spells(cleaned.at(is_clear_of(faults, readings)))):
        station, starts_min = places[at], readings.starts_min[rows].tolist()
        if np.isnan(cleaned.speed_kmh[rows, station]).all():
            continue
        cleaned.speed_kmh[rows, station] = cleaned.flow_vph[rows, station] = np.nan
        km, end_min = float(readings.km[station]), starts_min[-1] + readings.step_min
        periods.append(FaultyPeriod(km, starts_min[0], end_min, reason))
        if np.isnan(cleaned.speed_kmh[rows.stop :, station]).all():
            late_faults[station] = periods[-1]
    faults |= compared(cleaned, blind, faults)

    doubted, low = count_faults(cleaned, faults), np.zeros_like(false)
    counting = is_clear_of(faults | doubted, readings) & cleaned.has_flow
    reason, low[:, counting] = low_counts(cleaned.at(counting))
    periods += _periods(readings, (reason, low))
    return Quality(
        cleaned.without_counts(low),
        tuple(faults.get(station) for station in range(len(readings.km))),
        tuple(sorted(periods, key=lambda period: (period.start_min, period.km))),
        doubted,
        late_faults,
    )


def _periods(readings: Readings, finding: Finding) -> Iterator[FaultyPeriod]:
    reason, cells = finding
    for station in np.flatnonzero(cells.any(axis=0)).tolist():
        starts_min = readings.starts_min[cells[:, station]]
        apart = np.diff(starts_min) > readings.step_min
        firsts, lasts = starts_min[np.append(True, apart)], starts_min[np.append(apart, True)]
        for first, last in zip(firsts.tolist(), lasts.tolist(), strict=True):
            yield FaultyPeriod(float(readings.km[station]), first, last + readings.step_min, reason)
