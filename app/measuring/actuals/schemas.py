"""Actual travel times and scores, as JSON."""

import datetime as dt
from typing import Annotated

from pydantic import BaseModel, Field

from app.base.fields import EXIT_MEANS, ExitId, Id, Said, Schema
from app.forecasting.forecasts.baselines import MOST_SLOTS, Minutes
from app.forecasting.slot_files.choices import RowChoices
from models.forecast import Score

QueueKm = Annotated[float, Field(ge=0, le=500)]


class Actuals(Schema):
    """One value for each slot of the date, or null where nothing was measured."""

    entry: Id
    exit: ExitId | None = Field(default=None, description=EXIT_MEANS)
    minutes: list[Minutes | None] = Field(max_length=MOST_SLOTS)
    queue_km: Annotated[list[QueueKm | None], Field(max_length=MOST_SLOTS)] | None = Field(
        default=None,
        description="All the queueing that each slot's vehicles drove through. "
        "For a trip to a bottleneck, the whole length of its queue.",
    )


class StoredActuals(BaseModel):
    date: dt.date
    entry: str
    exit: str
    slots: int = Field(description="How many were measured.")
    replaced: bool = Field(description="Whether this date and trip had actuals already.")
    notes: list[Said] = Field(
        default=[],
        description="On the first item of an upload: what was read and passed over in the file.",
    )


class ActualsOptions(RowChoices):
    exit: str = Field(
        default="",
        max_length=200,
        description="Read only trips to here. Without any, times end at the last interchange.",
    )


class ScoredSlot(BaseModel):
    start: dt.datetime
    baseline_min: float
    revised_min: float
    actual_min: float | None
    queue_km: float
    actual_queue_km: float | None


class DateScore(BaseModel):
    date: dt.date
    entry: str
    exit: str
    in_advance: bool = Field(
        description="Whether this is the forecast as it stood when the date began. "
        "If none stood then, the one published later is scored, which is no fair test."
    )
    respondents: int
    baseline: Score
    revised: Score
    queue_mean_error_km: float | None


class LeadScore(BaseModel):
    """Of the whole trip, as it was forecast so long before each slot began."""

    minutes_ahead: int
    slots: int
    mean_error_min: float
    uncorrected_mean_error_min: float = Field(
        description="Of the same slots, without live readings."
    )


class MeasuredTrip(BaseModel):
    entry: str
    exit: str


class ScoredDate(DateScore):
    measured_entries: list[str]
    measured_trips: list[MeasuredTrip]
    by_lead: list[LeadScore] = []
    slots: list[ScoredSlot]


class Overall(BaseModel):
    """A large error is one of 30 minutes or more. A date has one if any of its slots does."""

    mean_error_min: float
    share_of_dates_with_large_error: float
    share_of_slots_with_large_error: float


class Summary(BaseModel):
    dates: int
    baseline: Overall
    revised: Overall


class Scores(BaseModel):
    """Each date counts once, by one trip from the farthest entry that was measured."""

    in_advance: Summary | None
    published_late: Summary | None
    by_lead: list[LeadScore] = Field(description="Only while a corridor follows its detectors.")
    dates: list[DateScore]
    dates_without_forecast: list[dt.date]
