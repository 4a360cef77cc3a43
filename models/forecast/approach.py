"""A road with one bottleneck, and the delay of a queue behind it (Akahane and Katoh, Eqs 1, 3)."""

import math
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from models.arrays import Polyline, Series, running_total
from models.errors import InputError

SAME_POST_KM = 1e-6
_LONGEST_DRIVE_H = 12


@dataclass(frozen=True)
class Section:
    """A stretch that traffic drives from `from_km` to `to_km`. Density is over all lanes."""

    from_km: float
    to_km: float
    free_speed_kmh: float
    queue_density_vpkm: float


@dataclass(frozen=True)
class Merge:
    """A side road's junction, above which a queued mainline gets only this capacity."""

    km: float
    mainline_capacity_vph: float


@dataclass(frozen=True)
class Interchange:
    id: str
    km: float


class _Profile(NamedTuple):
    """Eqs 1 and 3 at each change of section, counted upstream from the bottleneck."""

    length_km: Series
    free_flow_min: Series
    delay_min: Series


class _Curves(NamedTuple):
    free_flow_min: Polyline
    delay_min: Polyline
    queue_km: Polyline


@dataclass(frozen=True)
class Approach:
    """Kilometre posts may rise or fall with the traffic; the sections say which."""

    bottleneck_km: float
    capacity_vph: float
    sections: tuple[Section, ...]
    interchanges: tuple[Interchange, ...]
    background_vph: tuple[float, ...]
    merge: Merge | None = None

    def __post_init__(self) -> None:
        self._check_sections()
        self._check_merge()
        self._check_interchanges()
        if len(self.background_vph) != 24:
            raise InputError("Give 24 values, one for each hour.", field="background_vph")
        if self._profile.free_flow_min[-1] > _LONGEST_DRIVE_H * 60:
            raise InputError(
                "The sections take more than %(hours)s hours to drive without a queue.",
                field="sections",
                hours=_LONGEST_DRIVE_H,
            )

    def upstream_km(self, km: float) -> float:
        """How far a post lies before the bottleneck; negative beyond it."""
        first = self.sections[0]
        return (self.bottleneck_km - km) * math.copysign(1, first.to_km - first.from_km)

    @cached_property
    def length_km(self) -> float:
        """From the start of the first section to the bottleneck."""
        return max(self.upstream_km(section.from_km) for section in self.sections)

    @cached_property
    def best_kmh(self) -> float:
        return max(section.free_speed_kmh for section in self.sections)

    @cached_property
    def distances_km(self) -> dict[str, float]:
        """Each interchange's distance before the bottleneck, in the order of travel."""
        distances = {stop.id: self.upstream_km(stop.km) for stop in self.interchanges}
        return dict(sorted(distances.items(), key=lambda item: -item[1]))

    @cached_property
    def entries(self) -> tuple[str, ...]:
        """The interchanges before the bottleneck, in the order of travel."""
        return tuple(name for name, km in self.distances_km.items() if km > SAME_POST_KM)

    @cached_property
    def own_entries(self) -> tuple[str, ...]:
        """Those whose drivers meet this bottleneck before any other."""
        return self.entries

    def distance_km(self, interchange: str, field: str = "entry") -> float:
        if interchange not in self.distances_km:
            raise InputError(
                "There is no interchange “%(name)s”. This corridor has: %(known)s.",
                field=field,
                name=interchange,
                known=", ".join(self.distances_km),
            )
        return self.distances_km[interchange]

    def entry_distance_km(self, entry: str, field: str = "entry") -> float:
        """Like `distance_km`, for an interchange that must lie before the bottleneck."""
        distance_km = self.distance_km(entry, field)
        if entry not in self.entries:
            raise InputError(
                "“%(name)s” is past the bottleneck, so trips from there miss the queue.",
                field=field,
                name=entry,
            )
        return distance_km

    def joins_from_side(self, entry: str) -> bool:
        """Whether an entry lies at or below the merge, and so belongs to the side road."""
        if self.merge is None:
            return False
        return self.distance_km(entry) <= self.upstream_km(self.merge.km) + SAME_POST_KM

    @property
    def mainline_share(self) -> float:
        """The paper's ratio of capacities, `r`."""
        return self.merge.mainline_capacity_vph / self.capacity_vph if self.merge else 1.0

    @cached_property
    def merge_delay_min(self) -> float:
        """`T_m`: the delay of a queue that just reaches the merge. Infinite without one."""
        return float(self.delay_min(self.upstream_km(self.merge.km))) if self.merge else math.inf

    @property
    def boundaries_km(self) -> Series:
        """The queue lengths at which Eq 3 changes slope."""
        return self._profile.length_km

    def free_flow_min(self, length_km: ArrayLike) -> Series:
        """Eq 1: the time to drive the last `length_km` before the bottleneck, unhindered."""
        return self._curves.free_flow_min.at(length_km)

    def delay_min(self, queue_km: ArrayLike) -> Series:
        """Eq 3. A queue longer than the sections goes on as in the farthest one."""
        return self._curves.delay_min.at(queue_km)

    def queue_km(self, delay_min: ArrayLike) -> Series:
        """The inverse of Eq 3."""
        return self._curves.queue_km.at(delay_min)

    @cached_property
    def _curves(self) -> _Curves:
        km, free_min, delay_min = self._profile
        pairs = (km, free_min), (km, delay_min), (delay_min, km)
        return _Curves(*(Polyline.extended(*pair) for pair in pairs))

    @cached_property
    def _profile(self) -> _Profile:
        merge_km = self.upstream_km(self.merge.km) if self.merge else math.inf
        pieces = []
        for index, section in self._sections_going_upstream():
            near = max(self.upstream_km(section.to_km), 0.0)
            far = self.upstream_km(section.from_km)
            for length_km, capacity_vph in (
                (min(far, merge_km) - near, self.capacity_vph),
                (far - max(near, merge_km), self.capacity_vph * self.mainline_share),
            ):
                if length_km > SAME_POST_KM / 2:
                    _check_queue_is_slow(section, capacity_vph, index)
                    free_min = 60 * length_km / section.free_speed_kmh
                    queued_min = 60 * length_km * section.queue_density_vpkm / capacity_vph
                    pieces.append((length_km, free_min, queued_min - free_min))
        return _Profile(*(running_total(column) for column in np.array(pieces).T))

    def _sections_going_upstream(self) -> list[tuple[int, Section]]:
        return sorted(enumerate(self.sections), key=lambda item: self.upstream_km(item[1].to_km))

    def _check_sections(self) -> None:
        if not self.sections:
            raise InputError("Give at least one section.", field="sections")
        for index, section in enumerate(self.sections):
            if self.upstream_km(section.from_km) - self.upstream_km(section.to_km) < 0.001:
                raise InputError(
                    "Every section needs a length, and all must run in the same direction.",
                    field=f"sections.{index}",
                )
        ordered = self._sections_going_upstream()
        for (_, lower), (index, upper) in pairwise(ordered):
            if abs(upper.to_km - lower.from_km) > SAME_POST_KM:
                raise InputError(
                    "The sections leave a gap or overlap between %(end)s km and %(start)s km.",
                    field=f"sections.{index}.to_km",
                    end=upper.to_km,
                    start=lower.from_km,
                )
        if self.upstream_km(ordered[0][1].to_km) > SAME_POST_KM or self.length_km < 0.001:
            raise InputError(
                "The sections must lead up to the bottleneck at %(km)s km, without a gap.",
                field="sections",
                km=self.bottleneck_km,
            )

    def _check_merge(self) -> None:
        if self.merge is None:
            return
        if not 0.001 <= self.upstream_km(self.merge.km) <= self.length_km + SAME_POST_KM:
            raise InputError(
                "The merge must lie within the sections, before the bottleneck.", field="merge.km"
            )
        if not 0 < self.merge.mainline_capacity_vph <= self.capacity_vph:
            raise InputError(
                "The mainline's capacity must be above zero and no more than the bottleneck's.",
                field="merge.mainline_capacity_vph",
            )

    def _check_interchanges(self) -> None:
        seen = set()
        for index, stop in enumerate(self.interchanges):
            if stop.id in seen:
                raise InputError(
                    "Two interchanges have the id “%(name)s”.",
                    field=f"interchanges.{index}.id",
                    name=stop.id,
                )
            seen.add(stop.id)
            if self.upstream_km(stop.km) > self.length_km + SAME_POST_KM:
                raise InputError(
                    "“%(name)s” lies before the first section. Extend the sections to reach it.",
                    field=f"interchanges.{index}.km",
                    name=stop.id,
                )
        if not self.entries:
            raise InputError(
                "At least one interchange must lie before the bottleneck.", field="interchanges"
            )


def _check_queue_is_slow(section: Section, capacity_vph: float, index: int) -> None:
    free_density_vpkm = capacity_vph / section.free_speed_kmh
    if section.queue_density_vpkm <= free_density_vpkm * (1 + 1e-9):
        raise InputError(
            "The queue density must be above %(least).1f vehicles/km (capacity ÷ free speed), "
            "or the queue would be as fast as free traffic.",
            field=f"sections.{index}.queue_density_vpkm",
            least=free_density_vpkm,
        )
