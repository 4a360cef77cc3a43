"""Headways on a grid, and the options that shape them."""

from dataclasses import dataclass
from typing import Literal

from pydantic import Field

from app.base.fields import Line
from app.sags.values import Input
from models.arrays import Series
from models.errors import Message


class GridOptions(Input):
    spacing_m: float = Field(10, ge=0.01, le=10_000, description="Between positions.")
    time_step_s: float = Field(1, ge=0.001, le=3600, description="Between times.")
    lane: Line | None = Field(None, description="If the file has several.")
    direction: Line | None = Field(
        None, description="If the file has several: as it names it, or increasing or decreasing."
    )
    group: Line | None = Field(
        None, description="If a column or the sheets hold several dates, sites or conditions."
    )
    unit: Literal["m", "ft", "usft"] | None = Field(None, description="If the file names none.")
    frame_rate_hz: float | None = Field(
        None, ge=0.01, le=10_000, description="If the file has frames for times."
    )


@dataclass(frozen=True, eq=False)
class Grid:
    """A row for each run or follower, and a column at each of `along`. NaN is a gap."""

    names: list[str]
    axis: str
    along: Series
    headways_s: Series

    @property
    def step(self) -> float:
        return round(float(abs(self.along[1] - self.along[0])), 6) if len(self.along) > 1 else 0


@dataclass(frozen=True)
class Measured:
    """A table of headways has one axis only, and its grid then stands in for both."""

    by_position: Grid
    by_time: Grid
    warnings: list[Message]
