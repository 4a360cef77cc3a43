"""Who meets a drop in capacity, or the queue that it leaves."""

import numpy as np

from models.arrays import Series
from models.forecast.drops import CapacityDrop
from models.forecast.traffic import Traffic
from models.forecast.trips import NOTICED_MIN, ChainForecast


def is_met(
    forecast: ChainForecast,
    drop: CapacityDrop,
    entry: str,
    exit: str,
    entering_min: Series,
    now_min: float,
) -> bool:
    """Whether any who enter at these times have it still ahead, even if it is past their exit."""
    link = forecast.chain.link(drop.bottleneck)
    if entry not in link.entries:
        return False
    traffic = forecast.bottlenecks[link.id].revised
    passing_min = forecast.arrivals(entry, link.bottleneck_km).expected(entering_min)
    passing_min = passing_min[passing_min >= max(drop.start_min, now_min)]
    exit_km = max(link.upstream_km(forecast.chain.end_km(entry, exit)), 0)
    if link in forecast.chain.passed(entry, exit) and (passing_min < drop.end_min).any():
        return True
    served_min = np.maximum.accumulate(traffic.times_min + traffic.delay_min)
    due_min = np.interp(passing_min, served_min, traffic.times_min)
    delay_min = traffic.suffered_min(due_min, link.distances_km[entry], exit_km)
    return bool((delay_min[due_min < clears_min(traffic, drop)] >= NOTICED_MIN).any())


def clears_min(traffic: Traffic, drop: CapacityDrop) -> float:
    """The vehicles that a drop held back lengthen the queue until it is first gone."""
    is_clear = (traffic.times_min >= drop.end_min) & (traffic.delay_min < NOTICED_MIN)
    return float(traffic.times_min[is_clear].min(initial=np.inf))
