"""What readings tell, whether they come from files or from a stored set."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from app.measuring.detectors import schemas
from app.measuring.detectors.corridors import new_corridor
from app.measuring.detectors.formats.plausible import check_flows
from app.measuring.detectors.local_days import Calendar
from models.detectors.calibration import Calibration, calibrate_road
from models.detectors.places import Known
from models.detectors.quality import FaultyPeriod, Quality, check
from models.detectors.readings import Readings
from models.errors import Message

_MOST_PERIODS = 1000


@dataclass(frozen=True, eq=False)
class Survey:
    """Readings as they were read, and their time zone."""

    readings: Readings
    timezone: str

    @cached_property
    def quality(self) -> Quality:
        return check(self.readings)

    @property
    def calendar(self) -> Calendar:
        return Calendar(self.timezone)

    def longest_periods(self, most: int) -> list[FaultyPeriod]:
        longest = sorted(self.quality.periods, key=lambda each: each.start_min - each.end_min)
        return sorted(longest[:most], key=lambda each: (each.start_min, each.km))

    def check_reply(self, rows: int, notes: Sequence[Message] = ()) -> schemas.CheckReply:
        quality, moment = self.quality, self.calendar.moment
        usable = np.isfinite(quality.cleaned.speed_kmh).sum(axis=0).tolist()
        return schemas.CheckReply(
            rows=rows,
            notes=[str(note) for note in notes],
            interval_min=self.readings.step_min,
            stations=[
                schemas.StationCheck(
                    km=km,
                    suspect=bool(fault),
                    reason=str(fault) if fault else None,
                    usable_readings=count,
                )
                for km, fault, count in zip(
                    self.readings.km.tolist(), quality.faults, usable, strict=True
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
        options: schemas.RoadOptions,
        known: Sequence[Known] = (),
        *,
        needs_queue: bool = False,
    ) -> Calibration:
        usable, days = self.quality.usable, self.calendar.days_of(self.readings)
        # Readings that came by feed have not been looked at together yet.
        check_flows(usable)
        return calibrate_road(usable, days, options.layout, known, needs_queue=needs_queue)

    def calibration_reply(self, options: schemas.CorridorOptions) -> schemas.CalibrationReply:
        found = self.calibrate(options, needs_queue=True)
        return schemas.CalibrationReply(
            corridor=new_corridor(found, self.timezone, options),
            direction=found.direction,
            direction_reason=str(found.direction_reason),
            capacity_vph=found.capacity_vph,
            mainline_capacity_vph=found.mainline_capacity_vph,
            sections=list(found.sections),
            background_vph=list(found.background_vph),
            bottlenecks=list(found.bottlenecks),
            left_out_km=self.readings.km[~self.quality.is_sound].tolist(),
            warnings=[str(warning) for warning in found.warnings],
        )
