from typing import Annotated
from zoneinfo import ZoneInfo

from fastapi import APIRouter, Query, Request

from app.behaviour.advice import advice_for, advice_given
from app.behaviour.costs import adopt_fit, costs_in_use, forget_fit, latest_fit
from app.behaviour.learning import adopt_learnt, learning
from app.behaviour.schemas import (
    AdviceGiven,
    AdviceReply,
    BehaviourReply,
    Costs,
    Learning,
    WhatIf,
    WhatIfReply,
)
from app.behaviour.what_if import what_if
from app.corridors.service import get_road
from app.fields import check_date
from app.forecasts.service import get_forecast
from app.operators.guards import operator_api
from app.responses.receipts import receipt_for
from app.responses.schemas import SlotStart
from app.responses.trip import check_not_past
from app.web.dependencies import CorridorId, Entry, PathDate, Running
from app.web.languages import language_of

public = APIRouter(tags=["Advice"])
protected = operator_api("Behaviour")


@public.get("/corridors/{id}/advice")
def read_advice(
    request: Request,
    context: Running,
    corridor_id: CorridorId,
    planned: Annotated[
        SlotStart, Query(description="A slot's start.", examples=["2027-08-15T17:00"])
    ],
    entry: Entry = None,
    by: Annotated[
        SlotStart | None, Query(description="The driver must pass the bottleneck by then.")
    ] = None,
) -> AdviceReply:
    """One sentence and up to three better slots. It follows the latest answers, so ask afresh."""
    now = context.now()
    with context.database.read() as session:
        road = get_road(session, corridor_id)
        entry, own = road.entry_or_first(entry), road.slot_starting_at(planned, "planned")
        check_not_past(own, now, "planned")
        if by:
            check_date(by.date(), "by")
            by = road.local(by if by.tzinfo else by.replace(tzinfo=ZoneInfo(road.spec.timezone)))
        forecast = get_forecast(session, road, own.date, "planned")
        advice = advice_for(session, road, forecast, entry, own, now, by)
    return AdviceReply(
        sentence=language_of(request).say(advice.sentence),
        travel_min=advice.travel_min,
        in_time=advice.in_time,
        alternatives=[option.figures for option in advice.options],
        receipt=receipt_for(context, road, entry, advice.record),
    )


@protected.get("/corridors/{id}/advice-given")
def list_advice_given(context: Running, corridor_id: CorridorId) -> list[AdviceGiven]:
    """The advice stored with the latest 1,000 counted responses, and whether it was followed."""
    with context.database.read() as session:
        return advice_given(session, get_road(session, corridor_id))


@protected.post("/corridors/{id}/what-if/{date}")
def simulate_date(
    context: Running, corridor_id: CorridorId, date: PathDate, assumptions: WhatIf
) -> WhatIfReply:
    """Simulate a published date, with the effect of participation. Nothing is stored."""
    return what_if(context, corridor_id, date, assumptions)


@protected.get("/corridors/{id}/behaviour")
def read_behaviour(context: Running, corridor_id: CorridorId) -> BehaviourReply:
    """The costs in use, and those that the latest real choices give."""
    with context.database.read() as session:
        road = get_road(session, corridor_id)
        in_use, fit = costs_in_use(session, road), latest_fit(session, road, context.now())
    if isinstance(fit, Costs):
        return BehaviourReply(in_use=in_use, latest_fit=fit, why_no_fit=None)
    return BehaviourReply(in_use=in_use, latest_fit=None, why_no_fit=str(fit))


@protected.post("/corridors/{id}/behaviour/fit")
def adopt_fitted_costs(context: Running, corridor_id: CorridorId) -> Costs:
    """Fit the costs and use them for advice and simulations. 409 if the choices give no fit."""
    return adopt_fit(context, corridor_id)


@protected.delete("/corridors/{id}/behaviour/fit")
def reset_costs(context: Running, corridor_id: CorridorId) -> Costs:
    """Go back to the assumed costs."""
    return forget_fit(context, corridor_id)


@protected.get("/corridors/{id}/behaviour/learning")
def read_learning(context: Running, corridor_id: CorridorId) -> Learning:
    """What past dates teach about `alpha_max` and `gamma`. 409 with too few dates."""
    return learning(context, corridor_id)


@protected.post("/corridors/{id}/behaviour/learning")
def adopt_learnt_parameters(context: Running, corridor_id: CorridorId) -> Learning:
    """Make the learnt values the corridor's. 409 unless they are offered."""
    return adopt_learnt(context, corridor_id)
