"""A corridor from detector readings (Akahane and Katoh, section 2-2)."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from models.arrays import Mask
from models.detectors.bottleneck import (
    LEAST_INTERVALS,
    find_bottleneck_km,
    find_discharge,
    no_congestion,
)
from models.detectors.days import LocalDay, day_and_hour
from models.detectors.diagram import Branches, split_branches
from models.detectors.direction import find_direction
from models.detectors.evidence import Estimate, Evidence, Limit
from models.detectors.readings import Direction, Readings
from models.detectors.sections import SectionFit, fit_sections
from models.detectors.stretch import SAME_POST_KM, Stretch
from models.errors import InputError, Message
from models.forecast import Corridor, Interchange, Merge, Section

_FEW_DAYS = 3


@dataclass(frozen=True)
class Layout:
    """What the operator knows better than the data."""

    direction: Direction | None = None
    bottleneck_km: float | None = None
    merge_km: float | None = None


@dataclass(frozen=True, eq=False)
class Calibration:
    """The corridor's interchanges are its ends, "start" and "end", and any "merge"."""

    corridor: Corridor
    direction: Direction
    direction_reason: Message
    capacity_vph: Estimate
    mainline_capacity_vph: Estimate | None
    sections: tuple[SectionFit, ...]
    background_vph: tuple[Estimate, ...]
    warnings: tuple[Message, ...]


def calibrate(readings: Readings, days: Sequence[LocalDay], layout: Layout) -> Calibration:
    """`readings` must have been checked, and `days` must hold all their times."""
    if len(readings.km) < 2:
        raise InputError("At least two sound stations are needed.")
    branches = split_branches(readings)
    if not branches.queued.any():
        raise no_congestion()
    direction, reason = (
        (layout.direction, Message("As given."))
        if layout.direction
        else find_direction(readings, branches)
    )
    km = layout.bottleneck_km
    km = find_bottleneck_km(readings, branches, direction) if km is None else round(km, 3)
    stretch = Stretch(readings.km, direction, km, layout.merge_km and round(layout.merge_km, 3))

    day_of_row, hour_of_row = day_and_hour(days, readings.starts_min)
    evidence = Evidence(readings, branches, day_of_row)
    discharge = find_discharge(readings, branches, stretch)
    capacity = Limit(discharge.station, evidence.flow(discharge.station, discharge.active))
    mainline = _mainline(evidence, stretch, discharge.active, capacity)
    sections = tuple(fit_sections(evidence, stretch, discharge.active, capacity, mainline))
    is_clear = ~branches.queued[:, stretch.stations[-2:]].any(axis=1)
    background = _filled(
        [evidence.flow(capacity.station, is_clear & (hour_of_row == hour)) for hour in range(24)]
    )
    corridor = _corridor(stretch, capacity, mainline, sections, background)
    warnings = [
        *_doubts_of_direction(readings, branches, layout.direction),
        *_warnings(stretch, capacity.vph, sections, background),
        *_ceiling(corridor, sections),
    ]
    return Calibration(
        corridor=corridor,
        direction=direction,
        direction_reason=reason,
        capacity_vph=capacity.vph,
        mainline_capacity_vph=mainline.vph if mainline else None,
        sections=sections,
        background_vph=background,
        warnings=tuple(warnings),
    )


def _mainline(evidence: Evidence, stretch: Stretch, active: Mask, capacity: Limit) -> Limit | None:
    """What passes the last station above the merge while the queue reaches beyond it."""
    if stretch.merge_km is None:
        return None
    merge_km = float(stretch.upstream_km(stretch.merge_km))
    distances_km = stretch.upstream_km(stretch.km[stretch.stations])
    above = stretch.stations[distances_km > merge_km + SAME_POST_KM].tolist()
    if merge_km < SAME_POST_KM or not above:
        raise InputError(
            "The merge must lie between the first sound station and the bottleneck.",
            field="merge_km",
        )
    found = evidence.flow(above[-1], evidence.queued(above[-1], active))
    if found.intervals < LEAST_INTERVALS:
        raise InputError(
            "The mainline's capacity cannot be estimated, because no queue reached past the merge.",
            field="merge_km",
        )
    return Limit(above[-1], replace(found, value=min(found.value, capacity.vph.value)))


def _filled(hours: list[Estimate]) -> tuple[Estimate, ...]:
    """An hour that was never measured without a queue lies between its neighbours."""
    known = [hour for hour, estimate in enumerate(hours) if estimate.intervals]
    if not known:
        raise InputError("The data have no time without a queue. Add some from a clear road.")
    values = np.interp(range(24), known, [hours[hour].value for hour in known], period=24)
    return tuple(replace(e, value=round(v)) for e, v in zip(hours, values.tolist(), strict=True))


def _corridor(
    stretch: Stretch,
    capacity: Limit,
    mainline: Limit | None,
    sections: Sequence[SectionFit],
    background: Sequence[Estimate],
) -> Corridor:
    end_km = stretch.post_km(min(float(stretch.upstream_km(stretch.km).min()), 0))
    stops, merge = [Interchange("start", sections[0].from_km), Interchange("end", end_km)], None
    if mainline and stretch.merge_km is not None:
        merge = Merge(stretch.merge_km, mainline.vph.value)
        stops.insert(1, Interchange("merge", merge.km))
    return Corridor(
        bottleneck_km=stretch.bottleneck_km,
        capacity_vph=capacity.vph.value,
        sections=tuple(
            Section(fit.from_km, fit.to_km, fit.free_speed_kmh.value, fit.queue_density_vpkm.value)
            for fit in sections
        ),
        interchanges=tuple(stops),
        background_vph=tuple(hour.value for hour in background),
        merge=merge,
    )


def _doubts_of_direction(
    readings: Readings, branches: Branches, given: Direction | None
) -> Iterator[Message]:
    with suppress(InputError):
        if given and find_direction(readings, branches)[0] != given:
            yield Message("The data suggest that the traffic goes the other way.")


def _ceiling(corridor: Corridor, sections: Sequence[SectionFit]) -> Iterator[Message]:
    if sections[0].queue_density_vpkm.intervals:
        length_km = corridor.length_km
        yield Message(
            "Queues reach the first station. No forecast can exceed %(minutes).1f min, which the "
            "stretch takes when all of it queues as it usually does.",
            minutes=float(corridor.free_flow_min(length_km) + corridor.delay_min(length_km)),
        )


def _warnings(
    stretch: Stretch,
    capacity: Estimate,
    sections: Sequence[SectionFit],
    background: Sequence[Estimate],
) -> Iterator[Message]:
    if len(stretch.stations) == len(stretch.km):
        yield Message("No station lies beyond the bottleneck, so its head may be further on.")
    if capacity.days < _FEW_DAYS:
        yield Message("The capacity rests on fewer than three days, so an incident could sway it.")
    if any(not fit.queue_density_vpkm.intervals for fit in sections):
        yield Message(
            "Sections that no queue reached are assumed to queue "
            "like the nearest one that was reached."
        )
    if any(not hour.intervals for hour in background):
        yield Message("The background of hours without data is assumed from the hours around them.")
