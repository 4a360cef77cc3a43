"""Baselines and forecasts, as JSON."""

import datetime as dt
from typing import Annotated, Any, Self

from pydantic import BaseModel, ConfigDict, Field, model_validator

from app.base.fields import ClockTime, Date, Flow, Id, Schema, clock_minutes
from app.forecasting.corridors.timetable import Timetable
from models import forecast
from models.errors import InputError

MOST_SLOTS = 104
Minutes = Annotated[float, Field(ge=0, le=1440)]
RangeEnd = Annotated[
    float | None,
    Field(
        exclude_if=lambda minutes: minutes is None,
        description="Of the 80 % range around the revised time. Absent without detector history.",
    ),
]

# Akahane and Katoh, Fig 3: Gotemba to the Ayase bus stop on 20 August 2000.
FIG_3: dict[str, Any] = {
    "travel_times": {
        "entry": "gotemba",
        "minutes": [40] * 14 + [45, 75, 90, 105, 110, 110, 100, 90, 85, 60],
    }
}
_ANNOUNCED_QUEUE: dict[str, Any] = {
    "queue_km": [
        {"time": "13:00", "km": 0},
        {"time": "18:00", "km": 35},
        {"time": "25:00", "km": 0},
    ]
}


class TravelTimes(Schema):
    entry: Id
    minutes: list[Minutes] = Field(
        max_length=MOST_SLOTS, description="From the entry to the bottleneck, one for each slot."
    )


class QueuePoint(Schema):
    time: ClockTime
    km: float = Field(ge=0, le=500)


class UsualRange(Schema):
    """The factors that turn each slot's travel time into its 80 % range, or null without one."""

    entry: Id
    low: list[Annotated[float, Field(ge=0, le=1)] | None] = Field(max_length=MOST_SLOTS)
    high: list[Annotated[float, Field(ge=1, le=1000)] | None] = Field(max_length=MOST_SLOTS)


class FromHistory(Schema):
    """What a baseline that was made from detector data keeps of its making."""

    days: list[Date] = Field(max_length=400, description="The like days that it was learnt from.")
    demand_vph: list[Flow] = Field(
        max_length=MOST_SLOTS, description="The same baseline as demand."
    )
    ranges: list[UsualRange] = Field(max_length=100)


class BaselineSpec(Schema):
    """The forecast before anyone has answered. Give exactly one of the three forms."""

    model_config = ConfigDict(
        title="Baseline", json_schema_extra={"examples": [FIG_3, _ANNOUNCED_QUEUE]}
    )

    travel_times: TravelTimes | None = None
    queue_km: Annotated[list[QueuePoint], Field(max_length=600)] | None = Field(
        default=None, description="The queue's length, linear between the points."
    )
    demand_vph: Annotated[list[Flow], Field(max_length=MOST_SLOTS)] | None = Field(
        default=None,
        description="One for each slot, timed by arrival at the bottleneck in free flow.",
    )

    history: FromHistory | None = None

    @model_validator(mode="after")
    def _has_one_form(self) -> Self:
        if [self.travel_times, self.queue_km, self.demand_vph].count(None) != 2:
            raise InputError("Give exactly one of travel_times, queue_km and demand_vph.")
        return self

    def entry_on(self, corridor: forecast.Corridor) -> str:
        """The entry from which to show this baseline: its own, or else the farthest."""
        return self.travel_times.entry if self.travel_times else corridor.entries[0]

    def on(self, timetable: Timetable) -> forecast.Baseline:
        if self.travel_times:
            return forecast.TravelTimes(self.travel_times.entry, tuple(self.travel_times.minutes))
        if self.queue_km is not None:
            return forecast.QueueLengths(
                tuple(timetable.elapsed_at_clock(clock_minutes(p.time)) for p in self.queue_km),
                tuple(point.km for point in self.queue_km),
            )
        return forecast.Demand(tuple(self.demand_vph or ()))


class ForecastSlot(BaseModel):
    """What a vehicle meets that enters in the middle of this slot."""

    start: dt.datetime
    baseline_min: float = Field(description="From the entry to the bottleneck, before any answer.")
    revised_min: float = Field(description="The same, revised by all counted answers.")
    baseline_demand_vph: float
    demand_vph: float = Field(description="Revised, while this slot is due at the bottleneck.")
    baseline_queue_km: float
    queue_km: float = Field(description="Revised, and whole, even where it passes the entry.")
    low_min: RangeEnd = None
    high_min: RangeEnd = None


class ForecastReply(BaseModel):
    model_config = ConfigDict(title="Forecast")

    corridor: str | None
    date: dt.date
    entry: str
    method: forecast.Method
    example: bool = Field(description="Whether the corridor or the baseline is example data.")
    respondents: int = Field(description="N: the counted responses that planned on this date.")
    alpha: float = Field(description="The weight of the planned slots (Eq 4).")
    beta: float = Field(description="The vehicles that one response stands for (Eq 5).")
    free_flow_min: float
    baseline_total_delay_vh: float
    total_delay_vh: float
    warnings: list[str]
    slots: list[ForecastSlot]


class PublishedDate(BaseModel):
    date: dt.date
    example: bool
    respondents: int
    worst_delay_min: float = Field(description="Revised, from the farthest entry.")
