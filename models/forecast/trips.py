"""A date's forecast for every trip along a chain of bottlenecks."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from functools import cache, lru_cache, partial
from typing import NamedTuple

import numpy as np

from models.arrays import Mask, Series, columns_at
from models.errors import Message
from models.forecast.arrivals import Arrivals, entry_moments_min
from models.forecast.chain import Chain
from models.forecast.counts import CountTable
from models.forecast.courses import Course, modelled_course, modelled_level, modelled_min_at
from models.forecast.day import ChainDay, Day
from models.forecast.earned import Earned
from models.forecast.engine import ANY_DATE, Forecast, forecast_links
from models.forecast.measured import MeasuredTimes
from models.forecast.measured_courses import measured_course, measured_min_at
from models.forecast.sharing import by_link

NOTICED_MIN = 0.5


class QueueMet(NamedTuple):
    """By slot, what a trip drives through of one bottleneck's queue. Zero where it meets none."""

    bottleneck: str
    km: Series
    delay_min: Series


class TripTimes(NamedTuple):
    """By slot, for a vehicle that enters in its middle. The range is NaN where there is none."""

    free_flow_min: float
    baseline_min: Series
    revised_min: Series
    low_min: Series
    high_min: Series
    queues: tuple[QueueMet, ...]

    @property
    def slow_min(self) -> Series:
        """The delay in traffic that is slow, but no queue."""
        queued_min = sum(queue.delay_min for queue in self.queues)
        slow_min = self.revised_min - self.free_flow_min - queued_min
        return np.where(slow_min >= NOTICED_MIN, slow_min, 0)


@dataclass(frozen=True, eq=False)
class ChainForecast:
    """`bottlenecks` has each one's own forecast, by id and in the order of travel."""

    chain: Chain
    day: ChainDay
    bottlenecks: dict[str, Forecast]
    warnings: tuple[Message, ...]
    _rival: Callable[[], "ChainForecast"] | None = field(default=None, repr=False)
    _courses: dict[str, Course] = field(default_factory=dict, repr=False)

    @property
    def respondents(self) -> float:
        return sum(each.respondents for each in self.bottlenecks.values())

    @property
    def baseline_total_delay_vh(self) -> float:
        return sum(each.baseline.total_delay_vh for each in self.bottlenecks.values())

    @property
    def total_delay_vh(self) -> float:
        return sum(each.revised.total_delay_vh for each in self.bottlenecks.values())

    @property
    def is_live(self) -> Mask:
        """For each slot, whether live readings have corrected it."""
        return np.zeros(len(self.day.slots), dtype=bool)

    @property
    def rival(self) -> "ChainForecast | None":
        """While it is unsettled how far responses come true, the forecast at the other trust."""
        return self._rival() if self._rival else None

    def trip(self, entry: str, exit: str) -> TripTimes:
        """The exit is an interchange or a bottleneck."""
        return self.between(entry, self.chain.end_km(entry, exit))

    def between(self, entry: str, end_km: float) -> TripTimes:
        """To the post of any interchange or bottleneck."""
        course = self.course(entry)
        row = course.row(end_km)
        queues = tuple(
            QueueMet(name, np.where(is_met, km[row], 0), np.where(is_met, delay_min[row], 0))
            for name, (km, delay_min) in course.queues.items()
            if (is_met := delay_min[row] >= NOTICED_MIN).any()
        )
        # Rounding keeps float noise from showing as a revision.
        baseline_min, revised_min = course.baseline_min[row], course.revised_min[row]
        return TripTimes(
            float(course.free_flow_min[row]),
            baseline_min.round(6),
            revised_min.round(6),
            (revised_min * course.range_factors[0, row]).round(6),
            (revised_min * course.range_factors[1, row]).round(6),
            queues,
        )

    def arrivals(self, entry: str, end_km: float) -> Arrivals:
        """Like `between`, for any moment of entry."""
        return _arrivals(self, entry, end_km)

    def times_at(self, entry: str, end_km: float, entering_min: Series) -> tuple[Series, Series]:
        """A trip's minutes before they are put in order, and the factors that give its range."""
        given, slots, course = self.day.baselines, self.day.slots, self.course(entry)
        own = self.chain, slots, self.bottlenecks, entry
        if isinstance(given, MeasuredTimes):
            minutes = measured_min_at(*own, given, end_km, entering_min)
        else:
            level = modelled_level(*own, given)
            minutes = modelled_min_at(slots, self.bottlenecks, level, end_km, entering_min)
        factors = course.range_factors[:, course.row(end_km)]
        return minutes, columns_at(factors, slots.middles_min, entering_min)

    def course(self, entry: str) -> Course:
        if entry not in self._courses:
            self._courses[entry] = self._course(entry)
        return self._courses[entry]

    def _course(self, entry: str) -> Course:
        course = self.course_past(entry, ())
        if stated := self.day.ranges.get(entry):
            # The road beyond the last bottleneck adds time, but no doubt.
            last, minutes = course.row(self.chain.last.bottleneck_km), course.revised_min
            widths_min = minutes[last] * (np.array(stated, dtype=float)[:, None] - 1)
            course.range_factors[:, last:] = 1 + widths_min / np.maximum(minutes[last:], 1e-9)
        if np.isnan(course.range_factors).all():
            return course
        return course._replace(range_factors=course.range_factors * self._doubts(entry, course))

    def _doubts(self, entry: str, course: Course) -> Series:
        own_min = course.revised_min
        rival_min = self.rival.course_past(entry, ()).revised_min if self.rival else own_min
        ratio = np.divide(rival_min, own_min, out=np.ones_like(own_min), where=own_min > 0)
        return np.array([np.minimum(ratio, 1), np.maximum(ratio, 1)])

    def course_past(self, entry: str, posts_km: Sequence[float]) -> Course:
        """With a row for each of these posts too."""
        given, slots = self.day.baselines, self.day.slots
        if isinstance(given, MeasuredTimes):
            return measured_course(self.chain, slots, self.bottlenecks, entry, given, posts_km)
        level = modelled_level(self.chain, slots, self.bottlenecks, entry, given, posts_km)
        return modelled_course(self.chain, slots, self.bottlenecks, level)


