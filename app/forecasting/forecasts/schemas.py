"""Forecasts, as JSON."""

import datetime as dt
from typing import Annotated

from pydantic import BaseModel, ConfigDict, Field

from models import forecast
from models.history.outlook import RangeState

HolidayUnmeasured = Annotated[
    bool,
    Field(
        description="It is a holiday, its eve or a day of a short period that the record lacks. "
        "The times come from other days, and may be far too short."
    ),
]


class QueueMet(BaseModel):
    bottleneck: str = Field(description="The id of the bottleneck nearest to its head.")
    km: float = Field(description="How much of it the trip drives through.")
    delay_min: float


class BottleneckReply(BaseModel):
    model_config = ConfigDict(title="BottleneckRevision")

    id: str
    respondents: int = Field(description="Those for whom it is the first on their way.")
    weight: float
    alpha: float
    beta: float
    baseline_total_delay_vh: float
    total_delay_vh: float


class BasisReply(BaseModel):
    """What a forecast from history rests on."""

    model_config = ConfigDict(title="Basis")

    summary: str = Field(description="What drivers are shown.")
    like_days: int
    first_day: dt.date
    last_day: dt.date
    same_holiday_days: int | None = Field(
        description="How often the record has this day of this holiday. Null on ordinary dates."
    )
    same_holiday_dates: list[dt.date] = Field(description="Those of them that it took account of.")
    holiday_unmeasured: HolidayUnmeasured
    range: RangeState | None


class ForecastSlot(BaseModel):
    """What a vehicle meets that enters in the middle of this slot."""

    start: dt.datetime
    baseline_demand_vph: float
    demand_vph: float = Field(
        description="Revised, while this slot is due at the trip's last bottleneck."
    )
    baseline_queue_km: float
    queue_km: float = Field(
        description="That bottleneck's: revised, and whole, even where it passes the entry."
    )
    baseline_trip_min: float = Field(description="From the entry to the exit, before any answer.")
    trip_min: float = Field(description="The same, revised: the number that a driver sees.")
    trip_low_min: float | None = Field(description="Of its 80 % range. Null where there is none.")
    trip_high_min: float | None
    queues: list[QueueMet] = Field(
        description="Those on the way, in the order of travel: traffic under 60 km/h, and under "
        "70 % of the road's best speed. They never overlap."
    )
    slow_min: float = Field(description="The rest of the delay: slow traffic that is no queue.")
    unmeasured: bool = Field(
        description="History has no reading for this time of day, so the road is taken to be clear."
    )


class StandingQueue(BaseModel):
    from_km: float = Field(description="Its tail.")
    to_km: float
    speed_kmh: float


class NowReply(BaseModel):
    model_config = ConfigDict(title="Now")

    trip_min: float = Field(description="For someone who enters at this moment.")
    trip_low_min: float | None
    trip_high_min: float | None
    queues: list[StandingQueue] = Field(description="Those measured on the way.")
    feed_is_quiet: bool = Field(description="If so, the correction is fading, and lists no queue.")


class ForecastReply(BaseModel):
    model_config = ConfigDict(title="Forecast")

    corridor: str | None
    date: dt.date
    entry: str
    exit: str
    method: forecast.Method
    example: bool = Field(description="Whether the corridor or the baseline is example data.")
    respondents: int = Field(description="The counted responses that planned on this date.")
    weight: float = Field(
        description="N: what they count for. It is less where web answers share a network."
    )
    moved_in: int = Field(description="The counted responses that come from other dates.")
    alpha: float = Field(
        description="The weight of the planned slots (Eq 4), at the entry's first bottleneck."
    )
    beta: float = Field(description="The vehicles that one response stands for (Eq 5).")
    trip_free_flow_min: float
    baseline_total_delay_vh: float
    total_delay_vh: float
    bottlenecks: list[BottleneckReply]
    basis: BasisReply | None = Field(description="Null unless it is made from history.")
    measured_until: dt.datetime | None = Field(
        default=None,
        exclude_if=lambda until: until is None,
        description="The end of the live readings that have corrected it. Absent without any.",
    )
    now: NowReply | None = Field(
        default=None, exclude_if=lambda now: now is None, description="Only for today, with those."
    )
    warnings: list[str]
    slots: list[ForecastSlot]


class PublishedDate(BaseModel):
    date: dt.date
    example: bool
    respondents: int
    worst_delay_min: float = Field(description="Revised, over the whole road.")
    holiday_unmeasured: HolidayUnmeasured
