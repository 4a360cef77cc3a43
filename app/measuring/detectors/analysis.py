"""What readings tell, whether they come from files or from a stored set."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from app.forecasting.corridors.schemas import CorridorSpec
from app.measuring.detectors import schemas
from app.measuring.detectors.local_days import Calendar
from models.detectors.calibration import Calibration, calibrate
from models.detectors.quality import FaultyPeriod, Quality, check
from models.detectors.readings import Readings

_MOST_PERIODS = 1000
_NAMES = {
    "start": {"en": "First station", "ja": "最上流の感知器"},
    "merge": {"en": "Merge", "ja": "合流部"},
    "bottleneck": {"en": "Bottleneck", "ja": "ボトルネック"},
    "end": {"en": "End of the stretch", "ja": "区間の終点"},
}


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

    def check_reply(self, rows: int) -> schemas.CheckReply:
        quality, moment = self.quality, self.calendar.moment
        usable = np.isfinite(quality.cleaned.speed_kmh).sum(axis=0).tolist()
        return schemas.CheckReply(
            rows=rows,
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

    def calibrate(self, options: schemas.RoadOptions) -> Calibration:
        return calibrate(self.quality.usable, self.calendar.days_of(self.readings), options.layout)

    def corridor(self, found: Calibration, options: schemas.RoadOptions, name: str) -> CorridorSpec:
        model = found.corridor
        bottleneck = {"km": model.bottleneck_km, "capacity_vph": model.capacity_vph}
        document = {
            "name": name,
            "timezone": self.timezone,
            "slot_minutes": 60,
            "bottleneck": {"name": _NAMES["bottleneck"], **bottleneck},
            "merge": model.merge and {"name": _NAMES["merge"], **vars(model.merge)},
            "sections": [vars(section) for section in model.sections],
            "interchanges": [
                {"name": _NAMES[stop.id], **vars(stop)} for stop in model.interchanges
            ],
            "background_vph": model.background_vph,
        }
        region = {"holiday_region": options.holiday_region} if options.holiday_region else {}
        return CorridorSpec.model_validate(document | region)

    def calibration_reply(
        self, options: schemas.RoadOptions, name: str
    ) -> schemas.CalibrationReply:
        found = self.calibrate(options)
        return schemas.CalibrationReply(
            corridor=self.corridor(found, options, name),
            direction=found.direction,
            direction_reason=str(found.direction_reason),
            capacity_vph=found.capacity_vph,
            mainline_capacity_vph=found.mainline_capacity_vph,
            sections=list(found.sections),
            background_vph=list(found.background_vph),
            left_out_km=self.readings.km[~self.quality.is_sound].tolist(),
            warnings=[str(warning) for warning in found.warnings],
        )
