"""Forecast a date from the days before it, having first practised on each of those."""

import datetime as dt
import math
from dataclasses import dataclass, field
from functools import cache

import numpy as np

from models.arrays import Indices, Mask, Series
from models.detectors.days import LocalDay
from models.history.hints import Hints, Surprises
from models.history.likeness import Likeness
from models.history.outlook import Basis, Outlook, RangeState
from models.history.ranges import Misses, Spread
from models.history.record import Record
from models.history.roles import Marks, Occasion, Role, role_of
from models.history.trust import Trust
from models.history.typical import Typical

_PRACTISED_DAYS_AHEAD = (1, 3, 10, 30, 100)
_LEAST_PRACTICE_DAYS = 7
# Assumed, for what no past error can tell: a lead never practised, and a holiday never seen.
_FARTHER_AHEAD_POWER = 0.1
_NEW_HOLIDAY_WIDENING = 1.5
_SOON_DAYS = 7
_FEW_DAYS, _STALE_DAYS = 5, 90


@dataclass
class _Practice:
    """Forecasts of past days at one lead. `trusts[n]` is what the first `n` days taught."""

    misses: Misses
    trust: Trust = field(default_factory=Trust)
    trusts: list[Series] = field(default_factory=lambda: [Trust().in_hints])


class Forecaster:
    """What it says from `known` days depends on no later day. It keeps what it has worked out."""

    def __init__(self, record: Record, marks: Marks) -> None:
        self.record, self._marks = record, cache(marks)
        self._roles = [role_of(day.date, self._marks) for day in record.days]
        self._likeness, self._surprises = Likeness(self._roles), Surprises(record)
        self._practices: dict[int, _Practice] = {}
        self._drafts: dict[tuple[dt.date, int], tuple[Typical, Series] | None] = {}

    def outlook(self, day: LocalDay, known: int) -> Outlook | None:
        """None if no known day is like it: a day off needs a day off to go by, and so on."""
        role = role_of(day.date, self._marks)
        self._practised(1, known)
        if not (draft := self._draft(role, known)):
            return None
        lead, (typical, hints_min) = self._practised_lead(role, known), draft
        minutes = _hinted(typical, hints_min @ self._practised(lead, known).trusts[known])
        return self._ranged(day, role, known, typical, minutes)

    def outlook_from(self, day: LocalDay, chosen: Mask, *, evenly: bool) -> Outlook | None:
        """From the operator's choice among the known days, which no hint overrules."""
        known, role = len(chosen), role_of(day.date, self._marks)
        if not (weights := 1.0 * chosen * self.record.measured(known)).any():
            return None
        if not evenly:
            weights *= self._likeness.by_time(role, known)
            weights *= self._likeness.by_place_in_week(role, known)
        typical = Typical.of(self.record, weights)
        return self._ranged(day, role, known, typical, typical.minutes, typical.rows.tolist())

    def _ranged(
        self,
        day: LocalDay,
        role: Role,
        known: int,
        typical: Typical,
        minutes: Series,
        like_rows: list[int] | None = None,
    ) -> Outlook:
        lead, ahead = self._practised_lead(role, known), self._days_ahead(role, known)
        earlier = self._likeness.same_place(role, known) & self.record.measured(known)
        seen_rows = self._mostly_measured(np.flatnonzero(earlier), known, typical)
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
            like_days=tuple(self.record.days[row].date for row in like_rows),
            is_far_ahead=is_far_ahead,
            same_holiday_days=len(seen_rows) if is_special else None,
            same_holiday_dates=tuple(self.record.days[row].date for row in used_rows),
            range=state if np.isfinite(widths_min).any() else "withheld",
        )
        return Outlook(
            day,
            *_shown(day, typical, minutes, widths_min, widening),
            basis,
            self.record,
            known,
            typical,
        )

    def _mostly_measured(self, rows: Indices, known: int, typical: Typical) -> list[int]:
        """A few hours of a holiday do not tell how it goes."""
        slots = np.isfinite(self.record.trips(rows, known)).sum(axis=1)
        return list(rows[2 * slots >= np.isfinite(typical.minutes).sum()].tolist())

    def _days_ahead(self, role: Role, known: int) -> int:
        return max(role.date.toordinal() - int(self.record.ordinals[known - 1]), 1)

    def _practised_lead(self, role: Role, known: int) -> int:
        """The nearest, of those that the record is long enough to have practised."""
        ordinals, ahead = self.record.ordinals[:known], self._days_ahead(role, known)
        possible = [
            lead
            for lead in _PRACTISED_DAYS_AHEAD
            if (ordinals >= ordinals[0] + lead).sum() >= _LEAST_PRACTICE_DAYS
        ]
        return min(possible, key=lambda lead: abs(math.log(lead / ahead)), default=1)

    def _practised(self, lead: int, known: int) -> _Practice:
        record = self.record
        if lead > 1:
            self._practised(1, known)
        if lead not in self._practices:
            self._practices[lead] = _Practice(Misses(*record.trips_by_midnight_min.shape))
        practice = self._practices[lead]
        for row in range(len(practice.trusts) - 1, known):
            then = int(np.searchsorted(record.ordinals, record.ordinals[row] - lead, side="right"))
            if draft := self._draft(self._roles[row], then):
                (typical, hints_min), actual_min = draft, record.trips_by_midnight_min[row]
                minutes = _hinted(typical, hints_min @ practice.trusts[then])
                practice.misses.note(
                    row, then, Spread.around(minutes, typical), actual_min - minutes
                )
                practice.trust.learn(
                    hints_min, actual_min - typical.minutes, refit=then >= _LEAST_PRACTICE_DAYS
                )
                if lead == 1:
                    self._surprises.note(row, typical, actual_min)
            practice.trusts.append(practice.trust.in_hints)
        return practice

    def _draft(self, role: Role, known: int) -> tuple[Typical, Series] | None:
        if (role.date, known) not in self._drafts:
            likeness, measured, draft = self._likeness, self.record.measured(known), None
            if (measured & likeness.same_status(role, known)).any():
                weights = likeness.by_time(role, known) * likeness.by_status(role, known)
                weights *= likeness.by_place_in_week(role, known) * measured
                typical = Typical.of(self.record, weights)
                hints = Hints(self.record, likeness, self._surprises, role, known, typical)
                draft = typical, hints.table()
            self._drafts[role.date, known] = draft
        return self._drafts[role.date, known]


def _hinted(typical: Typical, change_min: Series) -> Series:
    """No hint promises a trip quicker than the like days' quiet ones, or than a clear road."""
    return np.maximum(typical.minutes + change_min, np.minimum(typical.low_min, typical.clear_min))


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
