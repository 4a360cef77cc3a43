"""What is learnt from history, as JSON."""

import datetime as dt
from typing import Literal

from pydantic import BaseModel, Field

from app.base.fields import Date, Schema
from app.forecasting.forecasts.baselines import BaselineSpec
from app.forecasting.forecasts.schemas import ForecastReply
from app.measuring.detectors.schemas import RoadOptions
from models.detectors.backtest import Errors
from models.detectors.days import DayKind

MOST_DATES_AT_ONCE = 62


class BacktestOptions(RoadOptions):
    train_until: Date = Field(description="The last date to learn from.")


class HistoryOptions(Schema):
    like: DayKind | None = Field(default=None, description="By default, the date's own kind.")
    days: list[Date] = Field(default=[], max_length=60, description="Learn from these instead.")
    form: Literal["travel_times", "demand"] = Field(
        default="travel_times", description="Which to publish. The other is close to it."
    )


class BacktestSlot(BaseModel):
    start: dt.datetime
    actual_min: float
    forecast_min: float
    low_min: float | None
    high_min: float | None
    median_min: float = Field(description="The plain median of the same hour on like days.")


class BacktestReply(BaseModel):
    """From the first sound station to the bottleneck."""

    from_km: float
    bottleneck_km: float
    free_flow_min: float
    congested: Errors | None = Field(description="Hours above 1.3 times the free-flow time.")
    overall: Errors | None
    dates_without_like_days: list[dt.date]
    slots: list[BacktestSlot]


class HistoryBaseline(BaseModel):
    published: bool
    notes: list[str]
    baseline: BaselineSpec
    forecast: ForecastReply
