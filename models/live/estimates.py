"""Corrected times and 80 % ranges. Drivers' forecasts, learning and the hindcast all come here."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from models.arrays import Mask, Series
from models.forecast import Slots
from models.live.coefficients import Coefficients
from models.live.features import FADED_AFTER_MIN, Features

_TINY = 1e-9
# Errors along a road partly cancel, so a part of it has more than its share of the range.
_PART_EXPONENT = -0.25
# Assumed, for a forecast that has no range: below and above, as shares of clear time and delay.
_ASSUMED_OF_CLEAR, _ASSUMED_OF_DELAY = np.array([[0.04, 0.1], [0.7, 0.8]])[:, :, None, None]
_OWN_RANGE_FOR_MIN, _OWN_RANGE_SEEN_SHARE = 75, 0.8


@dataclass(frozen=True, eq=False)
class Estimate:
    """Tables have a row for each trip and a column for each vehicle.

    `parts` is each trip's share of each piece. `day_factors` give the low and the high end of the
    range around `day_min`, and are NaN where there is none. `ahead_min` is from the observation to
    each vehicle's entering.
    """

    features: Features
    coefficients: Coefficients
    parts: Series
    day_min: Series
    day_factors: Series
    ahead_min: Series

    @cached_property
    def pieces_min(self) -> Series:
        """A row for each vehicle."""
        features, weights = self.features, np.array([*self.coefficients.weights.values()])
        table_min = np.stack(
            [features.minutes[name] for name in self.coefficients.weights], axis=-1
        )
        change_min = ((table_min @ weights) * features.horizons).sum(axis=2)
        return np.asarray(np.maximum(features.drives.minutes + change_min, features.least_min))

    @cached_property
    def minutes(self) -> Series:
        change_min = self._total(self.pieces_min - self.features.drives.minutes)
        # An entry's own forecast may be quicker than that of those who came from farther up.
        least_min = np.minimum(self.day_min, self._total(self.features.least_min))
        return np.maximum(self.day_min + change_min, least_min)

    @cached_property
    def factors(self) -> Series:
        """Those that give the low and the high end of the range."""
        is_near = self.ahead_min <= _OWN_RANGE_FOR_MIN
        seen_min = self._total(self.features.drives.minutes * self.features.is_seen)
        has_own = is_near & (seen_min >= _OWN_RANGE_SEEN_SHARE * self.day_min)
        has_range = has_own | np.isfinite(self.day_factors)
        shares = np.where(has_range, self.widths_min / (self.minutes + _TINY), np.nan)
        least = self._total(self.features.least_min) / (self.minutes + _TINY)
        return np.array([np.maximum(1 - shares[0], np.minimum(0.9 * least, 1)), 1 + shares[1]])

    @cached_property
    def widths_min(self) -> Series:
        """Below and above. What the observation does not cover keeps the day's range."""
        unknown = 1 - self._horizons.sum(axis=0)
        return np.asarray(self.width_terms_min.sum(axis=(0, 2)) + unknown * self._day_widths_min)

    @cached_property
    def width_terms_min(self) -> Series:
        """The first axes are those of the coefficients' widths: doubts, sides and horizons."""
        features, clear_min = self.features, self._clear_min
        part = (clear_min / features.clear_min.sum() + _TINY) ** _PART_EXPONENT
        doubts_min = {
            "clear": part * clear_min,
            "delay": part * self._total(np.maximum(self.pieces_min - features.clear_min, 0)),
            "change": part * self._total(np.abs(self.pieces_min - features.drives.minutes)),
            "day": self._day_widths_min[:, None],
        }
        return np.array(
            [
                np.array(widths)[..., None, None] * self._horizons * doubts_min[name]
                for name, widths in self.coefficients.widths.items()
            ]
        )

    @cached_property
    def _horizons(self) -> Series:
        """How each trip's time is shared among them."""
        by_horizon_min = self.parts @ (self.features.horizons * self.pieces_min[..., None]).T
        whole_min = np.maximum(self.minutes, self._total(self.pieces_min))
        return np.asarray(by_horizon_min / (whole_min + _TINY))

    @cached_property
    def _day_widths_min(self) -> Series:
        delay_min = self._total(self.features.drives.minutes) - self._clear_min
        clear_min = np.maximum(self.day_min - delay_min, 0)
        assumed_min = _ASSUMED_OF_CLEAR * clear_min + _ASSUMED_OF_DELAY * delay_min
        widths_min = np.abs(self.day_factors - 1) * self.day_min
        return np.where(np.isnan(widths_min), assumed_min, widths_min)

    @cached_property
    def _clear_min(self) -> Series:
        return self._total(self.features.clear_min[None])

    def _total(self, by_piece: Series) -> Series:
        return self.parts @ by_piece.T


def live_slots(slots: Slots, until_min: Series | float) -> Mask:
    """Those that an observation corrects, along a last axis. `until_min` counts from midnight."""
    ahead_min = slots.middles_min - np.asarray(until_min)[..., None]
    return np.asarray((ahead_min > -slots.lengths_min / 2) & (ahead_min < FADED_AFTER_MIN))


def in_order(slots: Slots, minutes: Series, is_live: Mask) -> Series:
    """Leaving later never arrives earlier. A slot that is over gives way to those that are not."""
    arrivals_min = slots.middles_min + minutes
    first_min = np.where(is_live, arrivals_min, np.inf)
    first_min = np.take_along_axis(first_min, np.isfinite(first_min).argmax(-1)[..., None], -1)
    is_over = ~np.logical_or.accumulate(is_live, axis=-1)
    arrivals_min = np.where(is_over, np.minimum(arrivals_min, first_min), arrivals_min)
    return np.asarray(np.maximum.accumulate(arrivals_min, axis=-1) - slots.middles_min)
