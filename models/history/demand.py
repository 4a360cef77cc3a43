"""A forecast of travel times, restated as each bottleneck's demand."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from models.arrays import Series
from models.detectors.days import LocalDay, day_and_hour
from models.detectors.pieces import is_within_reach
from models.detectors.readings import Readings
from models.detectors.robust import ratio
from models.forecast import Chain, ChainDay, forecast_chain_day
from models.forecast.chain import Link
from models.forecast.demand import NEGLIGIBLE_MIN
from models.history.typical import Typical
from models.history.weighing import MIDDLE, band_means


class Demands:
    """`readings` must have been checked, and `days` must hold all their times."""

    def __init__(self, readings: Readings, days: Sequence[LocalDay], chain: Chain) -> None:
        self._chain = chain
        self._counted_vph = [_hourly_flow_vph(readings, days, link) for link in chain.links]

    def of(self, day: ChainDay, typical: Typical) -> dict[str, Series]:
        """What the delay reveals in a queue, and outside it any counts of the like days."""
        bottlenecks = []
        for each, table_vph in zip(self._chain.bottlenecks, self._counted_vph, strict=True):
            (counted_vph,) = band_means(table_vph[typical.rows], typical.weights, MIDDLE)
            background = np.where(np.isfinite(counted_vph), counted_vph, each.background_vph)
            bottlenecks.append(replace(each, background_vph=tuple(background.tolist())))
        chain, slots, demands = replace(self._chain, bottlenecks=tuple(bottlenecks)), day.slots, {}
        for name, forecast in forecast_chain_day(chain, day).bottlenecks.items():
            traffic = forecast.baseline
            # A mean over the slot would hide a queue that starts within it.
            delay_min = np.interp(slots.edges_min, traffic.times_min, traffic.delay_min)
            queued_vph = chain.link(name).capacity_vph * (
                1 + np.diff(delay_min) / slots.lengths_min
            )
            demands[name] = np.where(
                delay_min[1:] > NEGLIGIBLE_MIN, queued_vph, traffic.demand_vph()
            )
        return demands


def _hourly_flow_vph(readings: Readings, days: Sequence[LocalDay], link: Link) -> Series:
    """By day and hour, at the first station past the bottleneck, or else the last before it."""
    if not is_within_reach(link.bottleneck_km, readings.km):
        return np.full((len(days), 24), np.nan)
    upstream_km = [link.upstream_km(km) for km in readings.km.tolist()]
    station = upstream_km.index(min(upstream_km, key=lambda km: (km > 0, abs(km))))
    flow_vph = readings.flow_vph[:, station]
    known = np.isfinite(flow_vph)
    day, hour = day_and_hour(days, readings.starts_min[known])
    totals, counts = (
        np.bincount(24 * day + hour, weights, 24 * len(days)).astype(float)
        for weights in (flow_vph[known], None)
    )
    return ratio(totals, counts).reshape(-1, 24)
