"""Simulations and the costs of moving, as JSON."""

import datetime as dt
from dataclasses import replace
from typing import Annotated, Literal

from pydantic import BaseModel, ConfigDict, Field

from app.base.fields import Schema
from app.forecasting.forecasts.baselines import MOST_SLOTS
from app.forecasting.incidents.schemas import MOST_DROPS_A_DATE, DropSpan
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


class RegimeReply(BaseModel):
    model_config = ConfigDict(title="Regime")

    shown_min: list[float] = Field(description="The forecast, for each slot.")
    outcome_min: list[float] = Field(description="What happens when the informed act on it.")
    total_delay_vh: float
    vehicles: float = Field(
        description="All day, at the entry's first bottleneck. The same in every regime."
    )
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
    exit: str
    starts: list[dt.datetime]
    behaviour: BehaviourChoices = Field(description="The values that were used.")
    tolls: list[float] | None
    regimes: RegimesReply
    warnings: list[str]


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
