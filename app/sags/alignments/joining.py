"""Profiles that meet end to end are one road, and a sag can lie at the joint."""

from dataclasses import replace

from app.base.files.spelling import listed
from app.sags.alignments.alignment import Points
from models.errors import Message
from models.sags.ordering import meets, without_twins
from models.sags.plan import Plan


def joined(found: list[Points], warnings: list[Message]) -> list[Points]:
    """Where a profile meets several, as at a fork, none is joined and a warning says so."""
    links = [
        (one, other)
        for one, before in enumerate(found)
        for other, after in enumerate(found)
        if before.is_surface == after.is_surface and min(len(before.pvis), len(after.pvis)) > 1
        if before.pvis[0].station_m < after.pvis[0].station_m and meets(before.pvis, after.pvis)
    ]
    following = {}
    for one, other in links:
        rivals = [link for link in links if link[0] == one or link[1] == other]
        # A profile carries on in its own alignment rather than in a ramp's.
        own = [(a, b) for a, b in rivals if found[a].road == found[b].road]
        if (own or rivals) == [(one, other)]:
            following[one] = other
        elif len(own) != 1 and len(warnings) < 100:
            warnings.append(_not_joined(found[one], found[other]))
    chains = []
    for first in sorted(set(range(len(found))) - set(following.values())):
        chain = [first]
        while chain[-1] in following:
            chain.append(following[chain[-1]])
        chains.append(_as_one([found[index] for index in chain]))
    return chains


def _as_one(parts: list[Points]) -> Points:
    if len(parts) == 1:
        return parts[0]
    first = parts[0]
    names = [first.name, *(part.name.removeprefix(f"{first.road} / ") for part in parts[1:])]
    joints = Message(
        "Its parts meet end to end, and were joined at: %(stations)s.",
        stations=listed(f"{part.pvis[0].station_m:.1f} m" for part in parts[1:]),
    )
    equations = {equation for part in parts for equation in part.equations}
    return replace(
        first,
        name=" + ".join(names),
        pvis=without_twins([pvi for part in parts for pvi in part.pvis], []),
        aliases=tuple(alias for part in parts for alias in (part.name, *part.aliases)),
        plan=_one_plan([part.plan for part in parts]),
        equations=tuple(sorted(equations, key=lambda equation: equation.internal_m)),
        warnings=(joints, *(warning for part in parts for warning in part.warnings)),
    )


def _one_plan(plans: list[Plan | None]) -> Plan | None:
    """As far as it is known without a break."""
    known = [*plans, None]
    known = known[: known.index(None)]
    if not (parts := list(dict.fromkeys(filter(None, known)))):
        return next(filter(None, plans), None)
    return Plan(parts[0].start_m, parts[-1].end_m, (c for plan in parts for c in plan.curves))


def _not_joined(before: Points, after: Points) -> Message:
    return Message(
        "“%(first)s” and “%(second)s” meet at %(station).1f m, but so do others. They were not "
        "joined, so a sag at that point is not seen.",
        first=before.name,
        second=after.name,
        station=after.pvis[0].station_m,
    )
