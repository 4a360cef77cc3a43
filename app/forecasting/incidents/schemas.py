"""A drop in capacity, as JSON."""

import datetime as dt

from pydantic import BaseModel, ConfigDict, Field

from app.base.fields import ClockTime, Date, Flow, Id, Line, Schema, clock_minutes
from app.forecasting.corridors.timetable import Timetable
from models.errors import InputError
from models.forecast import CapacityDrop, Chain

MOST_DROPS_A_DATE = 20


class DropSpan(Schema):
    """Times are when the bottleneck itself is hindered."""

    start: ClockTime
    end: ClockTime
    capacity_vph: Flow = Field(description="What the bottleneck still passes. 0 is a closure.")
    bottleneck: Id | None = Field(default=None, description="By default, the last.")

    def on(self, chain: Chain, timetable: Timetable) -> CapacityDrop:
        link = chain.link(self.bottleneck)
        start_min, end_min = (
            timetable.elapsed_at_clock(clock_minutes(t)) for t in (self.start, self.end)
        )
        if start_min >= timetable.model.day_min:
            raise InputError("The start must be before 24:00.", field="start")
        if end_min <= start_min:
            raise InputError(
                "The end must be after the start. Write 01:00 the next day as 25:00.", field="end"
            )
        if self.capacity_vph >= link.capacity_vph:
            raise InputError(
                "This must be below the usual capacity, %(vph).0f vehicles/h.",
                field="capacity_vph",
                vph=link.capacity_vph,
            )
        return CapacityDrop(start_min, end_min, self.capacity_vph, link.id)


class DropRequest(DropSpan):
    model_config = ConfigDict(
        json_schema_extra={
            "examples": [
                {
                    "date": "2027-08-15",
                    "start": "14:00",
                    "end": "15:30",
                    "capacity_vph": 3300,
                    "reason": "Roadworks",
                }
            ]
        }
    )

    date: Date
    reason: Line | None = Field(default=None, description="Drivers see it.")


class Drop(BaseModel):
    model_config = ConfigDict(title="CapacityDrop")

    id: int
    start: dt.datetime
    end: dt.datetime
    capacity_vph: float
    reason: str | None
    lifted_at: dt.datetime | None
    bottleneck: str
