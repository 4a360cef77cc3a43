"""What a user can say about files that do not say it themselves."""

from typing import Literal

from pydantic import Field

from app.base.fields import Schema
from app.base.files.times import DateOrder
from app.forecasting.corridors.schemas import ZoneName
from models.detectors.readings import Direction

PositionUnit = Literal["km", "mi", "m"]
SpeedUnit = Literal["kmh", "mph"]
FlowUnit = Literal["count", "vph"]
Stamps = Literal["start", "middle", "end"]

STAMP_SHARES = {"start": 0, "middle": 0.5, "end": 1}


class ReadOptions(Schema):
    """A unit that a header states outright is kept, whatever is given here."""

    timezone: ZoneName | None = None
    position_unit: PositionUnit | None = None
    speed_unit: SpeedUnit | None = None
    flow_unit: FlowUnit | None = Field(default=None, description="Per interval, or per hour.")
    date_order: DateOrder | None = None
    stamps: Stamps | None = Field(default=None, description="Where in its interval a time is.")
    interval_s: int | None = Field(
        default=None, ge=10, le=3600, description="Of one reading, if the times do not show it."
    )
    direction: Direction | None = Field(
        default=None, description="Picks a carriageway of PeMS or WebTRIS."
    )
    carriageway: str = Field(
        default="", max_length=100, description="Which to read of several, as the error lists them."
    )
