"""Run the engine on a scenario."""

import datetime as dt
from zoneinfo import ZoneInfo

from app.base.fields import clock_minutes, clock_text
from app.base.problems import inside
from app.forecasting.choices.schemas import Simulation
from app.forecasting.choices.simulation import population_of, simulation_reply
from app.forecasting.corridors.schemas import ParameterChoices
from app.forecasting.corridors.timetable import Timetable, timetable
from app.forecasting.forecasts.dated import DatedForecast
from app.forecasting.forecasts.replies import forecast_reply
from app.forecasting.forecasts.schemas import ForecastReply
from app.forecasting.scenarios.schemas import (
    ResponseGroup,
    RevisionScenario,
    Scenario,
    SimulationScenario,
)
from models.behaviour import Behaviour
from models.errors import Message
from models.forecast import ChainDay, Parameters, ResponseCount, forecast_chain_day


def revise(scenario: RevisionScenario, now: dt.datetime) -> ForecastReply:
    spec, slots = scenario.corridor, scenario_timetable(scenario, now)
    chain = spec.model
    exit = chain.exit_or_last(scenario.entry, scenario.exit)
    counts, bypassing = [], 0
    for index, group in enumerate(scenario.responses):
        with inside(f"responses.{index}"):
            count = _count(slots, group)
            if chain.passed(group.entry, group.exit) if group.exit else chain.ahead(group.entry):
                counts.append(count)
            else:
                bypassing += group.count

    parameters = (scenario.parameters or ParameterChoices()).over(Parameters())
    with inside("baseline"):
        day = ChainDay(slots.model, scenario.baseline.on(chain, slots), parameters, tuple(counts))
        result = forecast_chain_day(chain, day)
    forecast = DatedForecast(spec, slots, scenario.baseline, result, spec.example)
    reply = forecast_reply(forecast, scenario.entry, exit)
    if bypassing:
        note = Message("Trips that miss the bottleneck are not counted: %(n)s.", n=bypassing)
        reply.warnings.append(str(note))
    return reply


def simulate(scenario: SimulationScenario, now: dt.datetime) -> Simulation:
    chain, slots = scenario.corridor.model, scenario_timetable(scenario, now)
    with inside("baseline"):
        day = ChainDay(slots.model, scenario.baseline.on(chain, slots))
        forecast_chain_day(chain, day)
    ends = scenario.entry, chain.exit_or_last(scenario.entry, scenario.exit)
    population = population_of(chain, slots, day, ends, Behaviour(), scenario)
    return simulation_reply(population, slots, scenario.tolls)


def scenario_timetable(scenario: Scenario, now: dt.datetime) -> Timetable:
    spec = scenario.corridor
    if scenario.date:
        return timetable(spec.timezone, spec.slot_minutes, scenario.date)
    today = now.astimezone(ZoneInfo(spec.timezone)).date()
    coming = (
        timetable(spec.timezone, spec.slot_minutes, today + dt.timedelta(n)) for n in range(9)
    )
    return next(day for day in coming if day.model.day_min == 24 * 60)


def _count(slots: Timetable, group: ResponseGroup) -> ResponseCount:
    planned = slots.slot_for_key(clock_text(clock_minutes(group.planned)), "planned")
    days_later, chosen_min = divmod(clock_minutes(group.chosen or group.planned), 24 * 60)
    days_later += group.days_later
    # The other date is not part of the scenario, so only the leaving matters.
    chosen = planned if days_later else slots.slot_for_key(clock_text(chosen_min), "chosen")
    return ResponseCount(group.entry, planned.index, chosen.index, group.count, days_later)
