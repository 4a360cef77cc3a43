"""What-if and the fitted costs, as JSON."""

from typing import Literal

from pydantic import BaseModel, ConfigDict, Field

from app.base.fields import EXIT_MEANS, ExitId, Id, Said, Schema
from app.forecasting.choices.schemas import Assumptions, Costs, Simulation


class TollWish(Schema):
    cap: float = Field(gt=0, le=1e7, description="The highest toll, or the highest reward.")
    as_reward: bool = Field(default=False, description="Reward the other slots instead.")


class WhatIf(Assumptions):
    model_config = ConfigDict(
        json_schema_extra={
            "examples": [
                {
                    "entry": "gotemba",
                    "behaviour": {"value_of_time_per_h": 2400},
                    "suggest_tolls": {"cap": 500},
                    "capacity_drops": [{"start": "14:00", "end": "15:30", "capacity_vph": 3300}],
                }
            ]
        }
    )

    entry: Id | None = Field(default=None, description="By default, the farthest.")
    exit: ExitId | None = Field(default=None, description=EXIT_MEANS)
    suggest_tolls: TollWish | None = Field(default=None, description="In place of `tolls`.")


class Participation(BaseModel):
    informed_share: float
    static_delay_vh: float
    two_way_delay_vh: float
    converged: bool


class WhatIfReply(Simulation):
    costs_source: Literal["assumed", "fitted"] = Field(description="Of the costs not given.")
    participation: list[Participation]


class BehaviourReply(BaseModel):
    in_use: Costs
    latest_fit: Costs | None = Field(description="From the latest real choices.")
    why_no_fit: Said | None
