"""Each section's free speed, and its density in the queue of the bottleneck that it leads to."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from models.arrays import Mask
from models.detectors.bottleneck import Neck
from models.detectors.diagram import queue_speed_kmh
from models.detectors.evidence import LEAST_INTERVALS, Estimate, Evidence, Limit
from models.detectors.robust import inner
from models.detectors.stretch import SAME_POST_KM

# The engine needs a queue that is slower than free traffic.
_FASTEST_QUEUE = 0.9
ASSUMED_QUEUE_SPEED = 0.35
"""As a share of the free speed, on a road that has seen no queue."""
_SLOWEST_KMH = 5


@dataclass(frozen=True)
class SectionFit:
    station_km: float
    from_km: float
    to_km: float
    critical_speed_kmh: float | None
    free_speed_kmh: Estimate
    queue_density_vpkm: Estimate


def least_density_vpkm(capacity_vph: float, free_speed_kmh: float) -> float:
    return capacity_vph / (_FASTEST_QUEUE * free_speed_kmh)


def fit_sections(evidence: Evidence, necks: Sequence[Neck], sign: int) -> Iterator[SectionFit]:
    """From the first station to the last. Eq 3 takes the queue's speed to be capacity over density.

    Where ramps make a station carry more or less than the bottleneck, its density is scaled
    likewise, so that the speed stays the measured one. Without flows it follows the same way.
    """
    branches, km = evidence.branches, evidence.readings.km.tolist()

    def ahead(post_km: float) -> Sequence[Neck]:
        return [n for n in necks if sign * (n.fit.km - post_km) > -SAME_POST_KM / 10] or necks[-1:]

    def limit(neck: Neck, post_km: float) -> Limit:
        merge_km = neck.fit.merge_km
        is_above = merge_km is not None and sign * (merge_km - post_km) > SAME_POST_KM / 10
        return neck.mainline if neck.mainline and is_above else neck.capacity

    def queue_speeds(rows_by_station: dict[int, Mask]) -> dict[int, Estimate]:
        return {
            at: _queue_speed(evidence, at, rows, limit(ahead(km[at])[0], km[at]))
            for at, rows in rows_by_station.items()
            if rows.sum() >= LEAST_INTERVALS
        }

    queued = {at: evidence.queued(at, ahead(km[at])[0].active) for at in range(len(km))[::sign]}
    speeds = queue_speeds(_within_queue(branches.queued, queued)) or queue_speeds(queued)
    for station, from_km, to_km in _pieces(km[::sign], necks, sign):
        at, middle_km = km.index(station), (from_km + to_km) / 2
        free_kmh = max(float(branches.free_speed_kmh[at]), _SLOWEST_KMH)
        own, *later = ahead(middle_km)
        # Of the stations that saw a queue, those that lead to the same bottleneck come first.
        nearest = min(
            speeds, key=lambda n: (ahead(km[n])[0] is not own, abs(km[n] - station)), default=None
        )
        speed_kmh = ASSUMED_QUEUE_SPEED * free_kmh if nearest is None else speeds[nearest].value
        # The queues of later bottlenecks may reach back to here.
        most_vph = max(limit(neck, middle_km).vph.value for neck in (own, *later))
        density = max(
            limit(own, middle_km).vph.value / max(speed_kmh, _SLOWEST_KMH),
            least_density_vpkm(most_vph, free_kmh),
        )
        behind = speeds.get(at, Estimate(math.nan, 0, 0))
        critical_kmh = float(branches.critical_speed_kmh[at])
        yield SectionFit(
            station_km=station,
            from_km=from_km,
            to_km=to_km,
            critical_speed_kmh=None if math.isnan(critical_kmh) else round(critical_kmh, 1),
            free_speed_kmh=evidence.estimate(free_kmh, branches.free[:, at]),
            queue_density_vpkm=Estimate(round(density, 1), behind.intervals, behind.days),
        )


def _pieces(
    stations_km: list[float], necks: Sequence[Neck], sign: int
) -> Iterator[tuple[float, float, float]]:
    """Each station with its ends, which are halfway to the next or at a bottleneck or merge.

    A station at a bottleneck serves the road before it, and one at a merge the road after it.
    """
    heads = [sign * neck.fit.km for neck in necks]
    merges = [sign * neck.fit.merge_km for neck in necks if neck.fit.merge_km is not None]
    along = [sign * km for km in stations_km]
    edges = {along[0], along[-1], *heads, *merges}
    for before, after in pairwise(along):
        cuts = [before <= km < after for km in heads] + [before < km <= after for km in merges]
        if not any(cuts):
            edges.add(round((before + after) / 2, 4))
    ordered = sorted(edges)
    ordered = [km for km, after in pairwise([*ordered, math.inf]) if after - km >= 0.0011]
    for start, end in pairwise([along[0], *ordered[1:]]):
        reached = [km for km in along if km < end or (km == end and km not in merges)]
        yield sign * reached[-1], sign * start + 0.0, sign * end + 0.0


def _within_queue(is_queued: Mask, queued: dict[int, Mask]) -> dict[int, Mask]:
    """Without the intervals in which the tail passed the station, since they mix two states."""
    within, before = {}, None
    for station, rows in queued.items():
        within[station] = rows & inner(is_queued[:, station])
        if before is not None and within[station].sum() < LEAST_INTERVALS:
            within[station] = rows & is_queued[:, before]
        before = station
    return within


def _queue_speed(evidence: Evidence, station: int, rows: Mask, limit: Limit) -> Estimate:
    flow, speed = evidence.readings.flow_vph, evidence.readings.speed_kmh[:, station]
    counted = rows & (flow[:, station] > 0)
    if limit.station is None or counted.sum() < LEAST_INTERVALS:
        return evidence.usual(speed, rows)
    both = np.isfinite(flow[:, station] + flow[:, limit.station])
    share = flow[both, station].sum() / max(flow[both, limit.station].sum(), 1)
    found_kmh = queue_speed_kmh(flow[counted, station], speed[counted], share * limit.vph.value)
    return evidence.estimate(found_kmh, counted)
