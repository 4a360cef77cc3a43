"""Forecast a date from the days before it, having first practised on each of those."""

import math
from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from models.arrays import Indices, Mask, Series
from models.detectors.days import LocalDay
from models.history.coefficients import FIRST_NUMBERS, Coefficients
from models.history.daily import DayTimes
from models.history.features import PRIOR_COEFFICIENTS, Features, Surprises
from models.history.likeness import Likeness
from models.history.outlook import Basis, Outlook, RangeState
from models.history.ranges import Misses, Spread
from models.history.record import Measurements, Record
from models.history.roles import Marks, Occasion, Role, role_of
from models.history.typical import Typical

_PRACTISED_DAYS_AHEAD = (1, 3, 10, 30, 100)
_LEAST_PRACTICE_DAYS = 7
# Assumed, for what no past error can tell: a lead never practised, and a holiday never seen.
_FARTHER_AHEAD_POWER = 0.1
_NEW_HOLIDAY_WIDENING = 1.5
_SOON_DAYS = 7
_FEW_DAYS, _STALE_DAYS = 5, 90
_DRAFTS_KEPT = 1000
_SAME_HOLIDAY = list(PRIOR_COEFFICIENTS).index("same_holiday")


class _Practice:
    """Forecasts of the first `done` days at one lead. `fits[n]` is what `n` days taught."""

    def __init__(self, days: int, slots: int) -> None:
        self.done, self.misses = 0, Misses(days, slots)
        self.fits = np.empty((days + 1, len(FIRST_NUMBERS)))
        self.fits[0] = FIRST_NUMBERS
        self.tables = *self.misses.tables, self.fits[1:]

    def minutes(self, typical: Typical, features_min: Series, known: int) -> Series:
        return _with_features(typical, features_min * Coefficients(self.fits[known]).blended)


