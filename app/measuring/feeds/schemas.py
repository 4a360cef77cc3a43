"""Batches, station tables and the state of a feed, as JSON."""

import datetime as dt
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, BaseModel, BeforeValidator, Field, model_validator

from app.base.fields import Moment, Post, Said, Schema
from app.forecasting.corridors.schemas import ZoneName
from app.measuring.detectors.formats.options import PositionUnit
from app.measuring.feeds.limits import MOST_READINGS
from models.detectors.readings import FASTEST_KMH, MOST_VPH
from models.errors import InputError

INTERVALS_MIN = (1, 2, 3, 4, 5, 6, 10, 12, 15, 20, 30, 60)


def _check_interval(minutes: int) -> int:
    if minutes not in INTERVALS_MIN:
        raise InputError("This must be %(limit)s.", limit=", ".join(map(str, INTERVALS_MIN)))
    return minutes


def _no_flag(value: object) -> object:
    if isinstance(value, bool):
        raise InputError("Enter a number.")
    return value


IntervalMin = Annotated[int, AfterValidator(_check_interval)]
_Number = BeforeValidator(_no_flag)


class SetRequest(Schema):
    timezone: ZoneName
    interval_min: IntervalMin = Field(
        default=5, description="Of the feed's readings. Those under five minutes are pooled."
    )


class Reading(Schema):
    time: Moment = Field(
        description="The interval's start. Without an offset, it is local to the set."
    )
    km: Annotated[Post, _Number] | None = None
    station: Annotated[str, Field(max_length=200, coerce_numbers_to_str=True)] | None = Field(
        default=None, description="A name in the set's station table, in place of `km`."
    )
    speed_kmh: Annotated[float, _Number] | None = Field(
        description=f"0 or null if none was measured. Outside 0 to {FASTEST_KMH}, it is a fault."
    )
    flow_vph: Annotated[float, _Number] | None = Field(
        default=None, description=f"Over all lanes. Outside 0 to {MOST_VPH}, it is a fault."
    )

    @model_validator(mode="after")
    def _has_a_place(self) -> Self:
        if self.km is None and self.station is None:
            raise InputError("Give km or station.", field="km")
        return self


class BatchRequest(Schema):
    readings: list[Reading] = Field(min_length=1, max_length=MOST_READINGS, fail_fast=True)


class BatchReply(BaseModel):
    taken: int = Field(description="Readings, one for each station and time.")
    passed_over: int = Field(description="Readings that were not taken.")
    faults: list[Said] = Field(description="Why those were not, and any flows that were left out.")
    stations: int
    first_time: dt.datetime
    last_time: dt.datetime
    without_speed: int = Field(description="Of those taken. Forecasts leave them out.")
    changed: bool = Field(description="False if an earlier batch brought all of it.")
    notes: list[Said] = Field(description="What was passed over or assumed.")


class Station(BaseModel):
    station: str
    km: float
    has_record: bool = Field(description="From a DATEX II site table.")


class StationOptions(Schema):
    position_unit: PositionUnit | None = None
    carriageway: str = Field(default="", max_length=100, description="Keeps only its stations.")


class StationsReply(BaseModel):
    stations: list[Station]
    notes: list[Said] = Field(description="What was read and how, and what was passed over.")


class Fetching(BaseModel):
    address: str = Field(description="Without what may be a secret.")
    sites_address: str | None = Field(description="Of the site table, likewise.")
    header_name: str | None
    has_client_certificate: bool
    left_out: list[str] = Field(description="Fields to enter again, after a backup was restored.")
    every_s: int
    timeout_s: float
    tried_at: dt.datetime | None
    next_at: dt.datetime
    failures: int = Field(description="In a row.")
    failure: Said | None
    sites_tried_at: dt.datetime | None
    sites_failure: Said | None


Status = Literal["none", "waiting", "live", "quiet", "failing", "retired"]


class FeedReply(BaseModel):
    status: Status
    reason: Said | None = Field(description="Why it is failing.")
    is_quiet: bool = Field(exclude=True, description="It can be failing and quiet at once.")
    quiet_min: float | None = Field(description="Since the latest reading ended.")
    measured_until: dt.datetime | None
    arrived_at: dt.datetime | None
    last_batch: BatchReply | None
    lasting_fault: Said | None = Field(description="If batches are taken only in part.")
    refused_at: dt.datetime | None
    refusal: Said | None = Field(description="The latest, even if batches were taken since.")
    refusals: int = Field(description="Since a batch was last taken.")
    fetching: Fetching | None
