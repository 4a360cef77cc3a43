"""What an operator watches, as JSON."""

import datetime as dt

from pydantic import BaseModel, Field

from app.base.fields import Said
from app.forecasting.forecasts.schemas import ForecastReply, HolidayUnmeasured
from models.forecast import Parameters
from models.forecast.earned import TrustSource


class Peak(BaseModel):
    delay_min: float
    start: dt.datetime | None = Field(description="The slowest slot. Null on a clear day.")


class DateSummary(BaseModel):
    """Peaks are those of the whole road."""

    date: dt.date
    example: bool
    respondents: int
    moved_in: int = Field(description="Counted responses that come from other dates.")
    weight: float = Field(description="What the respondents count for: N in Eqs 4 and 5.")
    partners: int = Field(description="The respondents whom partners sent. Each weighs one.")
    held: int = Field(description="Like the excluded, with those who moved in.")
    excluded: int
    synthetic: int = Field(description="How many of the counted responses are synthetic.")
    baseline_peak: Peak
    revised_peak: Peak
    road_free_flow_min: float = Field(description="Over the whole road, like the peaks.")
    peak_is_worse: bool = Field(
        description="By a minute or more. Never while a drop in capacity may be the cause."
    )
    largest_move_min: float = Field(
        description="The most that answers have added to a slot, or if negative, taken off one."
    )
    holiday_unmeasured: HolidayUnmeasured
    move_is_large: bool
    outdated: Said | None = Field(description="How history now differs from what you published.")
    baseline_total_delay_vh: float
    total_delay_vh: float


class DemandSlot(BaseModel):
    """On the bottleneck clock."""

    start: dt.datetime
    baseline_vph: float = Field(description="Q")
    planned_vph: float = Field(description="Q′, after Eq 4.")
    revised_vph: float = Field(description="Q″, after Eq 6.")


class TailPoint(BaseModel):
    time: dt.datetime
    baseline_km: float
    revised_km: float


class SlotAnswers(BaseModel):
    """At any entry. `chosen` includes those who come from other dates."""

    start: dt.datetime
    planned: int
    chosen: int


class Choices(BaseModel):
    """`undecided` left before keeping or changing. The forecast takes them to keep."""

    kept: int
    earlier: int
    later: int
    other_date: int
    undecided: int


class DaysAhead(BaseModel):
    days: int
    responses: int


class TrailPoint(BaseModel):
    respondents: int
    at: dt.datetime
    peak: Peak


class BottleneckReport(BaseModel):
    id: str
    capacity_vph: float
    merge_km: float | None = Field(description="The length of a queue that reaches the merge.")
    demand: list[DemandSlot]
    tail: list[TailPoint]


class Report(BaseModel):
    summary: DateSummary
    parameters: Parameters
    trust: TrustSource
    forecast: ForecastReply
    other_method: ForecastReply = Field(description="With several bottlenecks, the same.")
    bottlenecks: list[BottleneckReport]
    answers: list[SlotAnswers]
    choices: Choices
    days_ahead: list[DaysAhead]
    peak_trail: list[TrailPoint]
