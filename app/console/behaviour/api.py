from app.base.access.guards import operator_api
from app.base.web.dependencies import CorridorId, PathDate, Running
from app.console.behaviour.schemas import BehaviourReply, WhatIf, WhatIfReply
from app.console.behaviour.what_if import what_if
from app.drivers.advice.schemas import AdviceGiven
from app.drivers.advice.service import advice_given
from app.forecasting.choices.costs import adopt_fit, costs_in_use, forget_fit, latest_fit
from app.forecasting.choices.schemas import Costs
from app.forecasting.corridors.service import load_corridor

protected = operator_api("Behaviour")


@protected.get("/corridors/{id}/advice-given")
def list_advice_given(context: Running, corridor_id: CorridorId) -> list[AdviceGiven]:
    """The advice stored with the latest 1,000 counted responses, and whether it was followed."""
    with context.database.read() as session:
        return advice_given(session, load_corridor(session, corridor_id))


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
        corridor = load_corridor(session, corridor_id)
        in_use, fit = costs_in_use(session, corridor), latest_fit(session, corridor, context.now())
    if isinstance(fit, Costs):
        return BehaviourReply(in_use=in_use, latest_fit=fit, why_no_fit=None)
    return BehaviourReply(in_use=in_use, latest_fit=None, why_no_fit=fit)


@protected.post("/corridors/{id}/behaviour/fit")
def adopt_fitted_costs(context: Running, corridor_id: CorridorId) -> Costs:
    """Fit the costs and use them for advice and simulations. 409 if the choices give no fit."""
    return adopt_fit(context, corridor_id)


@protected.delete("/corridors/{id}/behaviour/fit")
def reset_costs(context: Running, corridor_id: CorridorId) -> Costs:
    """Go back to the assumed costs."""
    return forget_fit(context, corridor_id)
