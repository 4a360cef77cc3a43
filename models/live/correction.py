"""A date's forecast, corrected for every trip by what the road is doing."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from models.arrays import Mask, Series
from models.forecast import CapacityDrop, ChainForecast, MeasuredTimes
from models.forecast.courses import Course
from models.forecast.queued import Queues, parts_of, queues_in
from models.live.coefficients import ANNOUNCED_COEFFICIENTS, Coefficients
from models.live.estimates import Estimate, in_order, live_slots
from models.live.expected import Expected
from models.live.features import FADED_AFTER_MIN, Features
from models.live.observation import Observation

__all__ = ["FADED_AFTER_MIN", "LeavingNow", "LiveForecast", "correct"]


class LeavingNow(NamedTuple):
    """The ends of the 80 % range are None where there is none."""

    minutes: float
    low_min: float | None
    high_min: float | None


@dataclass(frozen=True, eq=False, kw_only=True)
class LiveForecast(ChainForecast):
    """Slots that had ended by the observation keep their forecast, as far as the order allows."""

    uncorrected: ChainForecast
    midnight_min: float
    observation: Observation
    coefficients: Coefficients

    @property
    def is_live(self) -> Mask:
        return live_slots(self.day.slots, self.observation.until_min - self.midnight_min)

    @cached_property
    def rival(self) -> ChainForecast | None:
        rival = self.uncorrected.rival
        return rival and correct(rival, self.midnight_min, self.observation, self.coefficients)

    def leaving_now(self, entry: str, exit: str, now_min: float) -> LeavingNow:
        """For someone who enters at that moment, in minutes from 1970 in UTC."""
        end_km, at_min = self.chain.end_km(entry, exit), np.array([now_min - self.midnight_min])
        minutes = float((self.arrivals(entry, end_km).expected(at_min) - at_min)[0])
        low_min, high_min = (
            round(minutes * factor, 6) if factor == factor else None
            for factor in self.times_at(entry, end_km, at_min)[1][:, 0].tolist()
        )
        return LeavingNow(round(minutes, 6), low_min, high_min)

    def times_at(self, entry: str, end_km: float, entering_min: Series) -> tuple[Series, Series]:
        minutes, factors = self.uncorrected.times_at(entry, end_km, entering_min)
        until_min = self.observation.until_min - self.midnight_min
        since_min = np.array(self.day.slots.edges_min[:-1])[self.is_live].min(initial=until_min)
        is_live = (entering_min >= since_min) & (entering_min < until_min + FADED_AFTER_MIN)
        if not is_live.any():
            return minutes, factors
        live_min, course = entering_min[is_live], self.uncorrected.course(entry)
        # Only the trip's end is wanted, and any place on the way where the road is closed.
        closed_km = [km for km, _ in self._closures]
        *before_km, last_km = course.ends_km[: course.row(end_km) + 1]
        ends_km = [course.ends_km[0], *(km for km in before_km if km in closed_km), last_km]
        rows = [self.uncorrected.times_at(entry, km, live_min) for km in ends_km]
        day = np.array([row[0] for row in rows]), np.stack([row[1] for row in rows], axis=1)
        estimate = self._estimate(entry, ends_km, *day, live_min)
        minutes[is_live] = self._held_min(ends_km, estimate.minutes, live_min)[-1]
        factors[:, is_live] = estimate.factors[:, -1]
        return minutes, factors

    def _course(self, entry: str) -> Course:
        day, slots = self.uncorrected.course(entry), self.day.slots
        if not (is_live := self.is_live).any():
            return day
        entering_min = slots.middles_min[is_live]
        own = day.revised_min[:, is_live], day.range_factors[..., is_live]
        estimate = self._estimate(entry, day.ends_km, *own, entering_min)
        minutes = self._held_min(day.ends_km, estimate.minutes, entering_min)
        # The wait at a closure is a queue in the piece that leads up to it.
        posts_km, ends_km = map(self.chain.along_km, (self.observation.posts_km, day.ends_km[1:]))
        leads_up = np.eye(len(posts_km) - 1)[posts_km[1:-1].searchsorted(ends_km)]
        waits_min = np.maximum(np.diff(minutes - estimate.minutes, axis=0), 0).T @ leads_up
        arrivals_min = np.maximum.accumulate(entering_min + minutes, axis=1)
        minutes = np.maximum.accumulate(arrivals_min - entering_min, axis=0)

        def merged(whole: Series, part: Series) -> Series:
            whole = whole.copy()
            whole[..., is_live] = part
            return whole

        return day._replace(
            revised_min=in_order(slots, merged(day.revised_min, minutes), is_live),
            range_factors=merged(day.range_factors, estimate.factors),
            queues=self._queues(entry, day, estimate.pieces_min + waits_min),
        )

    def _estimate(
        self,
        entry: str,
        ends_km: list[float],
        day_min: Series,
        day_factors: Series,
        entering_min: Series,
    ) -> Estimate:
        """The day's tables have a row for each end and a column for each time of entering."""
        (expected, at_entries_min), moments_min = self._expected, self.midnight_min + entering_min
        drives = expected.drives(moments_min, at_entries_min[entry])
        features = Features.of(
            expected, self.observation.views, np.zeros(len(entering_min), int), drives
        )
        parts = parts_of(self.chain, self.observation.posts_km, ends_km)
        ahead_min = moments_min - self.observation.until_min
        return Estimate(features, self.coefficients, parts, day_min, day_factors, ahead_min)

    def _held_min(self, ends_km: list[float], minutes: Series, entering_min: Series) -> Series:
        """Whatever the readings say, nobody passes a closure until the road reopens."""
        minutes = minutes.copy()
        for km, drop in self._closures:
            if km in ends_km[1:]:
                row = ends_km.index(km)
                passing_min = entering_min + minutes[row]
                rest_min = self.chain.free_flow_min(km, ends_km[row:])[:, None]
                is_held = (drop.start_min < passing_min) & (passing_min < drop.end_min)
                least_min = is_held * (drop.end_min + rest_min - entering_min)
                minutes[row:] = np.maximum(minutes[row:], least_min)
        return minutes

    @cached_property
    def _closures(self) -> list[tuple[float, CapacityDrop]]:
        """With their posts, in the order in which a vehicle can meet them."""
        drops = sorted(self.day.drops, key=lambda drop: drop.start_min)
        return [
            (link.bottleneck_km, drop)
            for link in self.chain.links
            for drop in drops
            if not drop.capacity_vph and self.chain.link(drop.bottleneck) is link
        ]

    def _queues(self, entry: str, day: Course, pieces_min: Series) -> Queues:
        """By the corrected speeds. Beyond the stations, and in other slots, the day's own stay."""
        chain, posts_km, is_live = self.chain, np.array(self.observation.posts_km), self.is_live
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
        stops_km, posts_km = self.chain.posts_km, self.observation.posts_km
        course = self.uncorrected.course_past(next(iter(stops_km)), posts_km)
        passing_min = self.midnight_min + self.day.slots.middles_min + course.revised_min
        expected = Expected(np.array(posts_km), passing_min[[course.row(km) for km in posts_km]])
        return expected, {stop: passing_min[course.row(km)] for stop, km in stops_km.items()}


def correct(
    forecast: ChainForecast,
    midnight_min: float,
    observation: Observation,
    coefficients: Coefficients,
) -> LiveForecast:
    """`midnight_min` is the start of the forecast's date. Trips are worked out when asked for.

    A road's coefficients are of its measured forecasts, so any other baseline gets assumed ones.
    """
    forecast = forecast.uncorrected if isinstance(forecast, LiveForecast) else forecast
    return LiveForecast(
        forecast.chain,
        forecast.day,
        forecast.bottlenecks,
        forecast.warnings,
        uncorrected=forecast,
        midnight_min=midnight_min,
        observation=observation,
        coefficients=coefficients
        if isinstance(forecast.day.baselines, MeasuredTimes)
        else ANNOUNCED_COEFFICIENTS,
    )
