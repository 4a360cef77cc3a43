"""Value types that many schemas share."""

import datetime as dt
import re
from typing import Annotated

from pydantic import (
    AfterValidator,
    BaseModel,
    ConfigDict,
    Field,
    InstanceOf,
    PlainSerializer,
    StringConstraints,
)

from models.errors import InputError, Message

EARLIEST_DATE = dt.date(1980, 1, 1)
LATEST_DATE = dt.date(2199, 12, 31)
LARGEST_ROW_ID = 2**53
ID_PATTERN = r"^\w[\w.-]{0,63}$"
_CLOCK_PATTERN = r"^([0-3]?[0-9]|4[0-8]):[0-5][0-9](:00)?$"


class Schema(BaseModel):
    """Input that refuses misspelt fields, NaN and infinity."""

    model_config = ConfigDict(extra="forbid", allow_inf_nan=False, frozen=True)


def check_date(date: dt.date, field: str = "") -> dt.date:
    if not EARLIEST_DATE <= date <= LATEST_DATE:
        raise InputError(
            "The year must be between %(first)s and %(last)s.",
            field=field,
            first=EARLIEST_DATE.year,
            last=LATEST_DATE.year,
        )
    return date


def _check_year(moment: dt.datetime) -> dt.datetime:
    check_date(moment.date())
    return moment


def check_id(text: str, field: str = "") -> str:
    if not re.fullmatch(ID_PATTERN, text):
        raise InputError(
            "An id is up to 64 letters, digits, hyphens, dots or underscores, such as route-1.",
            field=field,
        )
    return text


def _check_printable(text: str) -> str:
    if re.search(r"[\x00-\x1f\x7f]", text):
        raise InputError("Line breaks and control characters are not allowed here.")
    return text


def _check_clock_time(text: str) -> str:
    if not re.fullmatch(_CLOCK_PATTERN, text):
        raise InputError("Write the time as HH:MM, such as 18:00, or 25:00 for 01:00 the next day.")
    return text


def clock_minutes(text: str) -> int:
    hours, minutes = text.split(":")[:2]
    return 60 * int(hours) + int(minutes)


def clock_text(minutes: float) -> str:
    return "{:02}:{:02}".format(*divmod(round(minutes), 60))


Date = Annotated[dt.date, AfterValidator(check_date)]
Moment = Annotated[dt.datetime, AfterValidator(_check_year)]
Id = Annotated[str, StringConstraints(min_length=1, max_length=64), AfterValidator(check_id)]
ExitId = Annotated[str, StringConstraints(min_length=1, max_length=80)]
EXIT_MEANS = "An interchange's or a bottleneck's id. By default, the last interchange."
Line = Annotated[
    str,
    StringConstraints(strip_whitespace=True, min_length=1, max_length=200),
    AfterValidator(_check_printable),
]
ClockTime = Annotated[
    str,
    Field(
        description="Local time as HH:MM. 25:00 is 01:00 the next day.",
        examples=["18:00"],
        json_schema_extra={"pattern": _CLOCK_PATTERN, "maxLength": 8},
    ),
    AfterValidator(_check_clock_time),
]
Capacity = Annotated[float, Field(ge=1, le=100_000)]
Flow = Annotated[float, Field(ge=0, le=100_000)]
Post = Annotated[float, Field(ge=-20_000, le=20_000)]
Said = Annotated[InstanceOf[Message], PlainSerializer(str, return_type=str)]
"""In a reply: a page translates it, and JSON has it in English."""
