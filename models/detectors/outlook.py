"""A date's baseline from like days, with its ranges."""

from dataclasses import dataclass, replace
from datetime import date

import numpy as np

from models.arrays import Indices, Series
from models.detectors.days import DayKind, LocalDay
from models.detectors.history import History
from models.detectors.ranges import range_by_level, range_by_time
from models.detectors.robust import midmean, quantile
from models.errors import InputError
from models.forecast import Corridor, Day, Demand, Slots, TravelTimes, forecast_day
from models.forecast.demand import NEGLIGIBLE_MIN

# Traffic drifts with the seasons, so older days are let go.
_LATEST_DAYS = 60
# With fewer, one incident cannot be told from the rule.
ROBUST_DAYS = 3
_KINDS: tuple[DayKind, ...] = ("weekday", "weekend", "holiday")


@dataclass(frozen=True, eq=False)
class Outlook:
    """Each series has a value for each of the date's slots.

    `range_factors` has, for each measured entry, the rows by which to multiply a travel time for
    its 80 % range. They are NaN where history gives none. `median_min` is the plain median of
    all like days, for comparison, and is NaN in the slots that none of them measured.
    """

    dates: tuple[date, ...]
    travel_times: TravelTimes
    demand_vph: Series
    range_factors: dict[str, Series]
    median_min: Series

    def ranged_around_demand(self, corridor: Corridor, slots: Slots) -> "Outlook":
        """The same ranges in minutes, as factors of the times that the demand gives."""
        stated, queued = (
            forecast_day(corridor, Day(slots, baseline)).baseline
            for baseline in (self.travel_times, Demand(tuple(self.demand_vph.tolist())))
        )
        factors = {}
        for entry, ends in self.range_factors.items():
            low, high = ends * stated.travel_min(entry) / queued.travel_min(entry)
            factors[entry] = np.array([np.minimum(low, 1), np.maximum(high, 1)])
        return replace(self, range_factors=factors)


@dataclass(frozen=True, eq=False)
class _Lesson:
    """What some like days teach. `left_out_min` forecasts each from the others, by entry."""

    rows: Indices
    weekday_weight: float
    left_out_min: dict[str, Series]


