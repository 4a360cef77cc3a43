from fastapi import Request

from app.base.context import system_clock
from app.base.web.dependencies import running
from app.base.web.handover import is_handed_over
from app.base.web.heavy import heavy_router
from app.forecasting.choices.schemas import Simulation
from app.forecasting.forecasts.schemas import ForecastReply
from app.forecasting.scenarios.schemas import RevisionScenario, SimulationScenario
from app.forecasting.scenarios.service import revise, simulate

public = heavy_router(light_bytes=6000, tag="Scenarios")
heavy = heavy_router(most_bytes=1_000_000, tag="Scenarios")


@public.post("/scenarios/revise")
def revise_scenario(request: Request, scenario: RevisionScenario) -> ForecastReply:
    """Revise a baseline by the responses given. Nothing is stored.

    When too many computations are waiting, a large request gets 503.
    """
    return revise(scenario, system_clock() if is_handed_over(request) else running(request).now())


@heavy.post("/scenarios/simulate")
def simulate_scenario(scenario: SimulationScenario) -> Simulation:
    """Simulate a day with no information, a static forecast, and the two-way loop.

    Nothing is stored. When too many computations are waiting, the reply is 503.
    """
    return simulate(scenario, system_clock())
