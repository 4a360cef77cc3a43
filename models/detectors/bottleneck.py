"""A bottleneck's capacity, background and through share: counted, else given, else assumed."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from models.arrays import Mask
from models.detectors.evidence import LEAST_INTERVALS, Estimate, Evidence, Limit
from models.detectors.heads import head_stands
from models.detectors.places import Place
from models.detectors.robust import median, quantile, settled
from models.detectors.stretch import SAME_POST_KM, Stretch
from models.errors import InputError
from models.forecast.chain import THROUGH_SHARE

Source = Literal["counted", "given", "assumed"]

ASSUMED_CAPACITY_VPH = 5400
"""Three lanes of 1,800 vehicles an hour."""
ASSUMED_MAINLINE_SHARE = 0.75
_LEAST_DISCHARGE = 0.7
# Demand on a day without a queue, in per cent of capacity, for each hour.
_ASSUMED_BACKGROUND = (
    *(15, 10, 10, 10, 15, 25, 50, 75, 80, 75, 70, 70),
    *(70, 70, 70, 75, 80, 80, 75, 60, 50, 40, 30, 20),
)


@dataclass(frozen=True)
class BottleneckFit:
    """`queue_days` had a queue of its own. `assumed` names the figures that nobody measured."""

    km: float
    queue_days: int
    capacity_vph: Estimate
    capacity_source: Source
    background_vph: tuple[Estimate, ...]
    through_share: Estimate
    merge_km: float | None
    mainline_capacity_vph: Estimate | None
    assumed: tuple[str, ...]


@dataclass(frozen=True, eq=False)
class Neck:
    """A fit, with the rows in which its queue stood and the stations that counted for it."""

    place: Place
    fit: BottleneckFit
    active: Mask
    capacity: Limit
    mainline: Limit | None


def no_congestion(field: str = "") -> InputError:
    return InputError(
        "Capacity cannot be estimated, because the data show no congestion before the "
        "bottleneck. Add days with a queue.",
        field=field,
    )


def fit_bottleneck(
    evidence: Evidence,
    stretch: Stretch,
    place: Place,
    before: Neck | None,
    given_vph: float | None,
    *,
    recurs: bool,
) -> Neck:
    active, counters = _discharge(evidence, stretch)
    active &= recurs
    capacity, source = _capacity(evidence, counters, active, place, given_vph)
    known, assumed = place.known, ["capacity_vph"] if source == "assumed" else []

    is_clear = ~np.asarray(evidence.branches.queued[:, stretch.stations[-2:]].any(axis=1))
    background = _background(evidence, [capacity.station, *counters], is_clear)
    if not background and known and known.gives("background_vph"):
        background = tuple(Estimate(vph, 0, 0) for vph in known.bottleneck.background_vph)
    elif not background:
        per_cent = capacity.vph.value / 100
        background = tuple(Estimate(round(per_cent * n), 0, 0) for n in _ASSUMED_BACKGROUND)
        assumed.append("background_vph")

    through = _through_share(evidence, stretch, before, capacity)
    if not through and known and known.gives("through_share"):
        through = Estimate(known.bottleneck.through_share, 0, 0)
    elif not through:
        through = Estimate(THROUGH_SHARE, 0, 0)
        assumed += ["through_share"] if before else []

    mainline = _mainline(evidence, stretch, place, active, capacity)
    fit = BottleneckFit(
        km=place.km,
        queue_days=evidence.estimate(0, active).days,
        capacity_vph=capacity.vph,
        capacity_source=source,
        background_vph=background,
        through_share=through,
        merge_km=place.merge_km,
        mainline_capacity_vph=mainline.vph if mainline else None,
        assumed=tuple(assumed),
    )
    return Neck(place, fit, active, capacity, mainline)


def _discharge(evidence: Evidence, stretch: Stretch) -> tuple[Mask, list[int]]:
    """When a queue fed the bottleneck, and the stations that may count what passed, best first."""
    queued, order = evidence.branches.queued[:, stretch.order], stretch.order.tolist()
    head = len(stretch.stations) - 1
    # A station at the bottleneck itself sees traffic that is already getting away.
    if head and queued[:, head].sum() < queued[:, head - 1].sum() / 2:
        head -= 1
    ahead = order[head + 1] if head + 1 < len(order) else None
    # A queue from further on holds the flow below what this bottleneck could pass.
    active = head_stands(evidence, order[head], ahead)
    if active.sum() < LEAST_INTERVALS:
        active = queued[:, head]
    near = (head + 1, head, head + 2, head - 1)
    active = settled(active, LEAST_INTERVALS) & (active.sum() >= LEAST_INTERVALS)
    return active, [order[at] for at in near if 0 <= at < len(order)]


def _capacity(
    evidence: Evidence, counters: list[int], active: Mask, place: Place, given_vph: float | None
) -> tuple[Limit, Source]:
    flow_vph = evidence.readings.flow_vph
    limits = [
        Limit(at, evidence.usual(flow_vph[:, at], active & (flow_vph[:, at] > 0)))
        for at in counters
    ]
    if counted := [each for each in limits if each.vph.intervals >= LEAST_INTERVALS]:
        # A queue discharges near the most that the road carries. Far less is a miscount.
        least_vph = _LEAST_DISCHARGE * median(quantile(flow_vph[:, counters], 0.95))
        plausible = (each for each in counted if each.vph.value >= least_vph)
        return next(plausible, counted[0]), "counted"
    if not given_vph and place.known and place.known.gives("capacity_vph"):
        given_vph = place.known.bottleneck.capacity_vph
    if given_vph:
        return Limit(None, Estimate(given_vph, 0, 0)), "given"
    # What passed without a queue, here or elsewhere on the road, is better than a round number.
    for stations in (counters, slice(None)):
        if (most_vph := float(quantile(flow_vph[:, stations].ravel(), 0.995))) > 100:
            return Limit(None, Estimate(round(most_vph, -1), 0, 0)), "assumed"
    return Limit(None, Estimate(ASSUMED_CAPACITY_VPH, 0, 0)), "assumed"


def _background(
    evidence: Evidence, counters: Sequence[int | None], is_clear: Mask
) -> tuple[Estimate, ...]:
    """An hour that was never measured without a queue lies between its neighbours."""
    for station in (each for each in counters if each is not None):
        hours = [evidence.flow(station, is_clear & (evidence.hour_of_row == n)) for n in range(24)]
        if known := [hour for hour, estimate in enumerate(hours) if estimate.intervals]:
            values = np.interp(range(24), known, [hours[hour].value for hour in known], period=24)
            filled = zip(hours, values.tolist(), strict=True)
            return tuple(replace(hour, value=round(vph)) for hour, vph in filled)
    return ()


def _through_share(
    evidence: Evidence, stretch: Stretch, before: Neck | None, capacity: Limit
) -> Estimate | None:
    """No more can come through than the emptiest station on the way counts."""
    if not before or before.capacity.station is None or capacity.station is None:
        return None
    order, flow_vph = stretch.order.tolist(), evidence.readings.flow_vph
    left_vph, shares = flow_vph[:, before.capacity.station], []
    for station in order[order.index(before.capacity.station) + 1 : len(stretch.stations)]:
        both = (left_vph > 0) & np.isfinite(flow_vph[:, station])
        if both.sum() >= LEAST_INTERVALS:
            share = min(float(flow_vph[both, station].sum() / left_vph[both].sum()), 1)
            shares.append(replace(evidence.estimate(share, both), value=round(share, 2)))
    return min(shares, key=lambda share: share.value, default=None)


def _mainline(
    evidence: Evidence, stretch: Stretch, place: Place, active: Mask, capacity: Limit
) -> Limit | None:
    """What passes the last station above the merge while the queue reaches beyond it."""
    if place.merge_km is None:
        return None
    distances_km = stretch.upstream_km(stretch.km)
    above = distances_km[stretch.order] > stretch.upstream_km(place.merge_km) + SAME_POST_KM
    station = int(stretch.order[above][-1])
    if capacity.station is not None and evidence.readings.has_flow[station]:
        found = evidence.flow(station, evidence.queued(station, active))
        if found.intervals >= LEAST_INTERVALS and found.value > 0:
            return Limit(station, replace(found, value=min(found.value, capacity.vph.value)))
        if place.kept_mainline_share is None:
            raise InputError(
                "The mainline's capacity cannot be estimated, "
                "because no queue reached past the merge.",
                field="merge_km",
            )
    share = place.kept_mainline_share or ASSUMED_MAINLINE_SHARE
    return Limit(
        None, Estimate(min(round(share * capacity.vph.value, 1), capacity.vph.value), 0, 0)
    )
