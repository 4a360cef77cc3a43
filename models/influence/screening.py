"""Find groups of answers that are more alike than honest drivers' would be.

Evidence is a log likelihood ratio: a script's share of a trait against the most that honest drivers
could give. How fast answers arrive plays no part, so a surge is no evidence.
"""

from collections.abc import Collection, Iterator
from typing import NamedTuple

import numpy as np

from models.arrays import Mask, Series
from models.influence.traits import Answers, Kind, Trait, TraitTable, having

# Odds of 22,000 to 1.
_CONVINCING = 10.0
LEAST_IN_A_GROUP = 5
_NEARLY_ALL = 0.99
# One network has too little weight to matter, and may be a coach party. It takes three.
_MOST_FROM_A_NETWORK = 4.0
_SCRIPTED_NETWORKS = 0.2
# Carriers' customers may differ from other drivers by this share, and still be honest.
_LEEWAY = 0.15
_PRIOR_ANSWERS = 20


class Group(NamedTuple):
    """`honest_share` is the most that was allowed for, which may be below the trait's own."""

    trait: Trait
    honest_share: float
    members: Mask


def implausible_groups(
    answers: Answers, most_weight: float, accepted: Collection[Trait] = ()
) -> list[Group]:
    """An answer is in one group at most. Those with an `accepted` trait are left alone.

    Each group is set aside before the next is sought, and whole networks are tried first. That
    spares the honest drivers who merely answered alike at the same time.
    """
    if len(answers) < LEAST_IN_A_GROUP:
        return []
    table, free = TraitTable.of(answers, LEAST_IN_A_GROUP), np.ones(len(answers), dtype=bool)
    for trait in accepted:
        free &= ~having(answers, trait)
    groups = []
    while table.traits and (
        group := _like_networks(answers, table, free)
        or _like_run(answers, table, _weights(answers, free, most_weight))
    ):
        groups.append(group)
        free &= ~group.members
    return groups


def _weights(answers: Answers, free: Mask, most_weight: float) -> Series:
    """Held answers are still evidence, but must not hide their neighbours' real weight."""
    counted = np.bincount(answers.network, free & answers.is_counted)[answers.network]
    sharing = np.where(answers.is_counted, counted, answers.neighbours)
    return np.asarray(free * most_weight / np.maximum(sharing, most_weight))


def _like_networks(answers: Answers, table: TraitTable, free: Mask) -> Group | None:
    """Several networks, each with a number of answers that are alike in the same way."""
    is_lone = answers.neighbours < LEAST_IN_A_GROUP
    networks = np.unique(answers.network[free & ~is_lone])
    if len(networks) * _MOST_FROM_A_NETWORK < _CONVINCING:
        return None
    limits, lone = table.honest_shares, 1.0 * (free & is_lone & answers.is_counted)
    seen = (table.has @ lone + _PRIOR_ANSWERS * limits) / (table.could @ lone + _PRIOR_ANSWERS)
    shares = np.minimum(limits, seen + _LEEWAY)
    member = 1.0 * ((answers.network[:, None] == networks) & free[:, None])
    with_it, without = table.has @ member, (table.could & ~table.has) @ member
    own = np.max([yes * with_it + no * without for yes, no in _evidence(shares)], axis=0)
    own[[trait.kind == Kind.CROWDED for trait in table.traits]] = 0
    log_odds = own + np.log(_SCRIPTED_NETWORKS / (1 - _SCRIPTED_NETWORKS))
    mixed = np.logaddexp(0, log_odds) + np.log(1 - _SCRIPTED_NETWORKS)
    convincing = np.minimum(mixed, _MOST_FROM_A_NETWORK).sum(axis=1) >= _CONVINCING
    row = int((mixed.sum(axis=1) * convincing).argmax())
    members = table.has[row] & free & np.isin(answers.network, networks[log_odds[row] > 0])
    is_found = convincing[row] and members.any()
    return Group(table.traits[row], float(shares[row]), members) if is_found else None


def _like_run(answers: Answers, table: TraitTable, weights: Series) -> Group | None:
    """A stretch of the order of arrival in which a trait is too common, by Page's CUSUM test."""
    # Those who are about to leave all name the next few hours, of course.
    names_hours = np.array([trait.hours > 0 for trait in table.traits])
    counted = weights * (table.could & ~(names_hours[:, None] & answers.leaves_soon))
    shares = table.honest_shares
    steps = np.concatenate([counted * np.where(table.has, *each) for each in _evidence(shares)])
    sums = steps.cumsum(axis=1)
    rises = (sums - np.minimum(np.minimum.accumulate(sums, axis=1), 0)).max(axis=1)
    best = int(rises.argmax())
    if rises[best] < _CONVINCING:
        return None
    row, members = best % len(shares), _alarmed(steps[best]) & (steps[best] > 0)
    return Group(table.traits[row], float(shares[row]), members) if members.any() else None


def _evidence(honest_shares: Series) -> Iterator[tuple[Series, Series]]:
    """Columns of what an answer with a trait adds, and one without: for a blunt script, and for
    one that is half hidden among other answers."""
    honest = np.minimum(honest_shares, _NEARLY_ALL)[:, None]
    for scripted in (np.full_like(honest, _NEARLY_ALL), (honest + _NEARLY_ALL) / 2):
        yield np.log(scripted / honest), np.log((1 - scripted) / (1 - honest))


def _alarmed(steps: Series) -> Mask:
    """From where each alarm's evidence began. The sum is capped, so it ends with its cause."""
    alarmed, total, start = np.zeros(len(steps), dtype=bool), 0.0, 0
    for index, step in enumerate(steps.tolist()):
        total = min(total + step, _CONVINCING)
        if total <= 0:
            total, start = 0.0, index + 1
        elif total == _CONVINCING:
            alarmed[start : index + 1], start = True, index + 1
    return alarmed
