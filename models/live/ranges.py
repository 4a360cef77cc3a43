"""80 % ranges of corrected trips."""

import numpy as np

from models.arrays import Series
from models.live.signs import Signs

_QUIET_SHARE = 0.05


def widths_min(
    signs: Signs,
    change_min: Series,
    parts: Series,
    widths: Series,
    day_min: Series,
    trip_min: Series,
) -> Series:
    """Below and above, for each trip and vehicle. `parts` is each trip's share of each piece."""
    delay_min = np.maximum(signs.drives.minutes + change_min - signs.clear_min, 0)
    scale_min = _QUIET_SHARE * signs.clear_min + 0.5 * delay_min
    known = signs.horizons.sum(axis=2) * signs.is_seen
    own_min = parts @ ((signs.horizons @ widths) * (scale_min * signs.is_seen)[..., None]).T
    share = parts @ (known * scale_min).T / np.maximum(parts @ scale_min.T, 1e-9)
    share *= np.minimum(parts @ (signs.drives.minutes + change_min).T / (trip_min + 1e-9), 1)
    return np.asarray(own_min + np.where(share > 0.9, 0, (1 - share) * day_min))
