"""A date's forecast, from its own answers and what other dates send it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date, timedelta
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from models.arrays import Series, running_total
from models.errors import Message
from models.forecast import conserving, paper
from models.forecast.chain import Link
from models.forecast.corridor import Corridor
from models.forecast.counts import CountTable
from models.forecast.day import Day, Parameters
from models.forecast.demand import NEGLIGIBLE_MIN, BaselineDemand, baseline_demand
from models.forecast.drops import CapacityDrop, ServiceClock
from models.forecast.grid import Grid
from models.forecast.revision import Departures, Moves, Queue, check_slots_exist
from models.forecast.through import Outflow, changed_through, usual_through
from models.forecast.traffic import Traffic, summed_delay_vh

LOOKBACK_DAYS = 2
"""How many midnights a queue is followed across."""

ANY_DATE = date(2000, 8, 20)

# Most queues are gone within the first of these; the others are tried when one is not.
_OVERRUNS_MIN = (3 * 60, 24 * 60, 96 * 60)


@dataclass(frozen=True, eq=False)
class Forecast:
    """`blended_vph` is Q', the demand after Eq 4, for each slot of the bottleneck clock.

    `joiners` is the part of the baseline that has passed no bottleneck before, if others have.
    """

    respondents: float
    alpha: float
    beta: float
    baseline: Traffic
    revised: Traffic
    blended_vph: Series
    warnings: tuple[Message, ...]
    drops: tuple[CapacityDrop, ...] = ()
    joiners: Traffic | None = None


class _Run(NamedTuple):
    baseline: BaselineDemand
    departures: Departures
    queue: Queue
    drops: tuple[CapacityDrop, ...]
    clock: ServiceClock | None
    sent_from_above: Series

    @property
    def outflow_change(self) -> Outflow:
        vehicles = self.queue.streams.sum(axis=0) - self.baseline.vehicles
        backlog_min = self.queue.delay_min - self.baseline.delay_min
        return Outflow.of(self.baseline.grid, vehicles, backlog_min)


class _Above(NamedTuple):
    """The bottleneck before, the free drive from it, and how much of its traffic comes on."""

    season: "_Season"
    drive_min: float
    share: float


def forecast_day(corridor: Corridor, day: Day) -> Forecast:
    """Revise a day that stands alone. Those who move to another date just leave it."""
    return forecast_date(corridor, {ANY_DATE: day}, ANY_DATE)


def forecast_date(corridor: Corridor, days: Mapping[date, Day], target: date) -> Forecast:
    """Revise `days[target]`, with the queue and the movers that the other days send it.

    The result depends on the `LOOKBACK_DAYS` dates before the target, on the dates that send
    movers to any of these, and on the baselines of the `LOOKBACK_DAYS` dates before all those.
    """
    return _Season(corridor, days).forecast(target)


def forecast_links(
    links: Sequence[Link], days: Sequence[Mapping[date, Day]], target: date
) -> list[Forecast]:
    """Each bottleneck in turn, with the changes that the one before sends it."""
    forecasts, season = [], None
    for link, own_days in zip(links, days, strict=True):
        above = None
        if season:
            above = _Above(season, float(link.free_flow_min(link.stretch_km)), link.through_share)
        season = _Season(link, own_days, above)
        forecasts.append(season.forecast(target))
    return forecasts


class _Season:
    def __init__(
        self, corridor: Corridor, days: Mapping[date, Day], above: _Above | None = None
    ) -> None:
        self._corridor, self._above = corridor, above
        self._runs: dict[date, _Run] = {}
        self._days = {
            when: day
            if isinstance(day.counts, CountTable)
            else replace(day, counts=CountTable.of(day.counts))
            for when, day in days.items()
        }
        self._departed: dict[tuple[date, float], tuple[BaselineDemand, Departures]] = {}

    def forecast(self, target: date) -> Forecast:
        for earlier in self._run_up_to(target)[:-1]:
            self._runs[earlier] = self._run(earlier, _OVERRUNS_MIN[0], only_midnight=True)
        for overrun_min in _OVERRUNS_MIN:
            run = self._runs[target] = self._run(target, overrun_min)
            if max(run.queue.delay_min[-1], run.baseline.delay_min[-1]) <= NEGLIGIBLE_MIN:
                return _as_forecast(run)
        endless = Message("The queue does not clear within four days. Check demand and capacity.")
        return _as_forecast(run, endless)

    def _run_up_to(self, target: date) -> list[date]:
        """The unbroken run of dates that ends at the target and may leave it a queue."""
        dates = [target]
        while len(dates) <= LOOKBACK_DAYS and dates[0] - timedelta(1) in self._days:
            dates.insert(0, dates[0] - timedelta(1))
        return dates

    def _run(self, when: date, overrun_min: float, only_midnight: bool = False) -> _Run:
        baseline, departures = self._depart(when, overrun_min)
        arriving = self._arriving(when, departures.moves)
        check_slots_exist(baseline.grid, arriving.chosen_slot, "chosen")
        sent = self._sent_from_above(when, baseline.grid)
        remaining, first_delay_min, surplus = (
            departures.remaining + sent,
            baseline.delay_min[0],
            0.0,
        )
        if previous := self._runs.get(when - timedelta(1)):
            extra_min, surplus, late_changes = _left_at_midnight(previous, baseline.grid.times_min)
            remaining = remaining + late_changes
            first_delay_min = max(first_delay_min + extra_min, 0.0)
        day, service, clock = self._days[when], baseline.grid, None
        if day.drops:
            clock = ServiceClock.of(day.drops, self._corridor.capacity_vph)
            service = Grid(self._corridor, day.slots, clock.reading(service.times_min))
        if day.parameters.method == "paper":
            queue = paper.run_queue(baseline, service, remaining, arriving, first_delay_min)
        else:
            queue = conserving.run_queue(
                baseline, service, remaining, arriving, first_delay_min, surplus, only_midnight
            )
        return _Run(baseline, departures, queue, day.drops, clock, sent)

    def _depart(self, when: date, overrun_min: float) -> tuple[BaselineDemand, Departures]:
        if (when, overrun_min) not in self._departed:
            baseline, day = self._baseline(when, overrun_min), self._days[when]
            answered = baseline, CountTable.of(day.counts), day.parameters
            if self._above:
                joiners = _joiners(self._above, when, baseline, overrun_min)
                departures = conserving.take_out_movers(*answered, joiners)
            else:
                departures = _first_departures(*answered)
            self._departed[when, overrun_min] = baseline, departures
        return self._departed[when, overrun_min]

    def _baseline(self, when: date, overrun_min: float) -> BaselineDemand:
        days = (self._days[each] for each in self._run_up_to(when))
        baselines = tuple((day.slots, day.baseline) for day in days)
        return baseline_demand(self._corridor, baselines, overrun_min)

    def _sent_from_above(self, when: date, grid: Grid) -> Series:
        """Only changes travel on, since the baseline has the rest. They are the mainline's."""
        streams = np.zeros((2, len(grid.steps_min)))
        if above := self._above:
            today, yesterday = above.season._runs[when], above.season._runs.get(when - timedelta(1))
            streams[0] = above.share * changed_through(
                today.outflow_change,
                yesterday.outflow_change if yesterday else None,
                grid.times_min - above.drive_min,
            )
        return streams

    def _arriving(self, when: date, own: Moves) -> Moves:
        groups = [own.bound_for(0)]
        for origin in sorted(self._days):
            days_later = (when - origin).days
            if days_later and days_later in CountTable.of(self._days[origin].counts)._reach:
                _, departures = self._depart(origin, _OVERRUNS_MIN[0])
                groups.append(departures.moves.bound_for(days_later))
        return Moves._make(np.concatenate(column) for column in zip(*groups, strict=True))


