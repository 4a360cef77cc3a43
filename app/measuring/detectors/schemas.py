"""Detector sets and what is learnt from them, as JSON."""

import datetime as dt
from typing import Annotated, Literal, Self

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, model_validator

from app.base.fields import Date, Line, Post, Schema
from app.forecasting.corridors.schemas import CorridorSpec, HolidayRegion
from models.detectors.bottleneck import BottleneckFit
from models.detectors.calibration import Layout
from models.detectors.readings import MOST_VPH, Direction
from models.detectors.sections import SectionFit
from models.errors import InputError


def _whole_number(value: object) -> object:
    """A query gives text, which a choice of numbers would refuse."""
    return int(value) if isinstance(value, str) and value.isdecimal() and len(value) < 9 else value


SlotMinutes = Annotated[Literal[15, 30, 60], BeforeValidator(_whole_number)]


class CalibrationOptions(Schema):
    """What is left out is found from the data, except for the merge."""

    direction: Direction | None = Field(default=None, description="Of the posts, as traffic goes.")
    bottleneck_km: Post | None = Field(default=None, description="Makes this the only bottleneck.")
    merge_km: Post | None = None
    holiday_region: HolidayRegion | None = Field(
        default=None, description="By default, the time zone's country."
    )
    capacity_vph: Annotated[float, Field(ge=100, le=MOST_VPH)] | None = Field(
        default=None, description="Of each bottleneck at which no flow was counted in a queue."
    )
    slot_minutes: SlotMinutes | None = Field(
        default=None, description="By default it stays, or is 60."
    )

    @property
    def layout(self) -> Layout:
        return Layout(self.direction, self.bottleneck_km, self.merge_km, self.capacity_vph)


class CorridorOptions(CalibrationOptions):
    name: Line | None = Field(default=None, description="By default it stays, or is the id.")


class DetectorSet(BaseModel):
    id: str
    timezone: str
    stations: int
    readings: int
    interval_min: int
    first_date: dt.date | None = Field(description="Null until it has a reading.")
    last_date: dt.date | None
    direction: Direction | None = Field(description="If the files state one.")


class ImportReply(BaseModel):
    state: Literal["running", "done", "failed"]
    rows: int = Field(description="Read so far.")
    changed: bool = Field(description="False if the set held all of it already.")
    notes: list[str] = Field(description="What was read and how, and what was passed over.")
    error: str | None


class PastImport(BaseModel):
    id: str
    at: dt.datetime
    files: list[str]
    readings: int
    replaced: int = Field(description="Earlier readings that had other values.")
    first_date: dt.date
    last_date: dt.date
    undone_at: dt.datetime | None
    undone: int = Field(default=0, description="Readings that undoing it put back as they were.")


class Dates(Schema):
    """Local to the set. Both are included, and one that is left out sets no limit."""

    first_date: Date | None = None
    last_date: Date | None = None

    @model_validator(mode="after")
    def _are_in_order(self) -> Self:
        if self.first_date and self.last_date and self.last_date < self.first_date:
            raise InputError(
                "This must be %(limit)s or later.", field="last_date", limit=self.first_date
            )
        return self


class Removal(Dates):
    km: list[Post] = Field(default=[], max_length=1000, description="By default, every station.")
    confirm: str = Field(default="", max_length=64, description="From the reply that counted them.")

    @model_validator(mode="after")
    def _is_a_part(self) -> Self:
        if not (self.first_date or self.last_date or self.km):
            raise InputError("Give dates, stations or both.", field="first_date")
        return self


class RemovalReply(BaseModel):
    readings: int
    km: list[float]
    first_date: dt.date | None = Field(description="Null if there are no such readings.")
    last_date: dt.date | None
    confirm: str = Field(description="Holds while these readings stay as they are.")
    removed: bool


LeftOut = Literal["all", "lately", "counts"]


class StationCheck(BaseModel):
    km: float
    suspect: bool
    reason: str | None
    left_out: LeftOut | None = Field(
        description="All its readings, those since it went faulty, or only its counts."
    )
    usable_readings: int


class PeriodCheck(BaseModel):
    km: float
    start: dt.datetime
    end: dt.datetime
    reason: str


class CheckReply(BaseModel):
    rows: int = Field(description="Distinct rows in files; readings in a stored set.")
    interval_min: int
    stations: list[StationCheck]
    faulty_periods: int
    periods: list[PeriodCheck] = Field(description="The 1000 longest, in order of time.")
    notes: list[str] = Field(description="How files were read. Empty for a stored set.")


class SavedCorridor(CorridorSpec):
    model_config = ConfigDict(title="SavedCorridor", json_schema_extra=None)

    warnings: list[str] = Field(description="What is in doubt, was assumed or was removed.")


class CalibrationReply(BaseModel):
    """Each estimate has the intervals and days behind it. One with none is assumed or given."""

    corridor: CorridorSpec
    direction: Direction
    direction_reason: str
    sections: list[SectionFit]
    bottlenecks: list[BottleneckFit] = Field(description="In the order of travel.")
    left_out_km: list[float] = Field(description="The suspect stations.")
    warnings: list[str]
