"""A date's forecast, corrected for every trip by what the road is doing."""

from dataclasses import dataclass
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from models.arrays import Mask, Series
from models.forecast import ChainForecast, MeasuredTimes
from models.forecast.courses import Course
from models.forecast.queued import Queues, parts_of, queues_in
from models.live.estimates import Estimate, in_order, live_slots
from models.live.expected import Expected, columns_at
from models.live.lessons import ANNOUNCED_LESSONS, Lessons
from models.live.sighting import Sighting
from models.live.signs import FADED_AFTER_MIN, Signs

__all__ = ["FADED_AFTER_MIN", "LeavingNow", "LiveForecast", "correct"]


class LeavingNow(NamedTuple):
    """The ends of the 80 % range are None where there is none."""

    minutes: float
    low_min: float | None
    high_min: float | None


@dataclass(frozen=True, eq=False, kw_only=True)
class LiveForecast(ChainForecast):
    """Slots that had ended by the sighting keep their forecast, as far as the order allows."""

    uncorrected: ChainForecast
    midnight_min: float
    sighting: Sighting
    lessons: Lessons

    @property
    def is_live(self) -> Mask:
        return live_slots(self.day.slots, self.sighting.until_min - self.midnight_min)

    def leaving_now(self, entry: str, exit: str | None, now_min: float) -> LeavingNow:
        """For someone who enters at that moment, in minutes from 1970 in UTC."""
        end_km, day = self.end_km(entry, exit), self.uncorrected.course(entry)
        middles_min = self.midnight_min + self.day.slots.middles_min
        # Through the minutes since the sighting, so that waiting can never bring one in earlier.
        since_min = self.sighting.until_min + np.arange(0, FADED_AFTER_MIN, 5.0)
        entering_min = np.append(since_min[since_min < now_min], now_min)
        course, _ = self._corrected(entry, _at(day, middles_min, entering_min), entering_min)
        row = course.row(end_km)
        minutes = float(course.revised_min[row, -1])
        low_min, high_min = (
            round(minutes * factor, 6) if factor == factor else None
            for factor in course.range_factors[:, row, -1].tolist()
        )
        return LeavingNow(round(minutes, 6), low_min, high_min)

    def _course(self, entry: str) -> Course:
        day, slots = self.uncorrected.course(entry), self.day.slots
        middles_min = self.midnight_min + slots.middles_min
        if not (is_live := self.is_live).any():
            return day
        entering_min = middles_min[is_live]
        live, pieces_min = self._corrected(entry, _at(day, middles_min, entering_min), entering_min)

        def merged(whole: Series, part: Series) -> Series:
            whole = whole.copy()
            whole[..., is_live] = part
            return whole

        return day._replace(
            revised_min=in_order(slots, merged(day.revised_min, live.revised_min), is_live),
            range_factors=merged(day.range_factors, live.range_factors),
            queues=self._queues(entry, day, pieces_min),
        )

    def _corrected(self, entry: str, day: Course, entering_min: Series) -> tuple[Course, Series]:
        """`day` has a column for each time of entering. With each one's minutes by piece."""
        expected, at_entries_min = self._expected
        drives = expected.drives(entering_min, at_entries_min[entry])
        signs = Signs.of(expected, self.sighting.views, np.zeros(len(entering_min), int), drives)
        parts = parts_of(self.chain, self.sighting.posts_km, day.ends_km)
        ahead_min = entering_min - self.sighting.until_min
        estimate = Estimate(
            signs, self.lessons, parts, day.revised_min, day.range_factors, ahead_min
        )
        arrivals_min = np.maximum.accumulate(ahead_min + estimate.minutes, axis=1)
        minutes = np.maximum.accumulate(arrivals_min - ahead_min, axis=0)
        corrected = day._replace(revised_min=minutes, range_factors=estimate.factors)
        return corrected, estimate.pieces_min

    def _queues(self, entry: str, day: Course, pieces_min: Series) -> Queues:
        """By the corrected speeds. Beyond the stations, and in other slots, the day's own stay."""
        chain, posts_km, is_live = self.chain, np.array(self.sighting.posts_km), self.is_live
        seen = queues_in(chain, posts_km, pieces_min, parts_of(chain, posts_km, day.ends_km))
        outer_km = posts_km[[0, -1]].tolist()
        cut = self.uncorrected.course_past(entry, outer_km)
        first, last = map(cut.row, outer_km)
        rows = np.clip([cut.row(km) for km in day.ends_km], first, last)
        queues = {}
        for name in (link.id for link in chain.links):
            both = np.zeros((2, *day.revised_min.shape)) + day.queues.get(name, 0)
            if name in cut.queues:
                own = np.array(cut.queues[name])
                both -= (own[:, rows] - own[:, [first]]) * is_live
            both[..., is_live] += seen.get(name, 0)
            queues[name] = np.maximum(both[0], 0), np.maximum(both[1], 0)
        return queues

    @cached_property
    def _expected(self) -> tuple[Expected, dict[str, Series]]:
        """With the times at which its vehicles pass each interchange."""
        stops_km, posts_km = self.chain.posts_km, self.sighting.posts_km
        course = self.uncorrected.course_past(next(iter(stops_km)), posts_km)
        passing_min = self.midnight_min + self.day.slots.middles_min + course.revised_min
        expected = Expected(np.array(posts_km), passing_min[[course.row(km) for km in posts_km]])
        return expected, {stop: passing_min[course.row(km)] for stop, km in stops_km.items()}


def correct(
    forecast: ChainForecast, midnight_min: float, sighting: Sighting, lessons: Lessons
) -> LiveForecast:
    """`midnight_min` is the start of the forecast's date. Trips are worked out when asked for.

    A road's lessons are of its measured forecasts, so any other baseline gets assumed ones.
    """
    forecast = forecast.uncorrected if isinstance(forecast, LiveForecast) else forecast
    return LiveForecast(
        forecast.chain,
        forecast.day,
        forecast.bottlenecks,
        forecast.warnings,
        uncorrected=forecast,
        midnight_min=midnight_min,
        sighting=sighting,
        lessons=lessons if isinstance(forecast.day.baselines, MeasuredTimes) else ANNOUNCED_LESSONS,
    )


def _at(course: Course, middles_min: Series, entering_min: Series) -> Course:
    """The course of those who enter at other times than the slots' middles, but no queues."""
    read = partial(columns_at, columns_min=middles_min, times_min=entering_min)
    return course._replace(
        baseline_min=read(course.baseline_min),
        revised_min=read(course.revised_min),
        range_factors=read(course.range_factors),
        queues={},
    )
