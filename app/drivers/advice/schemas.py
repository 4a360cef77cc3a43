"""Advice, as JSON."""

import datetime as dt
from typing import Literal

from pydantic import BaseModel, ConfigDict, Field

from models.behaviour.advice import Effect

Reason = Literal["best", "nearest", "latest"]


class AlternativeReply(BaseModel):
    model_config = ConfigDict(title="Alternative")

    start: dt.datetime
    direction: Literal["earlier", "later"]
    trip_min: float = Field(description="To the exit.")
    saves_min: float = Field(description="Negative only where a deadline forces the move.")
    effect_on_others: Effect = Field(description="Against keeping the planned slot.")
    saves_others_min: float = Field(
        description="Summed over all other vehicles. It is rough: show `effect_on_others`."
    )
    arrives_by: dt.datetime = Field(description="At the exit, joining at the slot's very end.")
    shift_min: float = Field(description="From the planned slot. Negative is earlier.")
    reasons: list[Reason] = Field(
        description="`best` for everyone; `nearest`, the best within two hours or else the "
        "nearest that is worth a move; or the `latest` that meets the deadline."
    )


class AdviceReply(BaseModel):
    model_config = ConfigDict(title="Advice")

    sentence: str = Field(description="In English or Japanese, by `Accept-Language`.")
    trip_min: float = Field(description="Of the planned slot, to the exit.")
    in_time: bool = Field(description="Whether the planned slot meets `arrive_by`.")
    leave_by: dt.datetime | None = Field(
        description="The last minute of joining that does, on the planned date or the day before. "
        "Null without a deadline, or if no minute that has a forecast and is yet to come meets it."
    )
    latest: dt.datetime | None = Field(description="The last open slot that does to its very end.")
    alternatives: list[AlternativeReply] = Field(description="Up to three, the best first.")
    receipt: str = Field(description="Send it as a response's `advice_receipt` to store this.")


class AdvisedSlot(BaseModel):
    start: dt.datetime
    saves_min: float


class AdviceGiven(BaseModel):
    response: int = Field(description="The response's id.")
    own: dt.datetime = Field(description="The slot that the person had when advised.")
    arrive_by: dt.datetime | None
    deadlines_on_the_way: dict[str, dt.datetime] = Field(
        default={}, description="Any that were recorded for a bottleneck before the exit."
    )
    alternatives: list[AdvisedSlot]
    chosen: dt.datetime | None
    followed: bool
