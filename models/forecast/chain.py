"""A road with any number of bottlenecks, one after another."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from models.arrays import Polyline, Series, running_total
from models.errors import InputError
from models.forecast.approach import SAME_POST_KM, Approach, Interchange, Merge, Section

THROUGH_SHARE = 0.8
"""Assumed, where nobody has counted."""


@dataclass(frozen=True)
class Bottleneck:
    """`through_share` is how much of what leaves the bottleneck before it comes here."""

    id: str
    km: float
    capacity_vph: float
    background_vph: tuple[float, ...]
    merge: Merge | None = None
    through_share: float = THROUGH_SHARE


@dataclass(frozen=True, kw_only=True)
class Link(Approach):
    """One bottleneck with all the road above it, since its queue may pass those before it."""

    id: str
    through_share: float
    previous_km: float | None

    @cached_property
    def stretch_km(self) -> float:
        """Back to the bottleneck before it."""
        return math.inf if self.previous_km is None else self.upstream_km(self.previous_km)

    @cached_property
    def own_entries(self) -> tuple[str, ...]:
        reach_km = self.stretch_km + SAME_POST_KM
        return tuple(entry for entry in self.entries if self.distances_km[entry] <= reach_km)


@dataclass(frozen=True)
class Chain:
    """The bottlenecks are in the order of travel. Past the sections, the last free speed holds."""

    bottlenecks: tuple[Bottleneck, ...]
    sections: tuple[Section, ...]
    interchanges: tuple[Interchange, ...]

    def __post_init__(self) -> None:
        if not self.bottlenecks:
            raise InputError("Give at least one bottleneck.", field="bottlenecks")
        for index, link in enumerate(self.links):
            _check_place(link, self.links[:index])

    @cached_property
    def links(self) -> tuple[Link, ...]:
        return tuple(self._link(index) for index in range(len(self.bottlenecks)))

    @property
    def last(self) -> Link:
        return self.links[-1]

    @property
    def entries(self) -> tuple[str, ...]:
        """The interchanges before the last bottleneck, in the order of travel."""
        return self.last.entries

    @cached_property
    def posts_km(self) -> dict[str, float]:
        """Each interchange's post, in the order of travel."""
        by_id = {stop.id: stop.km for stop in self.interchanges}
        return {stop: by_id[stop] for stop in self.last.distances_km}

    def link(self, bottleneck: str | None, field: str = "bottleneck") -> Link:
        """Without an id, the last."""
        for link in reversed(self.links):
            if bottleneck in (None, link.id):
                return link
        raise InputError(
            "There is no bottleneck “%(name)s”. This corridor has: %(known)s.",
            field=field,
            name=bottleneck,
            known=", ".join(link.id for link in self.links),
        )

    def exits(self, entry: str) -> tuple[str, ...]:
        """The interchanges after an entry."""
        distances_km, entry_km = self.last.distances_km, self.last.distance_km(entry)
        return tuple(stop for stop, km in distances_km.items() if km < entry_km)

    @cached_property
    def bottleneck_exits(self) -> dict[str, Link]:
        """Each bottleneck by its name as an exit: its id, unless an interchange has that too."""
        return {
            f"{link.id}:bottleneck" if link.id in self.posts_km else link.id: link
            for link in self.links
        }

    @cached_property
    def last_bottleneck_exit(self) -> str:
        return list(self.bottleneck_exits)[-1]

    @cached_property
    def exits_km(self) -> dict[str, float]:
        """The post of every interchange and bottleneck, in the order of travel."""
        heads_km = {name: link.bottleneck_km for name, link in self.bottleneck_exits.items()}
        posts = (heads_km | self.posts_km).items()
        return dict(sorted(posts, key=lambda post: -self.last.upstream_km(post[1])))

    @cached_property
    def whole_road(self) -> tuple[str, str]:
        """The longest trip, which passes every bottleneck that follows its entry."""
        last = list(self.posts_km)[-1]
        return self.entries[0], self.last_bottleneck_exit if last in self.entries else last

    def exit_or_last(self, entry: str, exit: str | None) -> str:
        """By default the last interchange, or the last bottleneck if none follows the entry."""
        if exit:
            self.end_km(entry, exit)
            return exit
        if later := self.exits(entry):
            return later[-1]
        if entry in self.entries:
            return self.last_bottleneck_exit
        raise InputError("The corridor ends at “%(name)s”.", field="entry", name=entry)

    def end_km(self, entry: str, exit: str) -> float:
        """The exit's post. Refuses a pair that is no trip."""
        entry_km = self.last.distance_km(entry)
        if exit not in self.exits_km:
            raise InputError(
                "There is no exit “%(name)s”. This corridor has: %(known)s.",
                field="exit",
                name=exit,
                known=", ".join(self.exits_km),
            )
        link = self.bottleneck_exits.get(exit)
        if self.last.upstream_km(self.exits_km[exit]) >= entry_km or (
            link and entry not in link.entries
        ):
            raise InputError("The exit must come after the entry.", field="exit")
        return self.exits_km[exit]

    def ahead(self, entry: str) -> tuple[Link, ...]:
        """The bottlenecks after an entry."""
        self.last.distance_km(entry)
        return tuple(link for link in self.links if entry in link.entries)

    def passed(self, entry: str, exit: str) -> tuple[Link, ...]:
        """The bottlenecks that a trip passes, or ends at."""
        end_km = self.end_km(entry, exit)
        return tuple(link for link in self.ahead(entry) if link.upstream_km(end_km) <= SAME_POST_KM)

    def along_km(self, km: ArrayLike) -> Series:
        """How far posts lie after the start of the first section."""
        first, last = self.sections[0], self.last
        way = math.copysign(1, first.to_km - first.from_km)
        return np.asarray(last.length_km + way * (np.asarray(km) - last.bottleneck_km))

    def free_flow_min(self, from_km: ArrayLike, to_km: ArrayLike) -> Series:
        """Eq 1 between any two posts."""
        start, end = (self._free_drive.at(self.along_km(km)) for km in (from_km, to_km))
        return np.asarray(end - start)

    @cached_property
    def _free_drive(self) -> Polyline:
        ordered = sorted(self.sections, key=lambda section: -self.last.upstream_km(section.to_km))
        lengths_km = np.array([abs(section.to_km - section.from_km) for section in ordered])
        speeds_kmh = np.array([section.free_speed_kmh for section in ordered])
        minutes = 60 * lengths_km / speeds_kmh
        return Polyline.extended(running_total(lengths_km), running_total(minutes))

    def _link(self, index: int) -> Link:
        own = self.bottlenecks[index]
        try:
            return Link(
                own.km,
                own.capacity_vph,
                self.sections,
                self.interchanges,
                own.background_vph,
                own.merge,
                id=own.id,
                through_share=own.through_share,
                previous_km=self.bottlenecks[index - 1].km if index else None,
            )
        except InputError as error:
            is_own = error.field.startswith(("merge", "background_vph"))
            raise error.within(f"bottlenecks.{index}") if is_own else error from None


def _check_place(link: Link, before: tuple[Link, ...]) -> None:
    path = f"bottlenecks.{len(before)}"
    if any(other.id == link.id for other in before):
        raise InputError(
            "Two bottlenecks have the id “%(name)s”.", field=f"{path}.id", name=link.id
        )
    if link.stretch_km < 0.001:
        raise InputError(
            "List the bottlenecks in the order of travel, each at a post of its own.",
            field=f"{path}.km",
        )
    if link.merge and link.upstream_km(link.merge.km) > link.stretch_km + SAME_POST_KM:
        raise InputError(
            "The merge must lie between its bottleneck and the one before.",
            field=f"{path}.merge.km",
        )
