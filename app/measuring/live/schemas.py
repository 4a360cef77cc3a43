"""Following a set, as JSON."""

import datetime as dt

from pydantic import BaseModel, ConfigDict, Field

from app.base.fields import Id, Said, Schema
from app.base.jobs.queue import State

USUAL_DAYS_AHEAD, MOST_DAYS_AHEAD = 14, 120


class FollowingRequest(Schema):
    model_config = ConfigDict(
        json_schema_extra={"examples": [{"set": "simulated", "days_ahead": 14}]}
    )

    set: Id
    days_ahead: int = Field(
        default=USUAL_DAYS_AHEAD,
        ge=0,
        le=MOST_DAYS_AHEAD,
        description="How many dates to keep published, from today.",
    )


class Following(BaseModel):
    set: str
    days_ahead: int
    state: State = Field(description="Of the job that publishes and scores. Mostly it is waiting.")
    error: Said | None
    published_until: dt.date | None = Field(description="The last date that has any forecast.")
    measured_until: dt.datetime | None = Field(description="What today's forecast has seen.")
    left_out_km: list[float] = Field(description="The stations that are faulty or silent now.")
    learnt_days: int = Field(description="Behind the correction. With 0, its figures are assumed.")
    notes: list[Said]
