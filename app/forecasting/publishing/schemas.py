"""Announcements, uploads and parameters, as JSON."""

import datetime as dt
from typing import Annotated

from pydantic import BaseModel, ConfigDict, Field

from app.base.fields import ClockTime, Said, Schema
from app.forecasting.corridors.schemas import ParameterChoices
from app.forecasting.forecasts.schemas import ForecastReply
from app.forecasting.slot_files.choices import RowChoices
from models.forecast import Parameters
from models.forecast.earned import TrustSource

CLEAR_OTHERS = "Remove a date's queues at the other bottlenecks, which are otherwise kept."


class Announcement(Schema):
    """A queue as road companies announce it."""

    model_config = ConfigDict(
        json_schema_extra={
            "examples": [{"start": "13:00", "peak": "18:00", "peak_km": 35, "end": "25:00"}]
        }
    )

    bottleneck: str = Field(
        default="", max_length=200, description="An id or a name. Needed where there are several."
    )
    start: ClockTime
    peak: ClockTime
    peak_until: ClockTime | None = Field(default=None, description="Where the peak is a span.")
    peak_km: float = Field(gt=0, le=500)
    end: ClockTime


class FileOptions(RowChoices):
    bottleneck: str = Field(
        default="",
        max_length=200,
        description="For rows that name no head, or for those that `head` picks.",
    )
    map_head: list[Annotated[str, Field(max_length=400)]] = Field(
        default=[],
        max_length=100,
        description="HEAD=BOTTLENECK, for a head that is not a bottleneck's id or name. "
        "With nothing after the =, its rows are skipped.",
    )
    clear_others: bool = Field(default=False, description=CLEAR_OTHERS)
    skip_incomplete: bool = Field(
        default=False, description="Pass over announcements that lack a start, end or length."
    )


class Publication(BaseModel):
    published: bool = Field(description="False for a preview, which stores nothing.")
    notes: list[Said] = Field(description="What was read, assumed and passed over in the file.")
    replaced: list[dt.date] = Field(description="The dates that had a baseline already.")
    forecasts: list[ForecastReply]


class ParametersReply(BaseModel):
    chosen: ParameterChoices
    inherited: Parameters = Field(description="What holds where nothing is chosen.")
    effective: Parameters
    trust: TrustSource = Field(
        description="`stated` trust takes the respondents for a fair sample who do as they say."
    )
