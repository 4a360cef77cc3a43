"""A day's informed drivers, and what the forecast engine makes of their choices."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import timedelta
from functools import cached_property
from typing import NamedTuple

import numpy as np

from models.arrays import Series
from models.behaviour.choice import Behaviour
from models.errors import InputError
from models.forecast import (
    Chain,
    ChainDay,
    ChainForecast,
    CountTable,
    Parameters,
    ResponseCount,
    Traffic,
    TravelTimes,
    forecast_chain_date,
)
from models.forecast.chain import Link
from models.forecast.engine import ANY_DATE

TRUE_WITHIN_MIN = 1.0


class Reaction(NamedTuple):
    """What happens when `shown_min` is published."""

    shown_min: Series
    outcome_min: Series
    shares: Series
    forecast: ChainForecast

    @property
    def error_min(self) -> Series:
        return self.outcome_min - self.shown_min

    @property
    def miss_min(self) -> float:
        return float(np.abs(self.error_min).max())


@dataclass(frozen=True, eq=False)
class Population:
    """The informed share of `entry`'s stream. All of them are taken to join there.

    They mind the time to `exit`. `before` has the days that may leave this one a queue, the
    latest first. Nobody responds on those.
    """

    chain: Chain
    day: ChainDay
    entry: str
    exit: str
    behaviour: Behaviour
    toll_min: Series
    before: tuple[ChainDay, ...] = ()

    @classmethod
    def of(
        cls,
        chain: Chain,
        day: ChainDay,
        entry: str,
        exit: str,
        behaviour: Behaviour,
        tolls: tuple[float, ...] | None = None,
        before: Sequence[ChainDay] = (),
    ) -> "Population":
        chain.last.entry_distance_km(entry)
        if not chain.passed(entry, exit):
            raise InputError("This trip does not pass the bottleneck.", field="exit")
        # An interchange that shares a bottleneck's id decides that one's name as an exit.
        needed = {entry, exit, *(link.id for link in chain.links)}
        if entry not in chain.links[0].entries:
            needed.add(chain.entries[0])
        given = (each.baselines for each in (day, *before))
        for baseline in (b for each in given if isinstance(each, Mapping) for b in each.values()):
            if isinstance(baseline, TravelTimes):
                chain.last.entry_distance_km(baseline.entry, "travel_times.entry")
                needed.add(baseline.entry)
        # The engine's work grows with the square of the entries, and nobody uses the others.
        stops = tuple(stop for stop in chain.interchanges if stop.id in needed)
        if tolls is not None:
            day.slots.check_one_each(tolls, "tolls")
        toll_min = behaviour.toll_min(np.array(tolls or [0] * len(day.slots), dtype=float))
        quiet = tuple(replace(each, counts=CountTable.of(())) for each in before)
        return cls(replace(chain, interchanges=stops), day, entry, exit, behaviour, toll_min, quiet)

    @cached_property
    def link(self) -> Link:
        """The first bottleneck on their way."""
        return self.chain.ahead(self.entry)[0]

    @cached_property
    def uninformed(self) -> ChainForecast:
        """The day if nobody moves."""
        return self._forecast((), Parameters())

    @cached_property
    def informed(self) -> Series:
        """By planned slot. The other stream at the merge meets another queue, and stays put."""
        stream = self.link.mainline_share
        if self.link.joins_from_side(self.entry):
            stream = 1 - stream
        return (
            self.day.parameters.informed_share * stream * slot_vehicles(self._joiners, self.entry)
        )

    def minutes(self, forecast: ChainForecast) -> Series:
        return forecast.trip(self.entry, self.exit).revised_min

    def react(self, shown_min: Series) -> Reaction:
        shares = self.behaviour.shares(self.day.slots, shown_min + self.toll_min)
        counts = _net_moves(self.entry, self.informed @ shares - self.informed)
        forecast = self._forecast(counts, self._a_vehicle_each)
        return Reaction(shown_min, self.minutes(forecast), shares, forecast)

    def _forecast(self, counts: tuple[ResponseCount, ...], parameters: Parameters) -> ChainForecast:
        run = replace(self.day, counts=counts, parameters=parameters), *self.before
        days = {ANY_DATE - timedelta(back): day for back, day in enumerate(run)}
        return forecast_chain_date(self.chain, days, ANY_DATE)

    @cached_property
    def _joiners(self) -> Traffic:
        own = self.uninformed.bottlenecks[self.link.id]
        return own.joiners or own.baseline

    def choice_slopes(self, shares: Series) -> Series:
        """The vehicles that each row's slot gains when a column's slot costs a minute more."""
        flows = self.informed[:, None] * shares
        slopes = flows.T @ shares - np.diag(flows.sum(axis=0))
        return np.asarray(self.behaviour.scale_per_min * slopes)

    @cached_property
    def _a_vehicle_each(self) -> Parameters:
        """Under these, Eq 4 does nothing and Eq 5 makes each response one vehicle."""
        voices = float(self.informed.sum()) + 1
        plain = Parameters("conserving", 0, voices, informed_share=1, gamma=1)
        one = self._forecast((ResponseCount(self.entry, 0, 0),), plain)
        return replace(plain, gamma=1 / max(one.bottlenecks[self.link.id].beta, 1e-9))


def slot_vehicles(traffic: Traffic, entry: str | None = None) -> Series:
    return traffic.demand_vph(entry) * traffic.slots.lengths_min / 60


def _net_moves(entry: str, gains: Series) -> tuple[ResponseCount, ...]:
    """The queue feels only each slot's net gain, so a few moves stand for the whole table."""
    left, joined = np.cumsum(np.maximum(-gains, 0)), np.cumsum(np.maximum(gains, 0))
    edges = np.unique(np.concatenate([[0], left, joined]).clip(max=min(left[-1], joined[-1])))
    planned, chosen = (np.searchsorted(total, edges[1:]).tolist() for total in (left, joined))
    moves = zip(planned, chosen, np.diff(edges).tolist(), strict=True)
    return tuple(ResponseCount(entry, *move) for move in moves)
