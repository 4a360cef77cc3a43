"""Simulations, costs, advice and learning, as JSON."""

import datetime as dt
from dataclasses import replace
from typing import Annotated, Literal

from pydantic import BaseModel, ConfigDict, Field

from app.fields import Id, Schema
from app.forecasts.schemas import MOST_SLOTS
from app.incidents.schemas import MOST_DROPS_A_DATE, DropSpan
from models.behaviour import Behaviour

_Cost = Annotated[float, Field(ge=0, le=10_000)]
_Toll = Annotated[float, Field(ge=-1e7, le=1e7)]


class BehaviourChoices(Schema):
    """Costs are in minutes of travel time. One that is left out keeps its value."""

    informed_share: Annotated[float, Field(ge=0, le=1)] | None = Field(
        default=None, description="The share of drivers who see the forecast. Assumed: 0.3."
    )
    earlier_min_per_h: _Cost | None = Field(
        default=None, description="Joining an hour earlier. Assumed: 12."
    )
    later_min_per_h: _Cost | None = Field(
        default=None, description="Joining an hour later. Assumed: 11."
    )
    change_min: Annotated[float, Field(ge=-1000, le=10_000)] | None = Field(
        default=None, description="Changing at all. Assumed: 15."
    )
    scale_per_min: Annotated[float, Field(ge=0, le=10)] | None = Field(
        default=None, description="The logit's scale: how keenly costs are minded. Assumed: 0.1."
    )
    value_of_time_per_h: Annotated[float, Field(ge=0.01, le=1e7)] | None = Field(
        default=None, description="In the currency of the tolls. Default: 60, so tolls are minutes."
    )

    def over(self, wider: Behaviour) -> Behaviour:
        return replace(wider, **self.model_dump(exclude_none=True, exclude={"informed_share"}))


class Assumptions(Schema):
    behaviour: BehaviourChoices | None = None
    tolls: Annotated[list[_Toll], Field(max_length=MOST_SLOTS)] | None = Field(
        default=None, description="One for each slot of joining. A negative one is a reward."
    )
    capacity_drops: list[DropSpan] = Field(default=[], max_length=MOST_DROPS_A_DATE)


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
    suggest_tolls: TollWish | None = Field(default=None, description="In place of `tolls`.")


class RegimeReply(BaseModel):
    model_config = ConfigDict(title="Regime")

    shown_min: list[float] = Field(description="The forecast, for each slot.")
    outcome_min: list[float] = Field(description="What happens when the informed act on it.")
    total_delay_vh: float
    vehicles: float = Field(description="In all the date's slots. The same in every regime.")
    converged: bool = Field(description="Whether the forecast came true within 1 min in all slots.")
    largest_error_min: float
    peak_delay_min: float
    moved_earlier: float = Field(description="Vehicles.")
    moved_later: float = Field(description="Vehicles.")
    steps: int = Field(description="How often the engine ran.")


class RegimesReply(BaseModel):
    model_config = ConfigDict(title="Regimes")

    none: RegimeReply = Field(description="Nobody sees the forecast, so nobody moves.")
    static: RegimeReply = Field(description="The informed act on a forecast that ignores them.")
    two_way: RegimeReply = Field(description="The forecast is revised until it allows for them.")


class Simulation(BaseModel):
    """Every figure in it is simulated."""

    simulated: Literal[True] = True
    date: dt.date
    entry: str
    starts: list[dt.datetime]
    behaviour: BehaviourChoices = Field(description="The values that were used.")
    tolls: list[float] | None
    regimes: RegimesReply
    warnings: list[str]


class Participation(BaseModel):
    informed_share: float
    static_delay_vh: float
    two_way_delay_vh: float
    converged: bool


class WhatIfReply(Simulation):
    costs_source: Literal["assumed", "fitted"] = Field(description="Of the costs not given.")
    participation: list[Participation]


class Estimate(BaseModel):
    value: float
    standard_error: float | None


class Costs(BaseModel):
    source: Literal["assumed", "fitted"]
    choices: int = Field(description="How many choices they were fitted to.")
    fitted_at: dt.datetime | None
    earlier_min_per_h: Estimate
    later_min_per_h: Estimate
    change_min: Estimate
    scale_per_min: Estimate

    @property
    def model(self) -> Behaviour:
        return Behaviour(**{name: v.value for name, v in self if isinstance(v, Estimate)})


class BehaviourReply(BaseModel):
    in_use: Costs
    latest_fit: Costs | None = Field(description="From the latest real choices.")
    why_no_fit: str | None


class AlternativeReply(BaseModel):
    model_config = ConfigDict(title="Alternative")

    start: dt.datetime
    direction: Literal["earlier", "later"]
    travel_min: float
    saves_min: float = Field(description="Negative only where a deadline forces the move.")
    saves_others_min: float = Field(description="Summed over all other vehicles.")
    passes_by: dt.datetime = Field(description="At the bottleneck, joining at the slot's very end.")


class AdviceReply(BaseModel):
    model_config = ConfigDict(title="Advice")

    sentence: str = Field(description="In English or Japanese, by `Accept-Language`.")
    travel_min: float = Field(description="Of the planned slot.")
    in_time: bool = Field(description="Whether the planned slot meets `by`.")
    alternatives: list[AlternativeReply] = Field(description="Up to three, the best first.")
    receipt: str = Field(description="Send it as a response's `advice_receipt` to store this.")


class AdvisedSlot(BaseModel):
    start: dt.datetime
    saves_min: float


class AdviceGiven(BaseModel):
    response: int = Field(description="The response's id.")
    own: dt.datetime = Field(description="The slot that the person had when advised.")
    by: dt.datetime | None
    alternatives: list[AdvisedSlot]
    chosen: dt.datetime | None
    followed: bool


class TrustReply(BaseModel):
    model_config = ConfigDict(title="Trust")

    alpha_max: float
    gamma: float
    mean_error_min: float


class Learning(BaseModel):
    dates: list[dt.date]
    baseline: TrustReply
    current: TrustReply
    learnt: TrustReply = Field(description="Its error is on dates left out of the learning.")
    offered: bool = Field(description="Whether the learnt values clearly beat the current ones.")
