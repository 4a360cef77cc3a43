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
from app.forecasting.forecasts.schemas import ForecastReply
from app.forecasting.scenarios.schemas import (
    ResponseGroup,
    RevisionScenario,
    Scenario,
    SimulationScenario,
)
from models.behaviour import Behaviour
from models.errors import Message
from models.forecast import Corridor, Day, Parameters, ResponseCount, forecast_day


def revise(scenario: RevisionScenario, now: dt.datetime) -> ForecastReply:
    spec, slots = scenario.corridor, scenario_timetable(scenario, now)
    spec.model.entry_distance_km(scenario.entry)
    counts, bypassing = [], 0
    for index, group in enumerate(scenario.responses):
        with inside(f"responses.{index}"):
            count = _count(slots, group)
            if _crosses_bottleneck(spec.model, group):
                counts.append(count)
            else:
                bypassing += group.count

    parameters = (scenario.parameters or ParameterChoices()).over(Parameters())
    with inside("baseline"):
        day = Day(slots.model, scenario.baseline.on(slots), parameters, tuple(counts))
        result = forecast_day(spec.model, day)
    reply = DatedForecast(spec, slots, parameters, result, spec.example).reply(scenario.entry)
    if bypassing:
        note = Message("Trips that miss the bottleneck are not counted: %(n)s.", n=bypassing)
        reply.warnings.append(str(note))
    return reply


def simulate(scenario: SimulationScenario, now: dt.datetime) -> Simulation:
    slots = scenario_timetable(scenario, now)
    day = Day(slots.model, scenario.baseline.on(slots))
    with inside("baseline"):
        forecast_day(scenario.corridor.model, day)
    population = population_of(
        scenario.corridor.model, slots, day, scenario.entry, Behaviour(), scenario
    )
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


def _crosses_bottleneck(corridor: Corridor, group: ResponseGroup) -> bool:
    if group.exit:
        return corridor.crosses_bottleneck(group.entry, group.exit)
    corridor.distance_km(group.entry)
    return group.entry in corridor.entries


def _count(slots: Timetable, group: ResponseGroup) -> ResponseCount:
    planned = slots.slot_for_key(clock_text(clock_minutes(group.planned)), "planned")
    days_later, chosen_min = divmod(clock_minutes(group.chosen or group.planned), 24 * 60)
    days_later += group.days_later
    # The other date is not part of the scenario, so only the leaving matters.
    chosen = planned if days_later else slots.slot_for_key(clock_text(chosen_min), "chosen")
    return ResponseCount(group.entry, planned.index, chosen.index, group.count, days_later)
