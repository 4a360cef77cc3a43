"""Which readings and stations could be trusted, by what was known at the time."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from models.arrays import Mask
from models.detectors.days import LocalDay
from models.detectors.diagram import split_branches
from models.detectors.direction import find_direction
from models.detectors.faulty_periods import false_readings
from models.detectors.quality import check
from models.detectors.readings import Direction, Readings
from models.errors import InputError

_LEADING_BITS = 4
_SHORTEST_ROAD_KM = 0.05


@dataclass(frozen=True, eq=False)
class Verdict:
    """`direction` is None if the readings had not shown it yet."""

    is_sound: Mask
    direction: Direction | None


class Stations:
    """`readings` are unchecked, and `days` must hold all their times."""

    def __init__(
        self, readings: Readings, days: Sequence[LocalDay], direction: Direction | None
    ) -> None:
        self._readings, self._direction = readings, direction
        firsts = np.searchsorted(readings.starts_min, [day.midnight_min for day in days[1:]])
        self._rows_before = [0, *firsts.tolist(), len(readings.starts_min)]
        self._verdicts: dict[int, Verdict | None] = {0: None}

    @cached_property
    def cleaned(self) -> Readings:
        """Each day is cleaned on its own, so that no later reading decides what it shows."""
        readings, speed_kmh = self._readings, self._readings.speed_kmh.copy()
        for first, end in zip(self._rows_before, self._rows_before[1:], strict=False):
            day = self._part(first, end)
            # A station that is only installed later is nobody's neighbour yet.
            is_present = np.asarray(day.present.any(axis=0))
            for _, cells in false_readings(day.at(is_present)) if is_present.any() else ():
                row, column = np.nonzero(cells)
                speed_kmh[first + row, np.flatnonzero(is_present)[column]] = np.nan
        # With no vehicle there is no speed, whatever the detector fills in.
        return replace(readings, speed_kmh=np.where(readings.flow_vph == 0, np.nan, speed_kmh))

    def verdict(self, known: int) -> Verdict | None:
        """The latest that found a road. They are judged anew when the record grows by an eighth."""
        spare_bits = max(known.bit_length() - _LEADING_BITS, 0)
        days = known >> spare_bits << spare_bits
        if days not in self._verdicts:
            self._verdicts[days] = self._judged(days) or self.verdict(days - 1)
        return self._verdicts[days]

    def _judged(self, days: int) -> Verdict | None:
        part = self._part(0, self._rows_before[days])
        is_sound = np.asarray(part.present.any(axis=0))
        if is_sound.sum() < 2:
            return None
        quality = check(part.at(is_sound))
        is_sound[is_sound] = quality.is_sound
        if is_sound.sum() < 2 or np.ptp(part.km[is_sound]) < _SHORTEST_ROAD_KM:
            return None
        direction = self._direction
        with suppress(InputError):
            direction = (
                direction or find_direction(quality.usable, split_branches(quality.usable))[0]
            )
        return Verdict(is_sound, direction)

    def _part(self, first: int, end: int) -> Readings:
        readings, rows = self._readings, slice(first, end)
        return replace(
            readings,
            starts_min=readings.starts_min[rows],
            flow_vph=readings.flow_vph[rows],
            speed_kmh=readings.speed_kmh[rows],
        )
