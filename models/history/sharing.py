"""The whole trip's forecast and range, shared out among the pieces of the road."""

import numpy as np

from models.arrays import Series
from models.detectors.robust import quantile, ratio
from models.forecast import MeasuredTimes
from models.forecast.measured import RowsWithGaps
from models.history.outlook import Outlook
from models.history.ranges import DELAY_SHARES
from models.history.typical import CLEAR_SHARE, QUIET_SHARE
from models.history.weighing import HIGH, LOW, MIDDLE, band_means, smoothed

# The pieces' errors partly cancel, so half of the road has more than half of the range.
_RANGE_EXPONENT = 0.9
_LEAST_SHARE_KEPT = 0.5


def measured_times(outlook: Outlook) -> MeasuredTimes:
    """Each piece has its own typical time, and takes the rest in proportion to its delay."""
    typical, slots = outlook.typical, list(outlook.day.clock_slots)
    pieces_min = outlook.record.pieces(typical.rows, outlook.known)
    low_min, middle_min, high_min = band_means(pieces_min, typical.weights, LOW, MIDDLE, HIGH)
    seen_min = np.apply_along_axis(smoothed, 1, np.abs([low_min, high_min] - middle_min), 30)
    clear_min = quantile(middle_min, CLEAR_SHARE)
    middle_min = np.where(np.isnan(middle_min), clear_min, middle_min)[slots]
    scale_min = np.maximum(middle_min - clear_min, 0) + QUIET_SHARE * clear_min
    rest_min = outlook.minutes - middle_min.sum(axis=1)
    minutes = middle_min + rest_min[:, None] * _shares(scale_min)
    minutes = np.maximum(minutes, _LEAST_SHARE_KEPT * np.minimum(middle_min, clear_min))
    below, above = seen_min[:, slots] + DELAY_SHARES[:, None] * scale_min
    return MeasuredTimes(
        tuple(outlook.record.posts_km.tolist()),
        tuple(map(tuple, _parts_min(outlook.minutes, minutes).tolist())),
        _with_gaps(_parts_min(outlook.minutes - outlook.low_min, below)),
        _with_gaps(_parts_min(outlook.high_min - outlook.minutes, above)),
        _RANGE_EXPONENT,
    )


def _shares(by_piece: Series) -> Series:
    return ratio(by_piece, by_piece.sum(axis=1, keepdims=True))


def _parts_min(whole_min: Series, by_piece: Series) -> Series:
    """A row for each piece. The running total is what is rounded, so the whole stays exact."""
    totals_min = (whole_min[:, None] * np.cumsum(_shares(by_piece), axis=1)).round(3)
    return np.asarray(np.diff(totals_min, axis=1, prepend=0).round(3).T)


def _with_gaps(table: Series) -> RowsWithGaps:
    return tuple(tuple(None if each != each else each for each in row) for row in table.tolist())