@lru_cache(maxsize=64)
def _first_departures(
    baseline: BaselineDemand, counts: CountTable, parameters: Parameters
) -> Departures:
    """Kept, because an answer changes the counts of only one of the dates that are run."""
    if parameters.method == "paper":
        return paper.take_out_movers(baseline, counts, parameters)
    return conserving.take_out_movers(baseline, counts, parameters, baseline.vehicles)


def _joiners(above: _Above, when: date, baseline: BaselineDemand, overrun_min: float) -> Series:
    before = above.season._baseline(when, overrun_min)
    outflow = Outflow.of(before.grid, before.vehicles, before.delay_min)
    through = above.share * usual_through(outflow, baseline.grid.times_min - above.drive_min)
    return np.clip(baseline.vehicles - through, 0, baseline.vehicles)


def _left_at_midnight(run: _Run, next_times_min: Series) -> tuple[float, float, Series]:
    """What answers changed for the next date: delay, mainline surplus, and late arrivals.

    Vehicles that enter shortly before midnight are due at the bottleneck after it.
    """
    times_min, midnight_min = run.baseline.grid.times_min, run.baseline.grid.slots.day_min
    delay_min = float(np.interp(midnight_min, times_min, run.queue.delay_min))
    surplus = float(np.interp(midnight_min, times_min, run.queue.mainline_surplus))
    late_changes = [
        np.diff(np.interp(midnight_min + next_times_min, times_min, running_total(change)))
        for change in run.queue.streams - run.departures.planned - run.sent_from_above
    ]
    return delay_min - run.baseline.midnight_delay_min, surplus, np.array(late_changes)


def _as_forecast(run: _Run, *warnings: Message) -> Forecast:
    grid, departures = run.baseline.grid, run.departures
    room = run.baseline.statements[0].room

    def traffic(
        vehicles: Series,
        delay_min: Series,
        mainline_delay_min: Series,
        clock: ServiceClock | None = None,
    ) -> Traffic:
        if clock:
            delay_min = clock.real_wait_min(grid.times_min, delay_min)
            mainline_delay_min = clock.real_wait_min(grid.times_min, mainline_delay_min)
        total_vh = summed_delay_vh(vehicles, delay_min)
        return Traffic(
            grid.corridor,
            grid.slots,
            grid.times_min,
            vehicles,
            mainline_delay_min,
            total_vh,
            clock,
            room,
        )

    blended = np.interp(
        grid.slots.edges_min, grid.times_min, running_total(departures.planned.sum(axis=0))
    )
    # Copies, because the baseline's arrays are cached and shared.
    baseline_delay_min = run.baseline.delay_min.copy()
    queue = run.queue
    warnings += tuple(
        Message(
            "The revised forecast includes an incident that leaves %(vph).0f vehicles/h.",
            vph=drop.capacity_vph,
        )
        for drop in run.drops
    )
    baseline = traffic(departures.baseline.copy(), baseline_delay_min, baseline_delay_min)
    is_first = departures.joiners is departures.baseline
    return Forecast(
        respondents=departures.respondents,
        alpha=departures.alpha,
        beta=departures.beta,
        baseline=baseline,
        revised=traffic(
            queue.streams.sum(axis=0), queue.delay_min, queue.mainline_delay_min, run.clock
        ),
        blended_vph=60 * np.diff(blended) / grid.slots.lengths_min,
        warnings=run.baseline.warnings + warnings,
        drops=run.drops,
        joiners=None if is_first else replace(baseline, vehicles=departures.joiners),
    )
