"""From assumptions to a simulated day, and from that to a reply."""

from collections.abc import Sequence
from dataclasses import asdict, replace

from app.base.problems import inside
from app.forecasting.choices.schemas import (
    Assumptions,
    BehaviourChoices,
    RegimeReply,
    RegimesReply,
    Simulation,
)
from app.forecasting.corridors.timetable import Timetable
from models.behaviour import Behaviour, Regime
from models.behaviour.population import Population, slot_vehicles
from models.behaviour.simulation import compare_regimes
from models.errors import Message
from models.forecast import Chain, ChainDay


def population_of(
    chain: Chain,
    timetable: Timetable,
    day: ChainDay,
    ends: tuple[str, str],
    usual: Behaviour,
    given: Assumptions,
    before: Sequence[ChainDay] = (),
) -> Population:
    choices = given.behaviour or BehaviourChoices()
    if choices.informed_share is not None:
        day = replace(
            day, parameters=replace(day.parameters, informed_share=choices.informed_share)
        )
    for index, span in enumerate(given.capacity_drops):
        with inside(f"capacity_drops.{index}"):
            day = replace(day, drops=(*day.drops, span.on(chain, timetable)))
    tolls = None if given.tolls is None else tuple(given.tolls)
    return Population.of(chain, day, *ends, choices.over(usual), tolls, before)


def simulation_reply(
    population: Population, timetable: Timetable, tolls: list[float] | None
) -> Simulation:
    regimes = compare_regimes(population)
    warnings = [w for each in population.uninformed.bottlenecks.values() for w in each.warnings]
    if not regimes.two_way.converged:
        warnings.append(
            Message(
                "The two-way loop did not settle. Its best forecast is off by %(minutes).1f min.",
                minutes=regimes.two_way.error_min,
            )
        )
    return Simulation(
        date=timetable.date,
        entry=population.entry,
        exit=population.exit,
        starts=[slot.start for slot in timetable.slots],
        # Fitted costs need not lie within the limits that hold for input.
        behaviour=BehaviourChoices.model_construct(
            informed_share=population.day.parameters.informed_share, **asdict(population.behaviour)
        ),
        tolls=tolls,
        regimes=RegimesReply(
            **{name: _regime(each, population) for name, each in regimes._asdict().items()}
        ),
        warnings=[str(warning) for warning in warnings],
    )


def _regime(regime: Regime, population: Population) -> RegimeReply:
    entry = population.entry
    free_min = population.uninformed.trip(entry, population.exit).free_flow_min
    return RegimeReply(
        shown_min=regime.shown_min.round(2).tolist(),
        outcome_min=regime.outcome_min.round(2).tolist(),
        total_delay_vh=round(regime.total_delay_vh, 1),
        vehicles=round(float(slot_vehicles(regime.traffic, entry).sum()), 1),
        converged=regime.converged,
        largest_error_min=round(regime.error_min, 2),
        peak_delay_min=round(max(float(regime.outcome_min.max() - free_min), 0), 2),
        moved_earlier=round(regime.earlier, 1),
        moved_later=round(regime.later, 1),
        steps=regime.steps,
    )
