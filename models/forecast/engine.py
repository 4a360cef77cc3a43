"""A date's forecast, from its own answers and what other dates send it."""

from collections.abc import Container, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date, timedelta
from functools import lru_cache

import numpy as np

from models.arrays import Series, running_total
from models.errors import Message
from models.forecast.approach import Approach
from models.forecast.chain import Link
from models.forecast.counts import CountTable
from models.forecast.day import Day
from models.forecast.demand import NEGLIGIBLE_MIN, BaselineDemand, baseline_demand
from models.forecast.drops import CapacityDrop, ServiceClock
from models.forecast.revision import Departures
from models.forecast.runs import Causes, Run, Way, departures_of, run_date, run_to_midnight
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
    _original: Traffic | None = field(default=None, repr=False)

    @property
    def _shared_baseline(self) -> Traffic:
        """One object for every revision of the date, so that what follows from it can be kept."""
        return self._original or self.baseline


def forecast_day(approach: Approach, day: Day) -> Forecast:
    """One bottleneck by itself, on a day that stands alone."""
    return _Season(approach, {ANY_DATE: day}).forecast(ANY_DATE)


def forecast_links(
    links: Sequence[Link], days: Sequence[Mapping[date, Day]], target: date
) -> list[Forecast]:
    """Each bottleneck in turn, with the changes that the one before sends it."""
    forecasts, season = [], None
    for link, own_days in zip(links, days, strict=True):
        above = None
        if season:
            above = season, Way(float(link.free_flow_min(link.stretch_km)), link.through_share)
        season = _Season(link, own_days, above)
        forecasts.append(season.forecast(target))
    return forecasts


def run_up_to(target: date, known: Container[date]) -> list[date]:
    """The unbroken run of dates that ends at the target and may leave it a queue."""
    dates = [target]
    while len(dates) <= LOOKBACK_DAYS and dates[0] - timedelta(1) in known:
        dates.insert(0, dates[0] - timedelta(1))
    return dates


class _Season:
    def __init__(
        self,
        approach: Approach,
        days: Mapping[date, Day],
        above: "tuple[_Season, Way] | None" = None,
    ) -> None:
        self._approach, self._above = approach, above
        self._runs: dict[date, Run] = {}
        self._days = {
            when: day
            if isinstance(day.counts, CountTable)
            else replace(day, counts=CountTable.of(day.counts))
            for when, day in days.items()
        }
        self._departed: dict[tuple[date, float], tuple[BaselineDemand, Departures]] = {}

    def forecast(self, target: date) -> Forecast:
        for earlier in run_up_to(target, self._days)[:-1]:
            self._runs[earlier] = run_to_midnight(self._causes(earlier, _OVERRUNS_MIN[0]))
        for overrun_min in _OVERRUNS_MIN:
            run = self._runs[target] = run_date(self._causes(target, overrun_min))
            if max(run.queue.delay_min[-1], run.baseline.delay_min[-1]) <= NEGLIGIBLE_MIN:
                return _as_forecast(run)
        endless = Message("The queue does not clear within four days. Check demand and capacity.")
        return _as_forecast(run, endless)

    def _causes(self, when: date, overrun_min: float) -> Causes:
        day, yesterday, above = self._days[when], when - timedelta(1), None
        if self._above:
            season, way = self._above
            above = way, season._runs[when], season._runs.get(yesterday)
        baseline, departures = self._depart(when, overrun_min)
        senders, previous = tuple(self._senders(when)), self._runs.get(yesterday)
        return Causes(
            baseline, departures, senders, previous, above, tuple(day.drops), day.parameters.method
        )

    def _depart(self, when: date, overrun_min: float) -> tuple[BaselineDemand, Departures]:
        if (when, overrun_min) not in self._departed:
            baseline, day, above = self._baseline(when, overrun_min), self._days[when], None
            if self._above:
                season, way = self._above
                above = way, season._baseline(when, overrun_min)
            departures = departures_of(baseline, CountTable.of(day.counts), day.parameters, above)
            self._departed[when, overrun_min] = baseline, departures
        return self._departed[when, overrun_min]

    def _baseline(self, when: date, overrun_min: float) -> BaselineDemand:
        days = (self._days[each] for each in run_up_to(when, self._days))
        baselines = tuple((day.slots, day.baseline) for day in days)
        return baseline_demand(self._approach, baselines, overrun_min)

    def _senders(self, when: date) -> Iterator[tuple[int, Departures]]:
        for origin in sorted(self._days):
            days_later = (when - origin).days
            if days_later and days_later in CountTable.of(self._days[origin].counts)._reach:
                yield days_later, self._depart(origin, _OVERRUNS_MIN[0])[1]


def _as_forecast(run: Run, *warnings: Message) -> Forecast:
    grid, departures, queue = run.baseline.grid, run.departures, run.queue
    # Copies, because the baseline's arrays are cached and shared.
    vehicles, delay_min = departures.baseline.copy(), run.baseline.delay_min.copy()
    baseline = _traffic(run.baseline, vehicles, delay_min, delay_min)
    blended = np.interp(
        grid.slots.edges_min, grid.times_min, running_total(departures.planned.sum(axis=0))
    )
    revised = queue.streams.sum(axis=0), queue.delay_min, queue.mainline_delay_min
    is_first = departures.joiners is departures.baseline
    return Forecast(
        respondents=departures.respondents,
        alpha=departures.alpha,
        beta=departures.beta,
        baseline=baseline,
        revised=_traffic(run.baseline, *revised, run.clock),
        blended_vph=60 * np.diff(blended) / grid.slots.lengths_min,
        warnings=run.baseline.warnings + warnings,
        drops=run.drops,
        joiners=None if is_first else replace(baseline, vehicles=departures.joiners.copy()),
        _original=_baseline_traffic(run.baseline),
    )


@lru_cache(maxsize=128)
def _baseline_traffic(demand: BaselineDemand) -> Traffic:
    return _traffic(demand, demand.vehicles, demand.delay_min, demand.delay_min)


def _traffic(
    demand: BaselineDemand,
    vehicles: Series,
    delay_min: Series,
    mainline_min: Series,
    clock: ServiceClock | None = None,
) -> Traffic:
    grid, room = demand.grid, demand.statements[0].room
    if clock:
        delay_min = clock.real_wait_min(grid.times_min, delay_min)
        mainline_min = clock.real_wait_min(grid.times_min, mainline_min)
    total_vh = summed_delay_vh(vehicles, delay_min)
    return Traffic(
        grid.approach, grid.slots, grid.times_min, vehicles, mainline_min, total_vh, clock, room
    )
