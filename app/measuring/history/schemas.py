"""What is learnt from history, as JSON."""

import datetime as dt
import re
import unicodedata

from pydantic import BaseModel, Field, field_validator

from app.base.fields import Date, Id, Said, Schema
from app.forecasting.corridors.schemas import HolidayRegion
from app.forecasting.forecasts.baselines import BaselineSpec
from app.forecasting.forecasts.schemas import ForecastReply
from app.measuring.detectors.schemas import SlotMinutes
from models.detectors.days import DayKind
from models.detectors.readings import Direction
from models.errors import InputError
from models.history.scores import HindcastScore
from models.live.hindcast import LeadScore

MOST_DATES_AT_ONCE = 62


class HindcastOptions(Schema):
    first: Date | None = Field(
        default=None,
        alias="from",
        description="The first date to forecast. By default the one after `train_until`, "
        "or else the middle of the record.",
    )
    train_until: Date | None = Field(
        default=None, description="Learn from no readings after this date."
    )
    days_ahead: int = Field(
        default=1, ge=1, le=366, description="Readings end with the date this many days earlier."
    )
    slot_minutes: SlotMinutes | None = Field(
        default=None, description="By default the corridor's, or 60."
    )
    direction: Direction | None = Field(default=None, description="Of the posts, as traffic goes.")
    holiday_region: HolidayRegion | None = Field(
        default=None, description="By default the corridor's, or the time zone's."
    )
    corridor: Id | None = Field(
        default=None, description="Test this corridor's whole trip, by its own calendar."
    )
    minutes_ahead: list[int] = Field(
        default=[],
        max_length=12,
        description="Also test the same-day correction, so long before each slot: `0,30,60`.",
    )

    @field_validator("minutes_ahead", mode="before")
    @classmethod
    def _split(cls, given: object) -> list[str]:
        """A list, or numbers with commas between, from any keyboard."""
        text = " ".join(map(str, given)) if isinstance(given, list | tuple) else str(given)
        words = re.findall(r"[^\s,、]+", unicodedata.normalize("NFKC", text))
        if not all(re.fullmatch("[0-9]{1,3}", word) for word in words):
            raise InputError("Give whole minutes from 0 to 999, such as 0,30,60.")
        return list(dict.fromkeys(words))


class HistoryOptions(Schema):
    like: DayKind | None = Field(default=None, description="By default, the date's own kind.")
    days: list[Date] = Field(default=[], max_length=60, description="Learn from these instead.")


class LiveSlot(BaseModel):
    minutes_ahead: int
    forecast_min: float | None = Field(description="Null where nothing earlier can give one.")
    low_min: float | None
    high_min: float | None


class HindcastSlot(BaseModel):
    start: dt.datetime
    actual_min: float
    forecast_min: float | None = Field(description="Null where nothing earlier can give one.")
    low_min: float | None
    high_min: float | None
    median_min: float | None = Field(description="The plain median of the same slot on like days.")
    live: list[LiveSlot] = Field(description="One for each of `minutes_ahead`.")


class TestedTrip(BaseModel):
    first_date: dt.date
    from_km: float
    to_km: float


class HindcastReply(BaseModel):
    slot_minutes: int
    days_ahead: int
    train_until: dt.date | None = Field(default=None, exclude_if=lambda date: date is None)
    trips: list[TestedTrip] = Field(
        description="More than one if a station at an end was found faulty, or sound, on the way."
    )
    overall: HindcastScore | None
    near_holidays: HindcastScore | None = Field(description="Within a day of a public holiday.")
    other_days: HindcastScore | None
    live: list[LeadScore] = Field(description="For each of `minutes_ahead` that could be scored.")
    notes: list[Said]
    slots: list[HindcastSlot]


class HistoryBaseline(BaseModel):
    published: bool
    notes: list[Said]
    baseline: BaselineSpec
    forecast: ForecastReply
