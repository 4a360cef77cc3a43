"""What answers can have in common, and how common that could be among honest drivers.

The shares are assumed, and generous: no real crowd's answers have been published.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from enum import StrEnum
from typing import NamedTuple

import numpy as np

from models.arrays import Indices, Mask, Series

ANOTHER_DATE = -1
CROWDED_FROM = 8
"""So many answers from one network on one date make it a crowded one."""


class Kind(StrEnum):
    SAME_MOVE = "same_move"
    MOVE_TO = "move_to"
    MOVE_FROM = "move_from"
    PLAN = "plan"
    DRIVE = "drive"
    MOVE = "move"
    MOVE_IN = "move_in"
    CROWDED = "crowded"


# By the width of the window in hours. Where any share could be honest, a trait serves only to
# compare crowded networks with the others.
_HONEST_SHARE: dict[Kind, dict[int, float]] = {
    Kind.SAME_MOVE: {1: 0.15},
    Kind.MOVE_TO: {1: 0.3, 2: 0.45},
    Kind.MOVE_FROM: {1: 0.3, 2: 0.5},
    Kind.PLAN: {1: 0.4, 2: 0.7, 4: 1, 8: 1},
    Kind.DRIVE: {1: 0.4, 2: 0.7},
    Kind.MOVE: {0: 0.65},
    Kind.MOVE_IN: {0: 1},
    Kind.CROWDED: {0: 0.6},
}


@dataclass(frozen=True, eq=False)
class Answers:
    """Those that touch one date, in the order in which their drivers first answered.

    Hours are that date's, or `ANOTHER_DATE`. `network` numbers the networks from 0.
    """

    network: Indices
    is_counted: Mask
    planned_hour: Indices
    chosen_hour: Indices
    moved: Mask
    leaves_soon: Mask

    def __len__(self) -> int:
        return len(self.network)

    @property
    def neighbours(self) -> Indices:
        """For each answer, how many there are from its network."""
        return np.bincount(self.network)[self.network]


class Trait(NamedTuple):
    """`hours` from `hour` on. Only a `SAME_MOVE` has a `to_hour`."""

    kind: Kind
    hour: int = 0
    hours: int = 0
    to_hour: int = 0

    @property
    def honest_share(self) -> float:
        return _HONEST_SHARE[self.kind][self.hours]


class TraitTable(NamedTuple):
    """A row for each trait and a column for each answer: who has it, and who could have."""

    traits: list[Trait]
    has: Mask
    could: Mask

    @classmethod
    def of(cls, answers: Answers, least: int) -> "TraitTable":
        """The traits that at least so many answers have, the narrowest kinds first."""
        traits, has, could = [], [], []
        for kind, widths in _HONEST_SHARE.items():
            for hours in widths:
                places = np.array(list(_places(answers, kind, hours)), dtype=np.intp).reshape(-1, 2)
                found = _having(answers, kind, places[:, :1], hours, places[:, 1:])
                common = found.sum(axis=1) >= least
                traits += [Trait(kind, hour, hours, to) for hour, to in places[common].tolist()]
                has.append(found[common])
                could.append(np.broadcast_to(_could(answers, kind), has[-1].shape))
        return cls(traits, np.concatenate(has), np.concatenate(could))

    @property
    def honest_shares(self) -> Series:
        return np.array([trait.honest_share for trait in self.traits], dtype=float)


def having(answers: Answers, trait: Trait) -> Mask:
    hour, to_hour = np.array([[[trait.hour]], [[trait.to_hour]]])
    return np.asarray(_having(answers, trait.kind, hour, trait.hours, to_hour)[0])


def _places(answers: Answers, kind: Kind, hours: int) -> Iterator[tuple[int, int]]:
    if kind == Kind.SAME_MOVE:
        own = answers.moved & (answers.planned_hour != ANOTHER_DATE)
        moves = zip(
            answers.planned_hour[own].tolist(), answers.chosen_hour[own].tolist(), strict=True
        )
        return iter(sorted(set(moves)))
    return ((hour, 0) for hour in range(26 - hours if hours else 1))


def _could(answers: Answers, kind: Kind) -> Mask:
    if kind in (Kind.MOVE_IN, Kind.CROWDED):
        return np.ones(len(answers), dtype=bool)
    hour = answers.chosen_hour if kind == Kind.DRIVE else answers.planned_hour
    return np.asarray(hour != ANOTHER_DATE)


def _having(answers: Answers, kind: Kind, hour: Indices, hours: int, to_hour: Indices) -> Mask:
    def within(own: Indices) -> Mask:
        return (hour <= own) & (own < hour + hours)

    planned, chosen, moved = answers.planned_hour, answers.chosen_hour, answers.moved
    match kind:
        case Kind.SAME_MOVE:
            found = moved & within(planned) & (chosen == to_hour)
        case Kind.MOVE_TO:
            found = moved & within(chosen)
        case Kind.MOVE_FROM:
            found = moved & within(planned)
        case Kind.PLAN:
            found = within(planned)
        case Kind.DRIVE:
            found = within(chosen)
        case Kind.MOVE:
            found = moved
        case Kind.MOVE_IN:
            found = planned == ANOTHER_DATE
        case Kind.CROWDED:
            found = answers.neighbours >= CROWDED_FROM
    return np.asarray(np.atleast_2d(found) & _could(answers, kind))
