"""Array types shared by the models."""

import numpy as np
from numpy.typing import NDArray

Series = NDArray[np.float64]
Indices = NDArray[np.intp]
Mask = NDArray[np.bool_]


def running_total(per_step: Series) -> Series:
    """Totals at the edges of the steps, starting from zero."""
    total = np.zeros(len(per_step) + 1)
    np.cumsum(per_step, out=total[1:])
    return total
