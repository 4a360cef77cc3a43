"""Simulations of a published date."""

import datetime as dt
from dataclasses import replace

from app.base.context import Context
from app.console.behaviour.schemas import Participation, WhatIf, WhatIfReply
from app.forecasting.choices.costs import costs_in_use
from app.forecasting.choices.simulation import population_of, simulation_reply
from app.forecasting.corridors.service import load_corridor
from app.forecasting.forecasts.inputs import load_inputs
from app.forecasting.forecasts.service import no_forecast
from models.behaviour.population import Population
from models.behaviour.simulation import compare_regimes
from models.behaviour.tolls import suggest_tolls
from models.errors import InputError
from models.forecast.engine import run_up_to

_SHARES = (0, 0.1, 0.2, 0.3, 0.4, 0.6, 0.8, 1)


def what_if(context: Context, corridor_id: str, date: dt.date, wanted: WhatIf) -> WhatIfReply:
    """Start from the baselines and drops of the date and the nights before. Nothing is stored."""
    if wanted.suggest_tolls and wanted.tolls is not None:
        raise InputError("Give tolls or ask for a suggestion, not both.", field="tolls")
    with context.database.read() as session:
        corridor = load_corridor(session, corridor_id)
        days, costs = load_inputs(session, corridor, [date]).days, costs_in_use(session, corridor)
    if date not in days:
        raise no_forecast(date)
    *before, day = (days[each] for each in run_up_to(date, days))
    timetable, tolls = corridor.timetable(date), wanted.tolls
    ends = corridor.trip_ends(corridor.entry_or_first(wanted.entry), wanted.exit)
    population = population_of(
        corridor.model, timetable, day, ends, costs.model, wanted, before[::-1]
    )
    if wanted.suggest_tolls:
        prices = suggest_tolls(population, wanted.suggest_tolls.cap)
        if wanted.suggest_tolls.as_reward:
            # Only the differences between slots move anyone.
            prices = (prices - prices.max()).round(2).clip(-wanted.suggest_tolls.cap)
        population = replace(population, toll_min=population.behaviour.toll_min(prices))
        tolls = prices.tolist()
    return WhatIfReply(
        **dict(simulation_reply(population, timetable, tolls)),
        costs_source=costs.source,
        participation=[_participation(population, share) for share in _SHARES],
    )


def _participation(population: Population, share: float) -> Participation:
    day = replace(
        population.day, parameters=replace(population.day.parameters, informed_share=share)
    )
    _, static, two_way = compare_regimes(replace(population, day=day))
    return Participation(
        informed_share=share,
        static_delay_vh=round(static.total_delay_vh, 1),
        two_way_delay_vh=round(two_way.total_delay_vh, 1),
        converged=two_way.converged,
    )
