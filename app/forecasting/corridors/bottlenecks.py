"""A corridor's bottlenecks, as JSON."""

from typing import Annotated, Literal

from pydantic import Field

from app.base.fields import Capacity, Flow, Id, Post, Schema
from app.forecasting.corridors.names import Name
from models import forecast
from models.forecast.chain import THROUGH_SHARE

MOST_BOTTLENECKS = 30
SOLE_BOTTLENECK = "bottleneck"
"""The id that the console and calibration give to a corridor's only bottleneck."""
Background = Annotated[
    list[Flow],
    Field(min_length=24, max_length=24, description="Demand in each hour while there is no queue."),
]
Assumable = Literal["capacity_vph", "background_vph", "through_share"]


class Merge(Schema):
    name: Name
    km: Post
    mainline_capacity_vph: Capacity = Field(
        description="What the mainline gets once the queue is past the merge."
    )


class Bottleneck(Schema):
    id: Id
    name: Name
    km: Post
    capacity_vph: Capacity = Field(description="The rate at which a queue discharges.")
    background_vph: Background
    merge: Merge | None = None
    through_share: float = Field(
        default=THROUGH_SHARE,
        ge=0,
        le=1,
        description="How much of what leaves the bottleneck before it comes here.",
    )
    assumed: list[Assumable] = Field(
        default=[], max_length=3, description="The figures that nobody measured or stated."
    )

    @property
    def model(self) -> forecast.Bottleneck:
        own = self.merge
        merge = forecast.Merge(own.km, own.mainline_capacity_vph) if own else None
        figures = self.km, self.capacity_vph, tuple(self.background_vph)
        return forecast.Bottleneck(self.id, *figures, merge, self.through_share)
