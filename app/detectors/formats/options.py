"""What a user can say about files that do not say it themselves."""

from typing import Annotated, Literal

from pydantic import AfterValidator, Field

from app.corridors.schemas import known_time_zones
from app.fields import Schema
from models.detectors.readings import Direction
from models.errors import InputError

PositionUnit = Literal["km", "mi", "m"]
SpeedUnit = Literal["kmh", "mph"]
FlowUnit = Literal["count", "vph"]


def _check_zone(name: str) -> str:
    if name not in known_time_zones():
        raise InputError("There is no time zone “%(name)s”. Try one like Asia/Tokyo.", name=name)
    return name


ZoneName = Annotated[
    str,
    Field(max_length=64, description="An IANA name.", examples=["Asia/Tokyo"]),
    AfterValidator(_check_zone),
]


class ReadOptions(Schema):
    """A unit that a header states outright is kept, whatever is given here."""

    timezone: ZoneName | None = None
    position_unit: PositionUnit | None = None
    speed_unit: SpeedUnit | None = None
    flow_unit: FlowUnit | None = Field(default=None, description="Per interval, or per hour.")
    date_order: Literal["ymd", "mdy", "dmy"] | None = None
    direction: Direction | None = Field(
        default=None, description="Picks a carriageway of PeMS or WebTRIS."
    )
    carriageway: str = Field(
        default="", max_length=100, description="Which to read of several, as the error lists them."
    )
