"""The forecast that stays true after people act on it: a fixed point of the two-way loop."""

from dataclasses import replace
from operator import attrgetter
from typing import NamedTuple

import numpy as np

from models.arrays import Series
from models.behaviour.margins import delay_slopes
from models.behaviour.population import TRUE_WITHIN_MIN, Population, Reaction

MOST_STEPS = 200
_AIM_MIN = 0.1
_STEPS_A_STAGE = 12
_SHORTEST_STEP = 0.05


class Settled(NamedTuple):
    """The closest that the loop came, and how often it ran the engine."""

    reaction: Reaction
    steps: int


def settle(population: Population, start_min: Series, most_steps: int = MOST_STEPS) -> Settled:
    """Publishing each outcome as the next forecast cycles, so the steps are damped.

    Where drivers are so keen that this stalls, the loop is first settled for less keen ones,
    and their keenness is raised in stages.
    """
    best, steps = _approach(population, start_min, min(2 * _STEPS_A_STAGE, most_steps))
    reached, stride = 0.0, 0.1
    while best.miss_min > _AIM_MIN and steps < most_steps - 1:
        keenness = min(reached + stride, 1.0)
        scale = keenness * population.behaviour.scale_per_min
        stage = replace(population, behaviour=replace(population.behaviour, scale_per_min=scale))
        found, used = _approach(stage, start_min, min(_STEPS_A_STAGE, most_steps - 1 - steps))
        steps += used
        if keenness == 1:
            best = min(best, found, key=attrgetter("miss_min"))
        if found.miss_min <= TRUE_WITHIN_MIN or stride < 0.01:
            start_min, reached, stride = found.shown_min, keenness, 2 * stride
        else:
            stride = (keenness - reached) / 3
    return Settled(best, steps)


def _approach(population: Population, start_min: Series, most_steps: int) -> Settled:
    """Each step allows for the reaction that it will cause, and shortens until it helps."""
    best = now = population.react(start_min)
    steps, length, direction = 1, 1.0, None
    while best.miss_min > _AIM_MIN and steps < most_steps:
        if direction is None:
            delays = delay_slopes(now.forecast, population.entry, population.exit)
            slopes = delays @ population.choice_slopes(now.shares)
            direction = np.linalg.solve(np.eye(len(slopes)) - slopes, now.error_min)
        tried = population.react(now.shown_min + length * direction)
        steps += 1
        best = min(best, tried, key=attrgetter("miss_min"))
        if (
            np.linalg.norm(tried.error_min) < np.linalg.norm(now.error_min)
            or length < _SHORTEST_STEP
        ):
            now, length, direction = tried, min(2 * length, 1.0), None
        else:
            length /= 3
    return Settled(best, steps)
