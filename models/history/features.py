"""The second step of a forecast: reasons to depart from the typical time.

Each feature is in minutes by slot. The forecast adds them up, each times its coefficient.
"""

from dataclasses import dataclass

import numpy as np

from models.arrays import Indices, Series
from models.history.likeness import Likeness
from models.history.record import Record
from models.history.roles import Occasion, Role
from models.history.typical import Typical
from models.history.weighing import MIDDLE, Band, band_means, heaviest, shrunk_mean, smoothed

PRIOR_COEFFICIENTS = {
    "quieter_days": 0.0,
    "any_weekday": 0.0,
    "usual_shape": 0.5,
    "part_by_part": 1.0,
    "last_days": 0.2,
    "yesterday": 0.2,
    "last_weeks": 0.0,
    "same_weekday": 0.0,
    "last_year": 0.2,
    "same_occasion": 0.2,
    "same_holiday": 1.0,
    "last_night": 0.3,
}
"""Before a road's own errors have had their say."""
STEADY_COEFFICIENTS = {"any_weekday": 1.0, "same_holiday": 1.0}
"""For a road whose ordinary days differ only by chance."""

_PARTS = 4
# Wide to use more of a few days, and low because the slow ones stray furthest.
_STEADY_BAND: Band = (0.2, 0.7)
# An incident says no more about tomorrow than a day with twice the usual delay.
_LARGEST_SURPRISE = 0.7
# Two standard deviations from an ordinary day earn half of the weight.
_BEYOND_CHANCE = 2**2
_NEAR_MIN, _HOUR_MIN, _HOURS_MIN = 30, 60, 240


class Surprises:
    """How each day departed from what was typical for it the day before. NaN where unknown."""

    def __init__(self, days: int, slots: int) -> None:
        self.near, self.over_hours = np.full((2, days, slots), np.nan)
        self.all_day, self.at_night_min = np.full((2, days), np.nan)
        self.tables = self.near, self.over_hours, self.all_day, self.at_night_min

    def note(self, row: int, typical: Typical, actual_min: Series) -> None:
        surprise = typical.surprise(actual_min)
        if not len(slots := np.flatnonzero(np.isfinite(surprise))):
            return
        limited = surprise.clip(-_LARGEST_SURPRISE, _LARGEST_SURPRISE)
        self.near[row] = smoothed(limited, _NEAR_MIN)
        self.over_hours[row] = smoothed(limited, _HOURS_MIN)
        self.all_day[row] = surprise[slots].mean()
        last, limit_min = slots[-1], 0.1 * typical.clear_min
        if 1440 * (1 - (last + 1) / len(surprise)) < actual_min[last] + 60:
            self.at_night_min[row] = np.clip(
                actual_min[last] - typical.minutes[last], -limit_min, limit_min
            )