class Forecaster:
    """Keeps what it has learnt, so that many dates cost little more than one."""

    def __init__(self, history: History) -> None:
        self.history = history
        self._minutes = history.minutes[history.entry]
        self._weekdays = np.array([day.date.weekday() for day in history.days])
        self._lessons: dict[bytes, _Lesson] = {}
        self._ranges: dict[tuple[bytes, int], dict[str, Series]] = {}

    def outlook(self, day: LocalDay, like: Indices) -> Outlook:
        """`like` are rows of the history: from its `like` or its `picked`."""
        if not len(like):
            raise InputError(
                "The data have no earlier day like %(date)s. Pick the days yourself.",
                field="days",
                date=day.date,
            )
        history, slots = self.history, list(day.clock_slots)
        lesson = self._lesson(like[-_LATEST_DAYS:])
        typical_min = self._typical_min(lesson.rows, day.date.weekday(), lesson.weekday_weight)
        baseline = self._baseline(typical_min[slots])
        key = lesson.rows.tobytes(), day.date.weekday()
        if key not in self._ranges:
            self._ranges[key] = self._range_factors(lesson, typical_min)
        return Outlook(
            dates=tuple(history.days[row].date for row in lesson.rows),
            travel_times=baseline,
            demand_vph=self._demand_vph(lesson.rows, Day(day.slots, baseline)),
            range_factors={entry: rows[:, slots] for entry, rows in self._ranges[key].items()},
            median_min=quantile(self._minutes[like])[slots],
        )

    def _typical_min(self, rows: Indices, weekday: int, weekday_weight: float) -> Series:
        """The like days' midmean, pulled towards that of the same day of the week."""
        typical_min = midmean(self._minutes[rows])
        same = self._minutes[rows[self._weekdays[rows] == weekday]]
        is_enough = np.isfinite(same).sum(axis=0) >= ROBUST_DAYS
        return typical_min + weekday_weight * np.where(is_enough, midmean(same) - typical_min, 0)

    def _left_out_min(self, rows: Indices, weekday_weight: float) -> Series:
        return np.array(
            [
                self._typical_min(rows[rows != row], self._weekdays[row], weekday_weight)
                for row in rows
            ]
        )

    def _lesson(self, rows: Indices) -> _Lesson:
        """The day of the week gets the weight that best forecasts the days left out."""
        if (key := rows.tobytes()) not in self._lessons:
            without, with_all = (self._left_out_min(rows, weight) for weight in (0, 1))
            tries = {w: without + w * (with_all - without) for w in (0, 0.25, 0.5, 0.75, 1)}
            weight = min(tries, key=lambda w: np.nansum(np.abs(tries[w] - self._minutes[rows])))
            shown = [self._shown_min(typical_min) for typical_min in tries[weight]]
            by_entry = {entry: np.array([each[entry] for each in shown]) for entry in shown[0]}
            self._lessons[key] = _Lesson(rows, weight, by_entry)
        return self._lessons[key]

    def _range_factors(self, lesson: _Lesson, typical_min: Series) -> dict[str, Series]:
        factors = {}
        for entry, shown_min in self._shown_min(typical_min).items():
            minutes = self.history.minutes[entry]
            if len(lesson.rows) >= ROBUST_DAYS:
                errors = np.log(minutes[lesson.rows] / lesson.left_out_min[entry])
                low, high = range_by_time(errors, self.history.slot_minutes)
            else:
                low, high = range_by_level(shown_min, *self._errors_of_all_kinds(entry))
            # A queue's errors must not promise a trip faster than any that was measured.
            fastest = np.fmin(quantile(minutes.ravel(), 0) / shown_min, 1)
            factors[entry] = np.array([np.maximum(low, fastest), high])
        return factors

    def _errors_of_all_kinds(self, entry: str) -> tuple[Series, Series]:
        """The forecast of each day from the others of its kind, and its error."""
        history = self.history
        groups = (history.like(kind, date.max)[-_LATEST_DAYS:] for kind in _KINDS)
        lessons = {rows.tobytes(): self._lesson(rows) for rows in groups if len(rows)}.values()
        forecasts_min = np.concatenate([each.left_out_min[entry] for each in lessons])
        actuals_min = np.concatenate([history.minutes[entry][each.rows] for each in lessons])
        return forecasts_min, np.log(actuals_min / forecasts_min)

    def _shown_min(self, typical_min: Series) -> dict[str, Series]:
        """What the engine makes of a day of 24 hours, at each measured entry."""
        history = self.history
        day = Day(Slots.regular(history.slot_minutes), self._baseline(typical_min))
        traffic = forecast_day(history.corridor, day).baseline
        known = np.isfinite(typical_min)
        return {
            entry: np.where(known, traffic.travel_min(entry), np.nan) for entry in history.minutes
        }

    def _baseline(self, typical_min: Series) -> TravelTimes:
        """A slot that was never measured is taken to be clear."""
        corridor, entry = self.history.corridor, self.history.entry
        free_min = float(corridor.free_flow_min(corridor.entry_distance_km(entry)))
        return TravelTimes(
            entry, tuple(np.clip(np.fmax(typical_min, free_min), 0, 1440).round(2).tolist())
        )

    def _demand_vph(self, rows: Indices, day: Day) -> Series:
        """What the delay reveals in the queue, and the like days' own counts outside it."""
        corridor, counted_vph = self.history.corridor, midmean(self.history.flow_vph[rows])
        background = np.where(np.isfinite(counted_vph), counted_vph, corridor.background_vph)
        corridor = replace(corridor, background_vph=tuple(background.tolist()))
        traffic = forecast_day(corridor, day).baseline
        # A mean over the slot would hide a queue that starts within it.
        delay_min = np.interp(day.slots.edges_min, traffic.times_min, traffic.delay_min)
        queued_vph = corridor.capacity_vph * (1 + np.diff(delay_min) / day.slots.lengths_min)
        return np.where(delay_min[1:] > NEGLIGIBLE_MIN, queued_vph, traffic.demand_vph())
