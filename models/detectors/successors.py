"""One column for each place on the road, whichever stations have stood there."""

import numpy as np

from models.detectors.faulty_stations import FEW_SHARE
from models.detectors.readings import Readings

_MOVED_KM = 0.5
# Old and new may both report while the new one is tried out.
_OVERLAP_SHARE = 0.2


def joined(readings: Readings) -> Readings:
    """A station takes over the readings of one nearby that it replaced.

    One that is then left with too few readings to compare with the others' is dropped.
    """
    is_read = np.isfinite(readings.speed_kmh)
    if not is_read.any():
        return readings
    km, counts = readings.km, is_read.sum(axis=0)
    lasts = len(is_read) - is_read[::-1].argmax(axis=0)
    firsts, joint = is_read.argmax(axis=0), readings.without(~readings.present)
    for old in np.argsort(lasts, kind="stable"):
        overlaps = lasts[old] - firsts > _OVERLAP_SHARE * (lasts - firsts[old])
        is_later = (firsts > firsts[old]) & (lasts > lasts[old]) & ~overlaps
        apart_km = np.abs(km - km[old])
        # No station that outlived it may be nearer.
        new = np.where(lasts > lasts[old], apart_km, np.inf).argmin()
        if is_later[new] and apart_km[new] <= _MOVED_KM:
            rows = np.isnan(joint.speed_kmh[:, new])
            for values in (joint.speed_kmh, joint.flow_vph):
                values[rows, new] = values[rows, old]
            counts[new], counts[old] = counts[new] + counts[old], 0
    return joint.at(counts > FEW_SHARE * np.median(counts[counts > 0]))
