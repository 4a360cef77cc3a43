"""A corridor from detector readings (Akahane and Katoh, section 2-2)."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field

from models.detectors import doubts
from models.detectors.bottleneck import BottleneckFit, Neck, fit_bottleneck, no_congestion
from models.detectors.days import LocalDay, day_and_hour
from models.detectors.diagram import split_branches
from models.detectors.direction import find_direction
from models.detectors.evidence import Evidence
from models.detectors.heads import find_heads
from models.detectors.places import Known, recognised, with_merges
from models.detectors.readings import Direction, Readings
from models.detectors.sections import SectionFit, fit_sections
from models.detectors.stretch import Stretch
from models.errors import InputError, Message
from models.forecast import Approach, Interchange, Merge, Section


@dataclass(frozen=True)
class Layout:
    """What the operator knows better than the data.

    A `bottleneck_km` is the road's only bottleneck. `capacity_vph` serves where none is counted.
    """

    direction: Direction | None = None
    bottleneck_km: float | None = None
    merge_km: float | None = None
    capacity_vph: float | None = None


@dataclass(frozen=True, eq=False)
class Calibration:
    """`corridor` has only the last of the `bottlenecks`.

    The corridor's interchanges are its ends, "start" and "end", and any "merge".
    """

    corridor: Approach
    direction: Direction
    direction_reason: Message
    sections: tuple[SectionFit, ...]
    warnings: tuple[Message, ...]
    bottlenecks: tuple[BottleneckFit, ...] = ()
    found_again: dict[float, str] = field(default_factory=dict)
    """By its post, the id of each bottleneck that was known before."""


def calibrate_road(
    readings: Readings,
    days: Sequence[LocalDay],
    layout: Layout,
    known: Sequence[Known] = (),
    *,
    needs_queue: bool = False,
) -> Calibration:
    """The whole road, with each bottleneck that recurs.

    `readings` must have been checked, and `days` must hold all their times.
    With `needs_queue`, a road that has flows and no queue is refused, since it shows no capacity.
    """
    if len(readings.km) < 2 or readings.km[-1] - readings.km[0] < 0.05:
        raise InputError("At least two sound stations are needed.")
    evidence = Evidence(
        readings, split_branches(readings), *day_and_hour(days, readings.starts_min)
    )
    needs_queue = needs_queue and bool(readings.has_flow.any()) and not layout.capacity_vph
    if needs_queue and not evidence.branches.queued.any():
        raise no_congestion()
    direction, reason = (
        (layout.direction, Message("As given."))
        if layout.direction
        else find_direction(readings, evidence.branches)
    )
    sign = 1 if direction == "increasing" else -1
    start_km, end_km = readings.km[::sign][[0, -1]].tolist()
    warnings = list(_doubts_of_direction(evidence, layout.direction))

    is_given = layout.bottleneck_km is not None
    heads = [] if is_given else find_heads(evidence, direction)
    posts_km = [head.km for head in heads if head.recurs]
    if layout.bottleneck_km is not None:
        posts_km = [round(layout.bottleneck_km, 3)]
    # Quiet days are no reason to move the bottlenecks that a corridor has.
    kept_km = [k.bottleneck.km for k in known if sign * (k.bottleneck.km - start_km) > 0.05]
    if not posts_km:
        warnings += doubts.no_recurring_queue(heads, are_kept=kept_km not in ([], [end_km]))
    places = recognised(posts_km or kept_km or [end_km], known, readings.km, are_exact=is_given)

    necks: list[Neck] = []
    for place in with_merges(places, layout.merge_km, known, start_km, sign):
        stretch, before = Stretch(readings.km, direction, place.km), necks[-1] if necks else None
        given_vph, recurs = layout.capacity_vph, bool(posts_km)
        necks.append(fit_bottleneck(evidence, stretch, place, before, given_vph, recurs=recurs))
    last = necks[-1].fit
    if is_given and needs_queue and not last.queue_days:
        raise no_congestion("bottleneck_km")
    if posts_km:
        warnings += doubts.doubts_of_place(last, sign * (end_km - last.km))

    sections = tuple(fit_sections(evidence, necks, sign))
    warnings += doubts.doubts_of_bottlenecks(necks, layout.capacity_vph)
    return Calibration(
        corridor=_corridor(last, sections),
        direction=direction,
        direction_reason=reason,
        sections=sections,
        warnings=(*warnings, *doubts.doubts_of_sections(sections)),
        bottlenecks=tuple(neck.fit for neck in necks),
        found_again={each.km: each.known.bottleneck.id for each in places if each.known},
    )


def _corridor(last: BottleneckFit, sections: Sequence[SectionFit]) -> Approach:
    end_km = sections[-1].to_km
    stops, merge = [Interchange("start", sections[0].from_km), Interchange("end", end_km)], None
    if last.mainline_capacity_vph and last.merge_km is not None:
        merge = Merge(last.merge_km, last.mainline_capacity_vph.value)
        stops.insert(1, Interchange("merge", merge.km))
    return Approach(
        bottleneck_km=last.km,
        capacity_vph=last.capacity_vph.value,
        sections=tuple(
            Section(fit.from_km, fit.to_km, fit.free_speed_kmh.value, fit.queue_density_vpkm.value)
            for fit in sections
        ),
        interchanges=tuple(stops),
        background_vph=tuple(hour.value for hour in last.background_vph),
        merge=merge,
    )


def _doubts_of_direction(evidence: Evidence, given: Direction | None) -> Iterator[Message]:
    with suppress(InputError):
        if given and find_direction(evidence.readings, evidence.branches)[0] != given:
            yield Message("The data suggest that the traffic goes the other way.")
