"""Headways that change by Metropolis steps (Kasai, Otsuki and Terabe 2014).

Steps are not physical time: how fast a headway wanders depends on w and on the sampler.
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from models.arrays import Series
from models.errors import InputError
from models.sags.headway_law import HeadwayLaw

Sampler = Literal["single_site", "all_at_once", "as_printed"]


@dataclass(frozen=True, eq=False)
class Chain:
    """Vehicles by steps. Negative headways belong to the law, and are left in."""

    headways_s: Series
    acceptance_rate: float

    @property
    def interior_sd_s(self) -> float:
        return float(self.headways_s[interior(len(self.headways_s))].std())

    @property
    def neighbour_correlation(self) -> float | None:
        rows = self.headways_s[interior(len(self.headways_s))]
        ahead, behind = rows[:-1] - rows[:-1].mean(), rows[1:] - rows[1:].mean()
        spread = ahead.std() * behind.std()
        return float(np.vdot(ahead, behind) / ahead.size / spread) if spread > 0 else None


def interior(vehicles: int) -> slice:
    """The middle 60 %, away from the looser headways at both ends."""
    return slice(vehicles // 5, vehicles - vehicles // 5)


def simulate_headways(
    law: HeadwayLaw, w: float, steps: int, seed: int, sampler: Sampler = "single_site"
) -> Chain:
    """Starts from an exact draw, so nothing needs burning in.

    `single_site` moves each vehicle by U(-w, w) on its own test, and `all_at_once` moves them all
    on one. `as_printed` adds U(0, w) to all, which climbs and freezes instead of sampling the law.
    """
    random = np.random.default_rng(seed)
    start = law.draw(random)
    moves = random.uniform(0 if sampler == "as_printed" else -w, w, (steps, law.vehicles))
    walk = _one_at_a_time if sampler == "single_site" else _all_at_once
    states, acceptance_rate = walk(law, start, moves, random)
    return Chain(states.T, acceptance_rate)


def _one_at_a_time(
    law: HeadwayLaw, start: Series, moves: Series, random: np.random.Generator
) -> tuple[Series, float]:
    """Even vehicles do not touch each other, so they move together, and then the odd ones."""
    count = law.vehicles
    coupling = law.sigma1**-2
    own = np.full(count, 2 * coupling + law.sigma2**-2)
    own[0], own[-1] = coupling, coupling + law.sigma2**-2
    # A zero at each end stands for the neighbour that is not there.
    padded = np.pad(start - law.mean_headway_s, 1)
    halves = [
        (slice(n, None, 2), padded[n:count:2], padded[n + 1 : -1 : 2], padded[n + 2 :: 2])
        for n in (0, 1)
    ]
    states, accepted = np.empty_like(moves), 0
    for step, move in enumerate(moves):
        allowance = random.standard_exponential(count)
        for half, ahead, mine, behind in halves:
            shift = move[half]
            cost = shift * (own[half] * (mine + shift / 2) - coupling * (ahead + behind))
            accept = cost < allowance[half]
            mine += shift * accept
            accepted += int(np.count_nonzero(accept))
        states[step] = padded[1:-1]
    states += law.mean_headway_s
    return states, accepted / moves.size


def _all_at_once(
    law: HeadwayLaw, state: Series, moves: Series, random: np.random.Generator
) -> tuple[Series, float]:
    states, accepted, log_p = np.empty_like(moves), 0, law.log_density(state)
    for step, move in enumerate(moves):
        proposed_log_p = law.log_density(state + move)
        if log_p - proposed_log_p < random.standard_exponential():
            state, log_p, accepted = state + move, proposed_log_p, accepted + 1
        states[step] = state
    return states, accepted / len(moves)


def time_space_diagram(
    headways_s: Series,
    leader_speed_mps: float,
    initial_spacing_m: float,
    dt_s: float,
    min_headway_s: float,
) -> Series:
    """Positions of a steady leader and of followers who each drive at gap ÷ headway.

    The paper gives no formula. Accelerations are far beyond a car's: this only illustrates.
    """
    if min_headway_s <= dt_s:
        raise InputError(
            "The least headway must exceed the time step, or vehicles would overtake.",
            field="min_headway_s",
        )
    followers, steps = headways_s.shape
    x = np.empty((steps + 1, followers + 1))
    x[0] = -initial_spacing_m * np.arange(followers + 1)
    x[:, 0] = leader_speed_mps * dt_s * np.arange(steps + 1)
    for k, closing in enumerate(dt_s / np.maximum(headways_s.T, min_headway_s)):
        x[k + 1, 1:] = x[k, 1:] + closing * (x[k, :-1] - x[k, 1:])
    return x.T