@dataclass(frozen=True, eq=False)
class Features:
    record: Record
    likeness: Likeness
    surprises: Surprises
    role: Role
    known: int
    typical: Typical

    def table(self) -> Series:
        """A column for each of `PRIOR_COEFFICIENTS`."""
        features = self._other_views() | self._past_errors()
        features |= {"same_holiday": self._same_holiday(), "last_night": self._last_night()}
        return np.nan_to_num(np.array([features[name] for name in PRIOR_COEFFICIENTS]).T)

    def _other_views(self) -> dict[str, Series]:
        typical, role, known = self.typical, self.role, self.known
        broad = self.likeness.by_time(role, known) * self.likeness.by_status(role, known)
        broad *= self.record.measured(known)
        rows = heaviest(broad)
        steady_min = self._by_parts_min(rows, broad[rows], _STEADY_BAND)
        # A weekday differs from the others for hours on end. What comes and goes faster is chance.
        apart = typical.surprise(steady_min)
        ripples = np.expm1(apart - smoothed(apart, _HOUR_MIN))
        views = {
            "quieter_days": typical.low_min,
            "any_weekday": steady_min,
            "usual_shape": typical.minutes + typical.scale_min(typical.minutes) * ripples,
            "part_by_part": self._by_parts_min(typical.rows, typical.weights, MIDDLE),
        }
        return {name: minutes - typical.minutes for name, minutes in views.items()}

    def _past_errors(self) -> dict[str, Series]:
        role, known, likeness = self.role, self.known, self.likeness
        near, over_hours = self.surprises.near[:known], self.surprises.over_hours[:known]
        ages, same = likeness.ages_days(role, known), likeness.same_status(role, known)
        occasions, is_ordinary = likeness.occasions[:known], role.occasion == Occasion.ORDINARY
        # A long weekend's error must not spill into the week after.
        telling = np.where((occasions == Occasion.ORDINARY) == is_ordinary, 1, 0.3)
        like = telling * np.where(same, 1, 0.3)
        is_first_time = not (is_ordinary or likeness.same_place(role, known).any())
        a_year_ago = np.exp(-0.5 * ((ages - 52 * 7) / 3) ** 2)
        errors = {
            "last_days": shrunk_mean(near, like * np.exp((1 - ages) / 2), 0.5),
            "yesterday": shrunk_mean(over_hours, telling * np.exp(1.0 - ages), 0.5),
            "last_weeks": shrunk_mean(near, like * np.exp((1 - ages) / 10), 2),
            "same_weekday": shrunk_mean(near, like * (ages % 7 == 0) * np.exp(-ages / 21), 1),
            "last_year": shrunk_mean(over_hours, np.where(same, a_year_ago, 0), 1),
            "same_occasion": shrunk_mean(
                near, (occasions == role.occasion).astype(float) * is_first_time, 1
            ),
        }
        scale_min = self.typical.scale_min(self.typical.minutes)
        return {name: scale_min * error for name, error in errors.items()}

    def _same_holiday(self) -> Series:
        """The same day of it in other years, as far as that stood out from chance."""
        role, known, likeness = self.role, self.known, self.likeness
        levels = self.surprises.all_day[:known]
        earlier = likeness.same_place(role, known) & np.isfinite(levels)
        if not earlier.any():
            return np.zeros_like(self.typical.minutes)
        is_ordinary = likeness.occasions[:known] == Occasion.ORDINARY
        usual = likeness.same_status(role, known) & is_ordinary & ~earlier
        chance = shrunk_mean(levels[:, None] ** 2, 1.0 * usual)[0]
        level = float(levels[earlier].mean())
        # One slow day was probably an incident, unless the days around it, or holidays on this
        # road as a rule, were slow too.
        around = np.convolve(earlier, np.ones(3))[1:-1] > 0
        runner_up = np.sort(np.append(np.nan_to_num(levels[around]), 0))[-2]
        as_a_rule = np.quantile(np.append(np.nan_to_num(levels[~is_ordinary & ~earlier]), 0), 0.75)
        evidence = earlier.sum() * min(level, max(runner_up, as_a_rule, 0)) ** 2
        weight = evidence / (evidence + _BEYOND_CHANCE * chance) if evidence else 0
        minutes = self._middle_min(earlier * likeness.by_place_in_week(role, known))
        return np.asarray(weight * smoothed(minutes - self.typical.minutes, _NEAR_MIN))

    def _last_night(self) -> Series:
        """What slowed the last trips before midnight fades over the next hours."""
        slots, age = len(self.typical.minutes), self.likeness.ages_days(self.role, self.known)[-1]
        since_min = 1440 * (age - 1 + np.arange(slots) / slots)
        return np.asarray(self.surprises.at_night_min[self.known - 1] * np.exp(-since_min / 180))

    def _middle_min(self, weights: Series) -> Series:
        rows = heaviest(weights * self.record.measured(self.known))
        return np.asarray(band_means(self.record.trips(rows, self.known), weights[rows], MIDDLE)[0])

    def _by_parts_min(self, rows: Indices, weights: Series, band: Band) -> Series:
        """An incident spoils one part of the road, and the others of that day still count."""
        pieces_min = self.record.pieces(rows, self.known)
        firsts = np.unique(np.arange(_PARTS) * pieces_min.shape[2] // _PARTS)
        parts_min = np.add.reduceat(pieces_min, firsts, axis=2)
        return np.asarray(band_means(parts_min, weights, band)[0].sum(axis=1))
