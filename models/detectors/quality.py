"""Which stations and periods to leave out, and why."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from models.arrays import Mask
from models.detectors.faulty_periods import Finding, false_readings, low_counts
from models.detectors.faulty_stations import station_faults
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
    """`cleaned` has every station, less its faulty periods. `faults` has an item for each."""

    cleaned: Readings
    faults: tuple[Message | None, ...]
    periods: tuple[FaultyPeriod, ...]

    @property
    def is_sound(self) -> Mask:
        return np.array([fault is None for fault in self.faults], dtype=bool)

    @property
    def usable(self) -> Readings:
        return self.cleaned.at(self.is_sound)


def check(readings: Readings) -> Quality:
    """Judge from the data alone, with or without flows. Comparing takes three stations."""
    false = np.zeros(readings.flow_vph.shape, dtype=bool)
    findings = []
    for reason, cells in false_readings(readings):
        findings.append((reason, cells & ~false))
        false |= cells
    cleaned = readings.without(false)
    # With no vehicle there is no speed, whatever the detector fills in.
    cleaned = replace(cleaned, speed_kmh=np.where(cleaned.flow_vph == 0, np.nan, cleaned.speed_kmh))
    faults = station_faults(cleaned, false)

    sound = np.array([station not in faults for station in range(len(readings.km))], dtype=bool)
    low, counting = np.zeros_like(false), sound & cleaned.has_flow
    reason, low[:, counting] = low_counts(cleaned.at(counting))
    periods = [each for found in (*findings, (reason, low)) for each in _periods(readings, found)]
    return Quality(
        cleaned.without(low),
        tuple(faults.get(station) for station in range(len(readings.km))),
        tuple(sorted(periods, key=lambda period: (period.start_min, period.km))),
    )


def _periods(readings: Readings, finding: Finding) -> Iterator[FaultyPeriod]:
    reason, cells = finding
    for station in np.flatnonzero(cells.any(axis=0)).tolist():
        starts_min = readings.starts_min[cells[:, station]]
        apart = np.diff(starts_min) > readings.step_min
        firsts, lasts = starts_min[np.append(True, apart)], starts_min[np.append(apart, True)]
        for first, last in zip(firsts.tolist(), lasts.tolist(), strict=True):
            yield FaultyPeriod(float(readings.km[station]), first, last + readings.step_min, reason)
