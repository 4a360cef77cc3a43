"""What a spreadsheet would forecast, for comparison."""

import numpy as np
from numpy.typing import NDArray

from models.arrays import Mask, Series
from models.detectors.days import DayKind
from models.detectors.robust import quantile

_LATEST_DAYS = 60


def like_kinds(kinds: NDArray[np.str_], kind: DayKind, is_measured: Mask) -> Mask:
    """The measured days of a kind. Weekends make up for a lack of holidays."""
    like = (kinds == kind) & is_measured
    if kind == "holiday" and like.sum() < 2:
        like |= (kinds == "weekend") & is_measured
    return np.asarray(like)


def plain_median_min(minutes: Series, kinds: NDArray[np.str_], kind: DayKind) -> Series:
    """Of the same slot on the latest like days. `minutes` has a row for each earlier day."""
    like = like_kinds(kinds, kind, np.asarray(np.isfinite(minutes).any(axis=1)))
    return quantile(minutes[like][-_LATEST_DAYS:])
