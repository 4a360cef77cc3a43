"""What readings tell, whether they come from files or from a stored set."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from app.measuring.detectors import schemas
from app.measuring.detectors.corridors import new_corridor
from app.measuring.detectors.formats.plausible import check_flows
from app.measuring.detectors.local_days import Calendar
from models.arrays import Series
from models.detectors.calibration import Calibration, calibrate_road
from models.detectors.pieces import Ends
from models.detectors.places import Known
from models.detectors.quality import FaultyPeriod, Quality, check
from models.detectors.readings import Readings
from models.detectors.successors import joined
from models.errors import Message

_MOST_PERIODS = 1000
# Stations that have only moved do not shorten the road.
_SHORTER_KM = 0.1


class Verdict(NamedTuple):
    left_out: schemas.LeftOut | None
    reason: Message | None


def shortened(whole_km: Series | Ends, used_km: Series | Ends) -> Iterator[Message]:
    """Says so, if the posts that are used span less than the whole."""
    if np.ptp(whole_km) - np.ptp(used_km) > _SHORTER_KM + 1e-6:
        yield Message(
            "Sound stations cover only %(first)s km to %(last)s km, "
            "so the trip is %(short).1f km shorter than the road.",
            first=round(float(min(used_km)), 3),
            last=round(float(max(used_km)), 3),
            short=float(np.ptp(whole_km) - np.ptp(used_km)),
        )


@dataclass(frozen=True, eq=False)
class Survey:
    """Readings as they were read, and their time zone. `is_cut` if their set has earlier ones."""

    readings: Readings
    timezone: str
    is_cut: bool = False

    @property
    def notes(self) -> list[Message]:
        if not self.is_cut:
            return []
        note = Message(
            "The set is large, so only its readings from %(date)s on are used here. "
            "Published forecasts use them all.",
            date=self.calendar.moment(int(self.readings.starts_min[0])).date(),
        )
        return [note]

    @cached_property
    def quality(self) -> Quality:
        return check(self.readings)

    @property
    def calendar(self) -> Calendar:
        return Calendar(self.timezone)

    @cached_property
    def verdicts(self) -> list[Verdict]:
        return [self._verdict(station) for station in range(len(self.readings.km))]

    def _verdict(self, station: int) -> Verdict:
        quality = self.quality
        if fault := quality.faults[station]:
            return Verdict("all", fault)
        if late := quality.late_faults.get(station):
            date = self.calendar.moment(late.start_min).date()
            return Verdict(
                "lately", Message("Since %(date)s: %(fault)s", date=date, fault=late.reason)
            )
        if fault := quality.count_faults.get(station):
            return Verdict("counts", Message("%(fault)s Its speeds are still used.", fault=fault))
        return Verdict(None, None)

    def longest_periods(self, most: int) -> list[FaultyPeriod]:
        longest = sorted(self.quality.periods, key=lambda each: each.start_min - each.end_min)
        return sorted(longest[:most], key=lambda each: (each.start_min, each.km))

    def check_reply(self, rows: int, notes: Sequence[Message] = ()) -> schemas.CheckReply:
        quality, moment = self.quality, self.calendar.moment
        usable = np.isfinite(quality.cleaned.speed_kmh).sum(axis=0).tolist()
        return schemas.CheckReply(
            rows=rows,
            notes=[str(note) for note in (*notes, *self.notes)],
            interval_min=self.readings.step_min,
            stations=[
                schemas.StationCheck(
                    km=km,
                    suspect=bool(fault),
                    reason=str(fault) if fault else None,
                    left_out=left_out,
                    usable_readings=count,
                )
                for km, (left_out, fault), count in zip(
                    self.readings.km.tolist(), self.verdicts, usable, strict=True
                )
            ],
            faulty_periods=len(quality.periods),
            periods=[
                schemas.PeriodCheck(
                    km=each.km,
                    start=moment(each.start_min),
                    end=moment(each.end_min),
                    reason=str(each.reason),
                )
                for each in self.longest_periods(_MOST_PERIODS)
            ],
        )

    def calibrate(
        self,
        options: schemas.CalibrationOptions,
        known: Sequence[Known] = (),
        *,
        needs_queue: bool = False,
    ) -> Calibration:
        usable, days = joined(self.quality.usable), self.calendar.days_of(self.readings)
        # Readings that came by feed have not been looked at together yet.
        check_flows(usable)
        found = calibrate_road(usable, days, options.layout, known, needs_queue=needs_queue)
        cut = shortened(self.readings.km, usable.km)
        return replace(found, warnings=(*self.notes, *cut, *found.warnings))

    def calibration_reply(self, options: schemas.CorridorOptions) -> schemas.CalibrationReply:
        found = self.calibrate(options, needs_queue=True)
        return schemas.CalibrationReply(
            corridor=new_corridor(found, self.timezone, options),
            direction=found.direction,
            direction_reason=str(found.direction_reason),
            sections=list(found.sections),
            bottlenecks=list(found.bottlenecks),
            left_out_km=self.readings.km[~self.quality.is_sound].tolist(),
            warnings=[str(warning) for warning in found.warnings],
        )
