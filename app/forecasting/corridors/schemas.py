"""A corridor, and the parameters of its revision, as JSON."""

import json
from functools import cache, cached_property
from importlib import resources
from pathlib import Path
from typing import Annotated, Literal, Self

import holidays
from pydantic import AfterValidator, ConfigDict, Field, model_validator

from app.base.fields import Capacity, Flow, Id, Line, Post, Schema
from models import forecast
from models.errors import InputError

EXAMPLE_CORRIDOR = json.loads(Path(__file__).with_name("tomei-inbound.json").read_text("utf-8"))


@cache
def known_time_zones() -> frozenset[str]:
    return frozenset(resources.files("tzdata").joinpath("zones").read_text().split())


def _check_zone(name: str) -> str:
    if name not in known_time_zones():
        raise InputError("There is no time zone “%(name)s”. Try one like Asia/Tokyo.", name=name)
    return name


def _check_region(region: str) -> str:
    country, _, part = region.partition("-")
    parts = holidays.list_supported_countries().get(country)
    if parts is None or (part and part not in parts):
        raise InputError(
            "No holidays are known for “%(name)s”. Try a code like JP or US-UT.", name=region
        )
    return region


ZoneName = Annotated[
    str,
    Field(max_length=64, description="An IANA name.", examples=["Asia/Tokyo"]),
    AfterValidator(_check_zone),
]
HolidayRegion = Annotated[str, Field(max_length=16), AfterValidator(_check_region)]


class Name(Schema):
    """In English, Japanese or both. A page falls back on the one that is given."""

    en: Line | None = None
    ja: Line | None = None

    @model_validator(mode="before")
    @classmethod
    def _accept_plain_text(cls, value: object) -> object:
        return {"en": value, "ja": value} if isinstance(value, str) else value

    @model_validator(mode="after")
    def _needs_one(self) -> Self:
        if not (self.en or self.ja):
            raise InputError("Give a name in English or Japanese.")
        return self

    def in_language(self, code: str) -> str:
        return (self.ja if code == "ja" else self.en) or self.en or self.ja or ""


class Bottleneck(Schema):
    name: Name
    km: Post
    capacity_vph: Capacity = Field(description="The rate at which a queue discharges.")


class Merge(Schema):
    name: Name
    km: Post
    mainline_capacity_vph: Capacity = Field(
        description="What the mainline gets once the queue is past the merge."
    )


class Section(Schema):
    """Traffic drives from `from_km` to `to_km`."""

    from_km: Post
    to_km: Post
    free_speed_kmh: float = Field(ge=5, le=250)
    queue_density_vpkm: float = Field(gt=0, le=5000, description="In the queue, over all lanes.")


class Interchange(Schema):
    id: Id
    name: Name
    km: Post


class CorridorSpec(Schema):
    """One direction of a road with one bottleneck. Posts may rise or fall with the traffic."""

    model_config = ConfigDict(title="Corridor", json_schema_extra={"examples": [EXAMPLE_CORRIDOR]})

    id: Id | None = Field(default=None, description="May be left out where the path gives it.")
    name: Name
    timezone: ZoneName
    slot_minutes: Literal[15, 30, 60] = 60
    bottleneck: Bottleneck
    merge: Merge | None = None
    sections: list[Section] = Field(min_length=1, max_length=500)
    interchanges: list[Interchange] = Field(min_length=1, max_length=100)
    background_vph: list[Flow] = Field(
        min_length=24, max_length=24, description="Demand in each hour while there is no queue."
    )
    holiday_region: HolidayRegion | None = Field(
        default=None,
        description="Whose public holidays to mark, such as JP or US-UT. "
        "By default, those of the time zone's country.",
    )
    example: bool = Field(default=False, description="Pages mark it as example data.")

    @model_validator(mode="after")
    def _is_a_road(self) -> Self:
        _ = self.model
        return self

    @cached_property
    def model(self) -> forecast.Corridor:
        merge = self.merge
        return forecast.Corridor(
            bottleneck_km=self.bottleneck.km,
            capacity_vph=self.bottleneck.capacity_vph,
            sections=tuple(forecast.Section(**section.model_dump()) for section in self.sections),
            interchanges=tuple(forecast.Interchange(i.id, i.km) for i in self.interchanges),
            background_vph=tuple(self.background_vph),
            merge=forecast.Merge(merge.km, merge.mainline_capacity_vph) if merge else None,
        )


class ParameterChoices(Schema):
    """Constants of the revision. One that is left out or null keeps its wider value."""

    method: forecast.Method | None = Field(default=None, description="Default: conserving.")
    alpha_max: Annotated[float, Field(ge=0, le=1)] | None = Field(
        default=None, description="The largest weight of the planned slots (Eq 4). Default: 0.1."
    )
    expected_responses: Annotated[float, Field(ge=1, le=1e8)] | None = Field(
        default=None, description="The responses at which that weight is reached. Default: 150."
    )
    informed_share: Annotated[float, Field(ge=0, le=1)] | None = Field(
        default=None, description="The share of drivers who see the forecast (Eq 5). Default: 0.3."
    )
    gamma: Annotated[float, Field(ge=0, le=10)] | None = Field(
        default=None, description="An adjustment to Eq 5. Default: 1."
    )

    def over(self, wider: forecast.Parameters) -> forecast.Parameters:
        return forecast.Parameters(**vars(wider) | self.model_dump(exclude_none=True))
