"""A corridor's trust in its responses, as JSON."""

import datetime as dt

from pydantic import BaseModel, ConfigDict, Field

from app.base.fields import Said
from app.measuring.actuals.schemas import Summary
from models.forecast import Parameters
from models.forecast.earned import TrustSource


class TrustDate(BaseModel):
    """The errors are those of the forecast as it stood when the date began, if one did."""

    date: dt.date
    respondents: int
    baseline_error_min: float | None
    revised_error_min: float | None
    alpha_max: float = Field(description="What had been earned after this date.")
    gamma: float


class TrustReply(BaseModel):
    model_config = ConfigDict(title="Trust")

    source: TrustSource = Field(description="Learning goes on while values are `stated`.")
    effective: Parameters = Field(description="For every date that states none of its own.")
    earned: Parameters
    how_far: list[Said]
    evidence: Said
    has_helped: Said | None = Field(description="The `scores`, in words.")
    scored_dates: int = Field(description="Past dates with actuals and real responses.")
    scores: Summary | None = Field(description="Over `dates`.")
    dates: list[TrustDate] = Field(description="The latest 30 scored dates, newest first.")
    stated_dates: list[dt.date] = Field(description="Coming dates that state their own trust.")
