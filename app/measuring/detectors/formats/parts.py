"""Which rows are parts of a station's traffic, and which are the whole of it.

This is settled for all files at once, since each lane or detector may have a file of its own.
"""

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from app.base.files import part_names
from app.measuring.detectors.formats.notes import listing
from app.measuring.detectors.formats.part_notes import part_notes
from app.measuring.detectors.formats.rows import CLASSES_A_LANE, Part, Rows
from models.arrays import Indices
from models.errors import InputError, Message

_MOST_PARTS = 2000
_HEADING = re.compile(r"(?i)(?<![a-z])([nsew]b?|north|south|east|west)(bound)?(?![a-z])|[上下]")


@dataclass
class _Seen:
    """What the files hold of one part at one post."""

    vehicles: float = 0
    clocks: list[Indices] = field(default_factory=list)


Seen = dict[Part, _Seen]
# What each part turns out to be. One that is left out adds nothing to the others.
Meant = dict[Part, Part]


def settled(files: Sequence[Rows], listed_lanes: Mapping[float, set[str]]) -> list[Rows]:
    """With parts numbered alike in all files. `listed_lanes` are those of the station file."""
    if not (parted := [rows for rows in files if set(rows.parts) != {Part()}]):
        return [_whole(rows) for rows in files]
    upload, groups = parted[0].upload, [_groups(rows) for rows in files]
    seen = defaultdict[float, Seen](lambda: defaultdict(_Seen))
    for rows, group in zip(files, groups, strict=True):
        for (km, part), own in group.items():
            seen[km][part].vehicles += float(np.nansum(rows.columns.flow[own].clip(0, 1e9)))
            seen[km][part].clocks.append(rows.columns.clock_s[own])
    try:
        meant = {
            km: _classes(_lanes(_detectors(km, each), each), each) for km, each in seen.items()
        }
        partial = _partial_posts(meant, listed_lanes, any(f.has_more_lanes for f in parted))
    except InputError as error:
        raise upload.error(error.message) from None
    for note in part_notes({part: meant[km].get(part) for part in seen[km]} for km in seen):
        upload.note(note)
    if partial:
        upload.note(
            Message(
                "These stations have no flow, since one of their lanes has no rows: %(posts)s km.",
                posts=listing(f"{km:g}" for km in partial),
            )
        )
    numbers = {km: _numbered(parts) for km, parts in meant.items()}
    files = [_renumbered(*each, numbers, partial) for each in zip(files, groups, strict=True)]
    return [rows for rows in files if len(rows.columns.km)]


def _whole(rows: Rows) -> Rows:
    if not rows.columns.part.any():
        return rows
    return replace(rows, columns=rows.columns._replace(part=0 * rows.columns.part))


def _groups(rows: Rows) -> dict[tuple[float, Part], Indices]:
    parts = list(dict.fromkeys(rows.parts))
    posts, post = np.unique(rows.columns.km.round(3), return_inverse=True)
    if len(parts) > _MOST_PARTS or len(posts) > _MOST_PARTS:
        raise rows.upload.error(Message("It has too many stations, lanes or classes of vehicle."))
    places = {part: place for place, part in enumerate(parts)}
    keys = post * len(parts) + np.array([places[part] for part in rows.parts])[rows.columns.part]
    order = np.argsort(keys, kind="stable")
    found, firsts = np.unique(keys[order], return_index=True)
    return {
        (float(posts[key // len(parts)]), parts[key % len(parts)]): own
        for key, own in zip(found.tolist(), np.split(order, firsts[1:]), strict=False)
    }


def _detectors(km: float, seen: Seen) -> Meant:
    """Detectors at one post are its lanes, unless one merely took over from another."""
    clocks = defaultdict[str, list[Indices]](list)
    for part in (part for part in seen if part.is_guess):
        clocks[part.lane] += seen[part].clocks
    each = [np.unique(np.concatenate(own)) for own in clocks.values()]
    if len(each) < 2 or len(np.unique(np.concatenate(each))) > 0.9 * sum(map(len, each)):
        return {part: Part("", part.vehicles) if part.is_guess else part for part in seen}
    if len({found[0][0].lower() for name in clocks if (found := _HEADING.search(name))}) > 1:
        raise InputError(
            "The detectors %(names)s share the post %(km)s km, and seem to face both ways. "
            "Give each its “direction” or its “lane” in a column.",
            names=listing(clocks),
            km=km,
        )
    return {part: part for part in seen}


def _lanes(meant: Meant, seen: Seen) -> Meant:
    total = _unnamed_total((part.lane, seen[was]) for was, part in meant.items())
    return {was: p._replace(lane="") if p.lane == total else p for was, p in meant.items()}


def _classes(meant: Meant, seen: Seen) -> Meant:
    total = _unnamed_total((part.vehicles, seen[was]) for was, part in meant.items())
    meant = {was: p._replace(vehicles="") if p.vehicles == total else p for was, p in meant.items()}
    names = {part.vehicles for part in meant.values()} - {""}
    try:
        names = part_names.without_subclasses(names)
    except InputError:
        if all(part.vehicles for part in meant.values()):
            raise
        names = set()
    if part_names.lacks_classes(names):
        if all(part.vehicles for part in meant.values()):
            raise InputError(
                "It has only these classes of vehicle: %(names)s. Add the others, or the total.",
                names=listing(names),
            )
        names = set()
    if len(names) >= CLASSES_A_LANE:
        raise InputError("It has too many stations, lanes or classes of vehicle.")
    return {was: part for was, part in meant.items() if part.vehicles in names | {""}}


def _unnamed_total(parts: Iterable[tuple[str, _Seen]]) -> str | None:
    counts = defaultdict[str, float](float)
    for name, each in parts:
        counts[name] += each.vehicles
    return part_names.unnamed_total(counts)


def _partial_posts(
    meant: Mapping[float, Meant], listed: Mapping[float, set[str]], has_more_lanes: bool
) -> set[float]:
    """Those without a total at which a lane is known to have no rows at all."""
    lanes = {km: {part.lane for part in parts.values()} for km, parts in meant.items()}
    everywhere = set().union(*lanes.values())
    name = everywhere.pop() if len(everywhere) == 1 else ""
    if name and (has_more_lanes or part_names.implies_other_lanes(name)):
        raise InputError(
            "It has only the lane “%(name)s”. Add the others, or the total.", name=name
        )
    return {
        km
        for km, names in lanes.items()
        if names < listed.get(km, set())
        or (len(names) == 1 and part_names.implies_other_lanes(next(iter(names))))
    }


def _numbered(meant: Meant) -> dict[Part, int]:
    lanes = sorted({part.lane for part in meant.values()} | {""})
    classes = sorted({part.vehicles for part in meant.values()} | {""})
    if len(set(meant.values())) == 1:
        return dict.fromkeys(meant, 0)
    return {
        was: lanes.index(part.lane) * CLASSES_A_LANE + classes.index(part.vehicles)
        for was, part in meant.items()
    }


def _renumbered(
    rows: Rows,
    groups: Mapping[tuple[float, Part], Indices],
    numbers: Mapping[float, Mapping[Part, int]],
    partial: set[float],
) -> Rows:
    number, flow = np.empty_like(rows.columns.part), rows.columns.flow.copy()
    for (km, part), own in groups.items():
        number[own] = numbers[km].get(part, -1)
        if km in partial:
            flow[own] = np.nan
    columns = rows.columns._replace(part=number, flow=flow)
    return replace(rows, columns=columns.where(number >= 0) if (number < 0).any() else columns)
