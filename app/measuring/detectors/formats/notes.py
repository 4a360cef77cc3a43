"""Keeping notes short, though a year of daily files says the same thing 365 times."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence

from app.base.files.spelling import listed
from app.base.files.upload import Upload
from models.errors import Message

_MOST_OF_A_KIND = 2


def listing(names: Iterable[str]) -> str:
    return listed(sorted(names))


def only_one(names: Iterable[str]) -> Message:
    return Message("Only one of these can be read: %(names)s.", names=listing(names))


def notes_on(uploads: Sequence[Upload]) -> list[Message]:
    """Files of which the same is said share a note, and of many similar notes a few are kept."""
    kinds = defaultdict[str, dict[str, list[Message]]](dict)
    notes = [note for upload in uploads for note in upload.notes]
    for note in notes:
        if isinstance(fact := note.values["reason"], Message):
            kinds[fact.template].setdefault(str(fact), []).append(note)
    folded = {old: new for kind in kinds.values() for old, new in _folded(list(kind.values()))}
    return [folded[note] for note in notes if note in folded]


def _folded(similar: list[list[Message]]) -> Iterator[tuple[Message, Message]]:
    """Each note that stays, and what it then says."""
    shown = similar if len(similar) <= _MOST_OF_A_KIND + 1 else similar[:_MOST_OF_A_KIND]
    for first, *others in shown:
        files = Message("%(file)s and %(count)s more", file=first.values["file"], count=len(others))
        yield first, Message(first.template, **first.values | {"file": files}) if others else first
    if rest := similar[len(shown) :]:
        more = Message(
            "%(note)s Similar notes on further files: %(count)s.",
            note=rest[0][0],
            count=sum(map(len, rest)) - 1,
        )
        yield rest[0][0], more
