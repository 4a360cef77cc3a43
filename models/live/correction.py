"""A date's forecast, corrected for every trip by what the road is doing."""

from dataclasses import dataclass
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from models.arrays import Series
from models.forecast import ChainForecast, MeasuredTimes
from models.forecast.courses import Course
from models.forecast.sharing import queued_share
from models.live.estimates import Estimate, in_order, live_slots
from models.live.expected import Expected, columns_at
from models.live.lessons import ANNOUNCED_LESSONS, Lessons
from models.live.sighting import Sighting
from models.live.signs import FADED_AFTER_MIN, Signs

__all__ = ["FADED_AFTER_MIN", "LeavingNow", "LiveForecast", "correct"]

_TINY = 1e-9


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

    def leaving_now(self, entry: str, exit: str | None, now_min: float) -> LeavingNow:
        """For someone who enters at that moment, in minutes from 1970 in UTC."""
        end_km, day = self.end_km(entry, exit), self.uncorrected.course(entry)
        middles_min = self.midnight_min + self.day.slots.middles_min
        # Through the minutes since the sighting, so that waiting can never bring one in earlier.
        since_min = self.sighting.until_min + np.arange(0, FADED_AFTER_MIN, 5.0)
        entering_min = np.append(since_min[since_min < now_min], now_min)
        course = self._corrected(entry, _at(day, middles_min, entering_min), entering_min)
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
        is_live = live_slots(slots, self.sighting.until_min - self.midnight_min)
        if not is_live.any():
            return day
        entering_min = middles_min[is_live]
        live = self._corrected(entry, _at(day, middles_min, entering_min), entering_min)

        def merged(whole: Series, part: Series) -> Series:
            whole = whole.copy()
            whole[..., is_live] = part
            return whole

        return day._replace(
            revised_min=in_order(slots, merged(day.revised_min, live.revised_min), is_live),
            range_factors=merged(day.range_factors, live.range_factors),
            queues={
                name: (merged(km, live.queues[name][0]), merged(delay, live.queues[name][1]))
                for name, (km, delay) in day.queues.items()
            },
        )

    def _corrected(self, entry: str, day: Course, entering_min: Series) -> Course:
        """`day` has a column for each time of entering."""
        expected, at_entries_min = self._expected
        drives = expected.drives(entering_min, at_entries_min[entry])
        signs = Signs.of(expected, self.sighting.views, np.zeros(len(entering_min), int), drives)
        parts, ahead_min = self._parts(day.ends_km), entering_min - self.sighting.until_min
        estimate = Estimate(
            signs, self.lessons, parts, day.revised_min, day.range_factors, ahead_min
        )
        arrivals_min = np.maximum.accumulate(ahead_min + estimate.minutes, axis=1)
        return day._replace(
            revised_min=np.maximum.accumulate(arrivals_min - ahead_min, axis=0),
            range_factors=estimate.factors,
            queues=self._queues(day, drives.minutes, estimate.pieces_min, parts),
        )

    def _queues(
        self, day: Course, before_min: Series, after_min: Series, parts: Series
    ) -> dict[str, tuple[Series, Series]]:
        """A change in a bottleneck's stretch is put down to its queue."""
        posts_km = np.array(self.sighting.posts_km)
        free_min = np.maximum(self.chain.free_flow_min(posts_km[:-1], posts_km[1:]), _TINY)
        before, after = queued_share(before_min / free_min), queued_share(after_min / free_min)
        more_km = (after - before) * np.abs(np.diff(posts_km))
        more_min = after * (after_min - free_min) - before * (before_min - free_min)
        queues, start = {}, 0
        for name, (km, delay_min) in day.queues.items():
            end = day.row(self.chain.link(name).bottleneck_km)
            own = parts[np.clip(np.arange(len(parts)), start, end)] - parts[start]
            queues[name] = (
                np.maximum(km + own @ more_km.T, 0),
                np.maximum(delay_min + own @ more_min.T, 0),
            )
            start = end
        return queues

    def _parts(self, ends_km: list[float]) -> Series:
        """For each end, the share of each piece that lies between the entry and it."""
        posts_km, along_km = map(self.chain.along_km, (self.sighting.posts_km, ends_km))
        passed = np.clip((along_km[:, None] - posts_km[:-1]) / np.diff(posts_km), 0, 1)
        return np.asarray(passed - passed[0])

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
    """The course of those who enter at other times than the slots' middles."""
    read = partial(columns_at, columns_min=middles_min, times_min=entering_min)
    return course._replace(
        baseline_min=read(course.baseline_min),
        revised_min=read(course.revised_min),
        range_factors=read(course.range_factors),
        queues={name: (read(km), read(delay)) for name, (km, delay) in course.queues.items()},
    )
