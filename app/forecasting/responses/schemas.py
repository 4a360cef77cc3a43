"""A response sent by a program, as JSON."""

import datetime as dt
from typing import Annotated

from pydantic import BeforeValidator, ConfigDict, Field

from app.base.fields import ExitId, Id, Line, Schema
from app.forecasting.forecasts.baselines import MOST_SLOTS, Minutes
from app.forecasting.forecasts.schemas import ForecastReply
from app.forecasting.responses.tables import Status
from models.errors import InputError


def _needs_date_and_time(value: object) -> object:
    """Pydantic would take a bare date for midnight, and a number for a Unix time."""
    if not isinstance(value, str) or ":" not in value or "-" not in value[1:]:
        raise InputError("Write a date and a time, such as 2027-08-15T15:00:00+09:00.")
    return value


SlotStart = Annotated[dt.datetime, BeforeValidator(_needs_date_and_time)]


class Submission(Schema):
    """Times are slot starts. Without an offset, they are the corridor's local time."""

    model_config = ConfigDict(
        json_schema_extra={
            "examples": [
                {
                    "respondent": "driver-1",
                    "entry": "gotemba",
                    "exit": "tokyo",
                    "planned": "2027-08-15T17:00:00+09:00",
                    "chosen": "2027-08-15T13:00:00+09:00",
                }
            ]
        }
    )

    respondent: Line = Field(description="Your own stable, anonymous id for this person.")
    entry: Id
    exit: ExitId = Field(description="An interchange's or a bottleneck's id.")
    planned: SlotStart
    chosen: SlotStart | None = Field(
        default=None, description="After seeing the forecast. It may be on another date."
    )
    shown_min: Annotated[list[Minutes], Field(max_length=MOST_SLOTS)] | None = Field(
        default=None,
        description="The times to the exit that the person saw, one for each slot of the planned "
        "date. By default, the forecast as it stood before this response.",
    )
    advice_receipt: Annotated[str, Field(max_length=2000)] | None = Field(
        default=None, description="The `receipt` of advice that the person saw, to store with it."
    )


class SubmissionReply(ForecastReply):
    """The planned date's forecast, with this response in it if it counts."""

    model_config = ConfigDict(title="RevisedForecast")

    counted: bool
    status: Status
    notice: str | None = Field(description="Why the response is not counted.")
