from fastapi import APIRouter

from app.forecasts.schemas import ForecastReply
from app.scenarios.schemas import RevisionScenario
from app.scenarios.service import revise
from app.web.dependencies import Running

public = APIRouter(tags=["Scenarios"])


@public.post("/scenarios/revise")
def revise_scenario(context: Running, scenario: RevisionScenario) -> ForecastReply:
    """Revise a baseline by the responses given. Nothing is stored."""
    return revise(scenario, context.now())
