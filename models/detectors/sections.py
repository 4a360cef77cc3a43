"""Each section's free speed, and its density in the bottleneck's queue."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from models.arrays import Mask, Series
from models.detectors.bottleneck import LEAST_INTERVALS, no_congestion
from models.detectors.diagram import Branches, queue_speed_kmh
from models.detectors.evidence import Estimate, Evidence, Limit
from models.detectors.robust import inner
from models.detectors.stretch import SAME_POST_KM, Stretch

# The engine needs a queue that is slower than free traffic.
_FASTEST_QUEUE = 0.9


@dataclass(frozen=True)
class SectionFit:
    station_km: float
    from_km: float
    to_km: float
    critical_speed_kmh: float | None
    free_speed_kmh: Estimate
    queue_density_vpkm: Estimate


def fit_sections(
    evidence: Evidence, stretch: Stretch, active: Mask, capacity: Limit, mainline: Limit | None
) -> Iterator[SectionFit]:
    """Eq 3 takes the queue's speed to be capacity over density.

    Where ramps make a station carry more or less than the bottleneck, its density is scaled
    likewise, so that the speed stays the measured one.
    """
    branches, km = evidence.branches, evidence.readings.km
    merge_km = (
        math.inf if stretch.merge_km is None else float(stretch.upstream_km(stretch.merge_km))
    )

    def limit_at(distance_km: float | Series) -> Limit:
        return mainline if mainline and distance_km > merge_km + SAME_POST_KM else capacity

    def queue_speeds(rows_by_station: dict[int, Mask]) -> dict[int, Estimate]:
        return {
            station: _queue_speed(
                evidence, station, rows, limit_at(stretch.upstream_km(km[station]))
            )
            for station, rows in rows_by_station.items()
            if rows.sum() >= LEAST_INTERVALS
        }

    queued = {station: evidence.queued(station, active) for station in stretch.stations.tolist()}
    speeds = queue_speeds(_within_queue(branches, queued)) or queue_speeds(queued)
    if not speeds:
        raise no_congestion("bottleneck_km")
    for station, far_km, near_km in _pieces(stretch, merge_km):
        nearest = min(speeds, key=lambda other: abs(km[other] - km[station]))
        free_kmh = float(branches.free_speed_kmh[station])
        density = limit_at(far_km).vph.value / min(speeds[nearest].value, _FASTEST_QUEUE * free_kmh)
        behind = speeds.get(station, Estimate(math.nan, 0, 0))
        critical_kmh = float(branches.critical_speed_kmh[station])
        yield SectionFit(
            station_km=float(km[station]),
            from_km=stretch.post_km(far_km),
            to_km=stretch.post_km(near_km),
            critical_speed_kmh=None if math.isnan(critical_kmh) else round(critical_kmh, 1),
            free_speed_kmh=evidence.estimate(free_kmh, branches.free[:, station]),
            queue_density_vpkm=Estimate(round(density, 1), behind.intervals, behind.days),
        )


def _pieces(stretch: Stretch, merge_km: float) -> Iterator[tuple[int, float, float]]:
    """Each station with its ends. With no station below the merge, the last serves both sides."""
    edges_km = stretch.edges_km.tolist()
    for station, far_km, near_km in zip(
        stretch.stations.tolist(), edges_km, edges_km[1:], strict=False
    ):
        if near_km + SAME_POST_KM < merge_km < far_km - SAME_POST_KM:
            yield station, far_km, merge_km
            yield station, merge_km, near_km
        elif far_km - near_km > 1e-6:
            yield station, far_km, near_km


def _within_queue(branches: Branches, queued: dict[int, Mask]) -> dict[int, Mask]:
    """Without the intervals in which the tail passed the station, since they mix two states."""
    within, before = {}, None
    for station, rows in queued.items():
        within[station] = rows & inner(branches.queued[:, station])
        if before is not None and within[station].sum() < LEAST_INTERVALS:
            within[station] = rows & branches.queued[:, before]
        before = station
    return within


def _queue_speed(evidence: Evidence, station: int, rows: Mask, limit: Limit) -> Estimate:
    flow, speed = evidence.readings.flow_vph, evidence.readings.speed_kmh
    both = np.isfinite(flow[:, station] + flow[:, limit.station])
    share = flow[both, station].sum() / max(flow[both, limit.station].sum(), 1)
    found_kmh = queue_speed_kmh(flow[rows, station], speed[rows, station], share * limit.vph.value)
    return evidence.estimate(found_kmh, rows)
