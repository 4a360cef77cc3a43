"""A forecast of travel times, restated as each bottleneck's demand."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache

import numpy as np

from models.arrays import Series
from models.detectors.pieces import is_within_reach
from models.forecast import Chain, ChainDay, forecast_chain_day
from models.forecast.chain import Link
from models.forecast.demand import NEGLIGIBLE_MIN
from models.history.daily import DayTimes
from models.history.typical import Typical
from models.history.weighing import MIDDLE, band_means


class Demands:
    def __init__(self, days: Sequence[DayTimes], chain: Chain) -> None:
        self._chain = chain
        self._counted_vph = cache(
            lambda row: np.array([_hourly_flow_vph(days[row], link) for link in chain.links])
        )

    def of(self, day: ChainDay, typical: Typical) -> dict[str, Series]:
        """What the delay reveals in a queue, and outside it any counts of the like days."""
        bottlenecks = []
        table_vph = np.array([self._counted_vph(row) for row in typical.rows.tolist()])
        (by_link,) = band_means(table_vph, typical.weights, MIDDLE)
        for each, counted_vph in zip(self._chain.bottlenecks, by_link, strict=True):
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


def _hourly_flow_vph(day: DayTimes, link: Link) -> Series:
    """At the first station past the bottleneck, or else the last before it."""
    if not day.counted_vph.size or not is_within_reach(link.bottleneck_km, day.stations_km):
        return np.full(24, np.nan)
    upstream_km = [link.upstream_km(km) for km in day.stations_km.tolist()]
    station = upstream_km.index(min(upstream_km, key=lambda km: (km > 0, abs(km))))
    return day.counted_vph[:, station].astype(float)
