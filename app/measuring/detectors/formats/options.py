"""What a user can say about files that do not say it themselves."""

from typing import Literal

from pydantic import Field

from app.base.fields import Schema
from app.forecasting.corridors.schemas import ZoneName
from models.detectors.readings import Direction

PositionUnit = Literal["km", "mi", "m"]
SpeedUnit = Literal["kmh", "mph"]
FlowUnit = Literal["count", "vph"]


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
