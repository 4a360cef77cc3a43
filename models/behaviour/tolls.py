"""A toll for each slot, within a cap, that lowers the total delay of the two-way loop."""

from dataclasses import replace

import numpy as np

from models.arrays import Series
from models.behaviour.equilibrium import settle
from models.behaviour.margins import delay_slopes, delay_to_others_min
from models.behaviour.population import TRUE_WITHIN_MIN, Population, Reaction

_ROUNDS = 12
_STEPS_A_ROUND = 30


def suggest_tolls(population: Population, cap: float) -> Series:
    """Gradient descent from no toll. A step is kept only if the engine confirms its gain.

    No toll exceeds the worst delay that a vehicle causes, however high the cap.
    """
    slots, unmoved = len(population.day.slots), population.uninformed
    population = replace(population, toll_min=np.zeros(slots))
    per_min = population.behaviour.value_of_time_per_h / 60
    best = settle(population, population.minutes(unmoved)).reaction
    step_min = cap_min = min(cap / per_min, float(_marginal_delay_min(population, best).max()))
    for _ in range(_ROUNDS):
        descent, toll_min = _descent(population, best), population.toll_min
        descent[((toll_min <= 0) & (descent < 0)) | ((toll_min >= cap_min) & (descent > 0))] = 0
        if step_min <= 0 or np.abs(descent).max() < 1e-9:
            break
        toll_min = np.clip(toll_min + step_min * descent / np.abs(descent).max(), 0, cap_min)
        tolled = replace(population, toll_min=toll_min)
        tried = settle(tolled, best.shown_min, _STEPS_A_ROUND).reaction
        gain_vh = best.forecast.total_delay_vh - tried.forecast.total_delay_vh
        if gain_vh > 0 and tried.miss_min <= TRUE_WITHIN_MIN:
            population, best = tolled, tried
        else:
            step_min /= 2
    return np.minimum((population.toll_min * per_min).round(2), cap)


def _marginal_delay_min(population: Population, reaction: Reaction) -> Series:
    """A vehicle's own delay in each slot, and what it adds for all behind it."""
    slots = np.arange(len(population.day.slots))
    others_min = delay_to_others_min(reaction.forecast, population.entry, slots, vehicles=1)
    return np.asarray(reaction.outcome_min - reaction.outcome_min.min() + others_min)


def _descent(population: Population, reaction: Reaction) -> Series:
    """The fall in total delay for a minute's toll in each slot, once the loop has settled again."""
    choices = population.choice_slopes(reaction.shares)
    feedback = choices @ delay_slopes(reaction.forecast, population.entry, population.exit)
    gains = np.linalg.solve(np.eye(len(choices)) - feedback, choices)
    return np.asarray(-_marginal_delay_min(population, reaction) @ gains)
