"""Stored responses, and what is done to them, as JSON."""

import datetime as dt
from typing import Annotated

from pydantic import AfterValidator, BaseModel, Field

from app.base.fields import LARGEST_ROW_ID, Date, Id, Line, Schema, check_date
from app.forecasting.responses.tables import Status

RowNumber = Annotated[int, Field(ge=1, le=LARGEST_ROW_ID)]


def _in_range(moment: dt.datetime) -> dt.datetime:
    check_date(moment.date())
    return moment


Moment = Annotated[dt.datetime, AfterValidator(_in_range)]


class ResponseFilter(Schema):
    """A response must meet every condition that is given."""

    date: Date | None = Field(default=None, description="The planned date.")
    status: Status | None = None
    source: Annotated[str, Field(max_length=210, pattern=r"^[^\x00]*$")] | None = Field(
        default=None, description="web, api, synthetic, or partner:NAME."
    )
    entry: Id | None = None
    address_hash: Line | None = Field(default=None, description="The hash, or its beginning.")
    referrer: Line | None = Field(default=None, description="A part of it.")
    received_from: Moment | None = None
    received_until: Moment | None = Field(default=None, description="Not included.")
    first_id: RowNumber | None = None
    last_id: RowNumber | None = Field(
        default=None, description="Keeps out what came in after you looked."
    )


class ExclusionRequest(ResponseFilter):
    reason: Line | None = None


class StoredResponse(BaseModel):
    """Akahane and Katoh's Table 1. The last four are removed after the retention time."""

    id: int
    received_at: dt.datetime
    status: Status
    ending: str | None = Field(description="replaced or withdrawn, once it no longer holds.")
    source: str
    entry: str
    entry_name: str
    exit: str
    exit_name: str
    planned: dt.datetime
    chosen: dt.datetime | None
    shown_planned_min: float | None
    shown_chosen_min: float | None
    visits: int | None
    previous_access_at: dt.datetime | None
    respondent: str | None
    address_hash: str | None
    referrer: str | None
    shown_to_exit: bool = Field(
        description="Whether the times shown end at the exit, or at the trip's last bottleneck."
    )


class ResponsePage(BaseModel):
    responses: list[StoredResponse]
    before: int | None = Field(description="Pass this for the next page. Null on the last.")


class Release(BaseModel):
    responses: int


class Exclusion(BaseModel):
    id: int
    created_at: dt.datetime
    reason: str | None
    responses: int
    undone_at: dt.datetime | None
