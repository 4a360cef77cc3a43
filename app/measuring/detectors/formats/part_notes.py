"""Saying what became of lanes, detectors and classes of vehicle."""

from collections.abc import Iterable, Iterator, Mapping

from app.measuring.detectors.formats.notes import listing
from app.measuring.detectors.formats.rows import Part
from models.errors import Message


def part_notes(posts: Iterable[Mapping[Part, Part | None]]) -> Iterator[Message]:
    """Of each post: its parts as the files name them, and what each was read as, if anything."""
    lanes, classes, detectors, beside, left_out = (set[str]() for _ in range(5))
    for meant in posts:
        left_out |= {was.vehicles for was, part in meant.items() if part is None}
        parts = [part for part in meant.values() if part]
        detectors |= {part.lane for part in parts if part.is_guess}
        for added, names in (
            (lanes, {part.lane for part in parts if not part.is_guess}),
            (classes, {part.vehicles for part in parts}),
        ):
            (beside if "" in names else added).update(names - {""})
    if len(lanes) == 1:
        yield Message(
            "The lane “%(name)s” was taken for the whole road. If the road has more lanes, flows "
            "and capacities are too low: add the others, or the total.",
            name=listing(lanes),
        )
    elif lanes:
        yield Message("Lanes were added up: %(names)s.", names=listing(lanes))
    if detectors:
        yield Message(
            "Detectors that share a post were added up as its lanes: %(names)s.",
            names=listing(detectors),
        )
    if len(classes) == 1:
        yield Message("The class “%(name)s” was taken for all vehicles.", name=listing(classes))
    elif classes:
        yield classes_note(classes)
    if beside:
        yield Message(
            "Totals were read where they are given, and elsewhere their parts: %(names)s.",
            names=listing(beside),
        )
    if left_out:
        yield Message(
            "Rows of these classes were passed over, since other rows count them too: %(names)s.",
            names=listing(left_out),
        )


def classes_note(names: Iterable[str]) -> Message:
    return Message("Classes of vehicle were added up: %(names)s.", names=listing(names))