@lru_cache(maxsize=256)
def _arrivals(forecast: ChainForecast, entry: str, end_km: float) -> Arrivals:
    """Kept for the trips lately asked about, since every date's would fill the memory."""
    slots, trip = forecast.day.slots, forecast.between(entry, end_km)
    minutes, factors = forecast.times_at(entry, end_km, entry_moments_min(slots))
    return Arrivals.of(
        slots,
        minutes,
        factors[1],
        trip.revised_min,
        first_live=int(forecast.is_live.argmax()),
        reopenings_min=tuple(drop.end_min for drop in forecast.day.drops if not drop.capacity_vph),
    ).with_range(trip.revised_min, trip.high_min)


def forecast_chain_day(chain: Chain, day: ChainDay) -> ChainForecast:
    """Revise a day that stands alone. Those who move to another date just leave it."""
    return forecast_chain_date(chain, {ANY_DATE: day}, ANY_DATE)


def forecast_chain_date(chain: Chain, days: Mapping[date, ChainDay], target: date) -> ChainForecast:
    """Revise `days[target]`, with the queue and the movers that the other days send it.

    The result depends on the `LOOKBACK_DAYS` dates before the target, on the dates that send
    movers to any of these, and on the baselines of the `LOOKBACK_DAYS` dates before all those.
    """
    warnings = []
    if len(chain.links) > 1:
        if days[target].parameters.method == "paper":
            warnings.append(
                Message(
                    "The paper’s method is for one bottleneck. This corridor has several, so the "
                    "conserving method is used."
                )
            )
        days = {
            when: replace(day, parameters=replace(day.parameters, method="conserving"))
            for when, day in days.items()
        }
    split = {when: _split(chain, day) for when, day in days.items()}
    by_links = [{when: each[at] for when, each in split.items()} for at in range(len(chain.links))]
    forecasts = forecast_links(chain.links, by_links, target)
    by_id = {link.id: forecast for link, forecast in zip(chain.links, forecasts, strict=True)}
    return ChainForecast(chain, days[target], by_id, tuple(warnings), _rival(chain, days, target))


def _rival(
    chain: Chain, days: Mapping[date, ChainDay], target: date
) -> Callable[[], ChainForecast] | None:
    """The forecast at the trust that the evidence leaves open. Ranges and advice ask for it."""
    unsettled = {
        when: replace(day, parameters=earned.rival)
        for when, day in days.items()
        if day.counts and isinstance(earned := day.parameters, Earned) and earned.is_unsettled
    }
    if not unsettled:
        return None
    return cache(partial(forecast_chain_date, chain, {**days, **unsettled}, target))


def _split(chain: Chain, day: ChainDay) -> list[Day]:
    given = (
        day.baselines if isinstance(day.baselines, MeasuredTimes) else tuple(day.baselines.items())
    )
    counts = CountTable.of(day.counts)
    return [
        Day(
            day.slots,
            baseline,
            day.parameters,
            counts,
            tuple(drop for drop in day.drops if chain.link(drop.bottleneck) is link),
        )
        for link, baseline in zip(chain.links, by_link(chain, day.slots, given), strict=True)
    ]
