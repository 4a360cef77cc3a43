"""Stored responses, and what is done to them, as JSON."""

import datetime as dt
from typing import Annotated

from pydantic import BaseModel, Field

from app.base.fields import LARGEST_ROW_ID, Date, Id, Line, Moment, Said, Schema
from app.forecasting.responses.tables import Status

RowNumber = Annotated[int, Field(ge=1, le=LARGEST_ROW_ID)]


class ResponseFilter(Schema):
    """A response must meet every condition that is given."""

    date: Date | None = Field(default=None, description="Planned on it, or moved to it.")
    planned_date: Date | None = None
    status: Status | None = None
    source: Annotated[str, Field(max_length=210, pattern=r"^[^\x00]*$")] | None = Field(
        default=None, description="web, api, synthetic, or partner:NAME."
    )
    entry: Id | None = None
    address_hash: Line | None = Field(default=None, description="The hash, or its beginning.")
    network: Line | None = Field(default=None, description="The hash, or its beginning.")
    proxy: Line | None = Field(
        default=None,
        description="The address of a proxy that was not trusted. A release vouches for it.",
    )
    hold: RowNumber | None = Field(default=None, description="The id of a held group.")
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
    """Akahane and Katoh's Table 1. What could identify a person goes after the retention time."""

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
    shown_to: str = Field(
        description="Where the times shown end: at the exit, or at a bottleneck before it."
    )
    network: str | None = Field(description="A hash of a web answer's IPv4 /24 or IPv6 /48.")
    weight: float = Field(description="What it counts for while it is counted.")
    hold: int | None = Field(description="The group with which it is or was held.")
    proxy: str | None = Field(description="The untrusted proxy whose weight it shares.")


class ResponsePage(BaseModel):
    responses: list[StoredResponse]
    before: int | None = Field(description="Pass this for the next page. Null on the last.")


class Release(BaseModel):
    responses: int


class Hold(BaseModel):
    """A group of web answers that is held out of the forecast, as honest drivers' would differ."""

    id: int
    corridor_id: str = Field(exclude=True)
    date: dt.date
    created_at: dt.datetime
    reason: Said
    responses: int = Field(description="Those that are held now.")
    networks: int


class Exclusion(BaseModel):
    id: int
    created_at: dt.datetime
    reason: str | None
    responses: int
    undone_at: dt.datetime | None
