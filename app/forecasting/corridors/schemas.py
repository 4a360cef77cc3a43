"""A corridor, and the parameters of its revision, as JSON."""

import json
from dataclasses import replace
from functools import cache, cached_property
from importlib import resources
from pathlib import Path
from typing import Annotated, Any, Literal, Self

import holidays
from pydantic import AfterValidator, ConfigDict, Field, model_validator

from app.base.fields import Id, Post, Schema
from app.forecasting.corridors.bottlenecks import MOST_BOTTLENECKS, Bottleneck
from app.forecasting.corridors.calendar_entries import CalendarEntries
from app.forecasting.corridors.names import Name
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
    """One direction of a road. Posts may rise or fall with the traffic."""

    model_config = ConfigDict(title="Corridor", json_schema_extra={"examples": [EXAMPLE_CORRIDOR]})

    id: Id | None = Field(default=None, description="May be left out where the path gives it.")
    name: Name
    timezone: ZoneName
    slot_minutes: Literal[15, 30, 60] = 60
    bottlenecks: list[Bottleneck] = Field(
        min_length=1, max_length=MOST_BOTTLENECKS, description="In the order of travel."
    )
    sections: list[Section] = Field(min_length=1, max_length=500)
    interchanges: list[Interchange] = Field(min_length=1, max_length=100)
    holiday_region: HolidayRegion | None = Field(
        default=None,
        description="Whose public holidays to mark, such as JP or US-UT. "
        "By default, those of the time zone's country.",
    )
    calendar: CalendarEntries = Field(
        default=[], description="The operator's own days. If it is left out, the stored one stays."
    )
    example: bool = Field(default=False, description="Pages mark it as example data.")

    @model_validator(mode="after")
    def _is_a_road(self) -> Self:
        _ = self.model
        return self

    @property
    def document(self) -> dict[str, Any]:
        """What was given: to store, or to change."""
        return self.model_dump(mode="json", exclude_unset=True)

    @cached_property
    def model(self) -> forecast.Chain:
        return forecast.Chain(
            tuple(each.model for each in self.bottlenecks),
            tuple(forecast.Section(**section.model_dump()) for section in self.sections),
            tuple(forecast.Interchange(stop.id, stop.km) for stop in self.interchanges),
        )


AS_IN_THE_PAPER = {"alpha_max": forecast.Parameters.alpha_max, "gamma": forecast.Parameters.gamma}


class ParameterChoices(Schema):
    """Constants of the revision. One that is left out or null keeps its wider value.

    A stored corridor learns `alpha_max` and `gamma`. Stating either of them ends that for both,
    and gives the plain equations, which take the respondents for a fair sample of drivers.
    """

    method: forecast.Method | None = Field(default=None, description="Default: conserving.")
    alpha_max: Annotated[float, Field(ge=0, le=1)] | None = Field(
        default=None,
        description="The largest weight of the planned slots (Eq 4). Unless learnt: 0.1.",
    )
    expected_responses: Annotated[float, Field(ge=1, le=1e8)] | None = Field(
        default=None, description="The responses at which that weight is reached. Default: 150."
    )
    informed_share: Annotated[float, Field(ge=0, le=1)] | None = Field(
        default=None, description="The share of drivers who see the forecast (Eq 5). Default: 0.3."
    )
    gamma: Annotated[float, Field(ge=0, le=10)] | None = Field(
        default=None, description="An adjustment to Eq 5. Unless learnt: 1."
    )

    @property
    def states_trust(self) -> bool:
        return self.alpha_max is not None or self.gamma is not None

    def over(self, wider: forecast.Parameters) -> forecast.Parameters:
        wider = wider.stated if self.states_trust else wider
        return replace(wider, **self.model_dump(exclude_none=True))
