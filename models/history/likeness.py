"""How much each past day counts towards a date's forecast."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from models.arrays import Indices, Mask, Series
from models.history.roles import Occasion, Role

# What is left of a day's weight for each way in which it differs.
_OTHER_STATUS, _OFF_FOR_A_BRIDGE = 0.01, 0.5
_OTHER_WEEKDAY = 0.5
_OTHER_PERIOD = 0.3
# For a working day, then for a day off.
_OTHER_DAY_BEFORE = (0.6, 0.3)
_OTHER_DAY_AFTER = (0.2, 0.3)

_HALF_WEIGHT_DAYS = 14
_YEAR_DAYS = 365.25
_SEASON_DAYS, _SEASON_WEIGHT = 14, 0.4


class Likeness:
    """Each method gives a value for each of the first `known` days."""

    def __init__(self, roles: Sequence[Role]) -> None:
        self.ordinals: Indices = np.array([role.date.toordinal() for role in roles], dtype=np.intp)
        self.occasions: Indices = np.array([role.occasion for role in roles], dtype=np.intp)
        self._is_off, self._follows_off, self._precedes_off = (
            np.array(
                [(role.is_off, role.follows_off, role.precedes_off) for role in roles], dtype=bool
            )
            .reshape(-1, 3)
            .T
        )
        self._rows_in = defaultdict[tuple[str | int, ...], list[int]](list)
        for row, role in enumerate(roles):
            for key in (role.periods, *role.places):
                self._rows_in[key].append(row)

    def ages_days(self, role: Role, known: int) -> Indices:
        return role.date.toordinal() - self.ordinals[:known]

    def same_status(self, role: Role, known: int) -> Mask:
        """Days off for a day off, and working days for a working day."""
        return np.asarray(self._is_off[:known] == role.is_off)

    def same_period(self, role: Role, known: int) -> Mask:
        return self._marked(self._rows_in.get(role.periods, []), known)

    def same_place(self, role: Role, known: int) -> Mask:
        """The same day of the same holiday or period, in earlier years."""
        rows = [row for place in role.places for row in self._rows_in.get(place, [])]
        # A holiday and the day on which it is observed share a name.
        is_past_year = self.ages_days(role, known) > _YEAR_DAYS / 2
        return self._marked(rows, known) & self.same_status(role, known) & is_past_year

    def by_time(self, role: Role, known: int) -> Series:
        """Weights fall with age, and rise again around the same date in earlier years."""
        ages = self.ages_days(role, known)
        apart_days = (ages + _YEAR_DAYS / 2) % _YEAR_DAYS - _YEAR_DAYS / 2
        in_season = np.exp(-0.5 * (apart_days / _SEASON_DAYS) ** 2) * (ages > _YEAR_DAYS / 2)
        recency = _HALF_WEIGHT_DAYS / (_HALF_WEIGHT_DAYS + ages - ages[-1])
        return np.asarray(recency + _SEASON_WEIGHT * in_season)

    def by_status(self, role: Role, known: int) -> Series:
        other = _OFF_FOR_A_BRIDGE if role.occasion == Occasion.BRIDGE else _OTHER_STATUS
        status = np.where(self.same_status(role, known), 1, other)
        return np.asarray(status * np.where(self.same_period(role, known), 1, _OTHER_PERIOD))

    def by_place_in_week(self, role: Role, known: int) -> Series:
        """So a working day before a day off is like a Friday, and one after it like a Monday."""
        differences = (
            (self.ages_days(role, known) % 7 != 0, _OTHER_WEEKDAY),
            (self._follows_off[:known] != role.follows_off, _OTHER_DAY_BEFORE[role.is_off]),
            (self._precedes_off[:known] != role.precedes_off, _OTHER_DAY_AFTER[role.is_off]),
        )
        return np.asarray(np.prod([np.where(differs, left, 1) for differs, left in differences], 0))

    def _marked(self, rows: list[int], known: int) -> Mask:
        mask = np.zeros(len(self.ordinals), dtype=bool)
        mask[rows] = True
        return mask[:known]