class Forecaster:
    """What it says from `known` days depends on no later day. It keeps what it has worked out."""

    def __init__(self, measurements: Measurements, roles: Sequence[Role], marks: Marks) -> None:
        self.measurements, self._roles, self._marks = measurements, roles, marks
        size = len(roles), measurements.slots
        self._likeness, self._surprises = Likeness(roles), Surprises(*size)
        self._practices = {lead: _Practice(*size) for lead in _PRACTISED_DAYS_AHEAD}
        self._draft = lru_cache(_DRAFTS_KEPT)(self._make_draft)

    def learnt(self, first: int, end: int) -> Series:
        """A row of numbers for each of these days: all that it taught, at every lead."""
        for lead in self._practices:
            self._practised(lead, end)
        return np.hstack([table[first:end].reshape(end - first, -1) for table in self._tables])

    def recall(self, days: Sequence[DayTimes], learnt: Series) -> None:
        """Take up the next days as they were saved, in place of learning them."""
        first, column = len(self.measurements.days), 0
        self.measurements.add(days)
        for table in self._tables:
            part, width = table[first : first + len(days)], table[0].size
            part[:] = learnt[:, column : column + width].reshape(part.shape)
            column += width
        for practice in self._practices.values():
            practice.done = first + len(days)

    @property
    def _tables(self) -> list[Series]:
        owners = self._surprises.tables, *(each.tables for each in self._practices.values())
        return [table for tables in owners for table in tables]

    def outlook(self, day: LocalDay, known: int) -> Outlook | None:
        """None if no known day is like it: a day off needs a day off to go by, and so on."""
        role, record = role_of(day.date, self._marks), self.measurements.record(known)
        self._practised(1, known)
        if not (record and (draft := self._draft(role, known))):
            return None
        minutes = self._practised(self._practised_lead(role, known), known).minutes(*draft, known)
        return self._ranged(record, day, role, known, draft[0], minutes)

    def outlook_from(self, day: LocalDay, chosen: Mask, *, evenly: bool) -> Outlook | None:
        """From the operator's choice among the known days, which no feature overrules."""
        known, role = len(chosen), role_of(day.date, self._marks)
        record = self.measurements.record(known)
        if not (record and (weights := 1.0 * chosen * record.measured(known)).any()):
            return None
        if not evenly:
            weights *= self._likeness.by_time(role, known)
            weights *= self._likeness.by_place_in_week(role, known)
        typical = Typical.of(record, weights)
        return self._ranged(
            record, day, role, known, typical, typical.minutes, typical.rows.tolist()
        )

    def _ranged(
        self,
        record: Record,
        day: LocalDay,
        role: Role,
        known: int,
        typical: Typical,
        minutes: Series,
        like_rows: list[int] | None = None,
    ) -> Outlook:
        lead, ahead = self._practised_lead(role, known), self._days_ahead(role, known)
        earlier = self._likeness.same_place(role, known) & record.measured(known)
        seen_rows = _mostly_measured(record, np.flatnonzero(earlier), known, typical)
        used_rows = [row for row in seen_rows if like_rows is None or row in like_rows]
        if like_rows is None:
            like_rows = typical.rows[self._likeness.same_status(role, known)[typical.rows]].tolist()
        is_special = bool(role.places) or role.occasion != Occasion.ORDINARY
        is_far_ahead = ahead > max(2 * lead, _SOON_DAYS)
        widening = (ahead / lead) ** _FARTHER_AHEAD_POWER if is_far_ahead else 1
        widening *= _NEW_HOLIDAY_WIDENING if is_special and not earlier.any() else 1
        misses = self._practised(lead, known).misses
        widths_min = misses.widths_min(Spread.around(minutes, typical), known)
        if len(like_rows) < _FEW_DAYS and ahead > _STALE_DAYS:
            widths_min[:] = np.nan
        state: RangeState = "widened" if widening > 1 else "tested"
        basis = Basis(
            like_days=tuple(self._roles[row].date for row in like_rows),
            is_far_ahead=is_far_ahead,
            same_holiday_days=len(seen_rows) if is_special else None,
            same_holiday_dates=tuple(self._roles[row].date for row in used_rows),
            range=state if np.isfinite(widths_min).any() else "withheld",
        )
        return Outlook(
            day,
            *_shown(day, typical, minutes, widths_min, widening),
            basis,
            record,
            known,
            typical,
        )

    def _days_ahead(self, role: Role, known: int) -> int:
        return max(role.date.toordinal() - int(self._likeness.ordinals[known - 1]), 1)

    def _practised_lead(self, role: Role, known: int) -> int:
        """The nearest, of those that the record is long enough to have practised."""
        ordinals, ahead = self._likeness.ordinals[:known], self._days_ahead(role, known)
        possible = [
            lead
            for lead in _PRACTISED_DAYS_AHEAD
            if (ordinals >= ordinals[0] + lead).sum() >= _LEAST_PRACTICE_DAYS
        ]
        return min(possible, key=lambda lead: abs(math.log(lead / ahead)), default=1)

    def _practised(self, lead: int, known: int) -> _Practice:
        practice, ordinals = self._practices[lead], self._likeness.ordinals
        if lead > 1:
            self._practised(1, known)
        for row in range(practice.done, known):
            then = int(np.searchsorted(ordinals, ordinals[row] - lead, side="right"))
            coefficients, record = Coefficients(practice.fits[row]), self.measurements.record(then)
            if record and (draft := self._draft(self._roles[row], then)):
                (typical, features_min), minutes = draft, practice.minutes(*draft, then)
                (actual_min,) = record.trips(np.array([row]), row + 1)
                practice.misses.note(
                    row, then, Spread.around(minutes, typical), actual_min - minutes
                )
                coefficients.learn(
                    features_min, actual_min - typical.minutes, refit=then >= _LEAST_PRACTICE_DAYS
                )
                if lead == 1:
                    self._surprises.note(row, typical, actual_min)
            practice.fits[row + 1], practice.done = coefficients.numbers, row + 1
        return practice

    def _make_draft(self, role: Role, known: int) -> tuple[Typical, Series] | None:
        likeness, record = self._likeness, self.measurements.record(known)
        measured = self.measurements.measured(known)
        if not (record and (measured & likeness.same_status(role, known)).any()):
            return None
        weights = likeness.by_time(role, known) * likeness.by_status(role, known)
        weights *= likeness.by_place_in_week(role, known) * measured
        typical = Typical.of(record, weights)
        return typical, Features(record, likeness, self._surprises, role, known, typical).table()


def _mostly_measured(record: Record, rows: Indices, known: int, typical: Typical) -> list[int]:
    """A few hours of a holiday do not tell how it goes."""
    slots = np.isfinite(record.trips(rows, known)).sum(axis=1)
    return list(rows[2 * slots >= np.isfinite(typical.minutes).sum()].tolist())


def _with_features(typical: Typical, changes_min: Series) -> Series:
    """No feature promises a trip quicker than the like days' quiet ones, or than a clear road.

    Only the same holiday makes one slower than all of them. Otherwise, after a lasting change,
    past errors would be added to a typical time that has already caught up.
    """
    least_min = np.minimum(typical.low_min, typical.clear_min)
    most_min = typical.slowest_min + np.maximum(changes_min[:, _SAME_HOLIDAY], 0)
    return np.asarray(np.clip(typical.minutes + changes_min.sum(axis=1), least_min, most_min))


def _shown(
    day: LocalDay, typical: Typical, minutes: Series, widths_min: Series, widening: float
) -> tuple[Series, Series, Series]:
    """Leaving later never arrives earlier, and no range reaches below the quickest trip lately."""
    slots, middles_min = list(day.clock_slots), day.slots.middles_min
    minutes = np.nan_to_num(minutes[slots], nan=typical.clear_min)
    minutes = (np.maximum.accumulate(middles_min + minutes) - middles_min).round(2)
    below_min, above_min = widths_min[:, slots]
    # Widening takes the same share again of what is left of the delay, so it never takes it all.
    room_min = np.maximum(minutes - typical.fastest_min, 1e-9)
    low_min = minutes - room_min * (1 - np.maximum(1 - below_min / room_min, 0) ** widening)
    return minutes, low_min.round(2), np.minimum(minutes + widening * above_min, 1440).round(2)
