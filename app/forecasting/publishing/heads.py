"""Which bottleneck a file's queue head means."""

import re
from collections.abc import Mapping, Sequence

from app.base.files.spelling import squeezed, tidy
from app.forecasting.corridors.names import Name
from models.errors import InputError

_NEAR = re.compile(r"^(near|around) | (area|vicinity)$|[付附]近|周辺|を?先頭$", re.IGNORECASE)
_INTERCHANGE = re.compile(r"(smart|スマート)?(ic|interchange|インター(チェンジ)?)$")


def place_of(head: str) -> str:
    """The same for all of a head's spellings, with or without "near" or 付近."""
    return squeezed(_NEAR.sub("", tidy(head)))


def bottlenecks_named(names: Mapping[str, Name], head: str) -> list[str]:
    """Those that fit best. "IC" may be left out, but a tunnel is never taken for an interchange."""
    if head in names:
        return [head]
    for plain in (squeezed, place_of, _town):
        fitting = [
            bottleneck
            for bottleneck, name in names.items()
            if plain(head)
            in {plain(text) for text in (bottleneck, name.en, name.ja) if text} - {""}
        ]
        if fitting:
            return fitting
    return []


def bottleneck_named(names: Mapping[str, Name], text: str, field: str) -> str:
    """For an option or a form's field, which may be empty where there is no choice to make."""
    fitting = bottlenecks_named(names, text) if text else list(names)
    if len(fitting) == 1:
        return fitting[0]
    if text:
        raise InputError(
            "There is no bottleneck “%(name)s”. This corridor has: %(known)s.",
            field=field,
            name=text,
            known=", ".join(names),
        )
    raise InputError(
        "This corridor has several bottlenecks, so choose one: %(known)s.",
        field=field,
        known=", ".join(names),
    )


def mapped_heads(names: Mapping[str, Name], pairs: Sequence[str]) -> dict[str, str | None]:
    """From HEAD=BOTTLENECK pairs, by `place_of` the head. None means: skip its rows."""
    mapped: dict[str, str | None] = {}
    for pair in pairs:
        head, equals, target = (part.strip() for part in tidy(pair).rpartition("="))
        bottleneck = bottleneck_named(names, target, "map_head") if head and target else None
        if not (head and equals) or mapped.setdefault(place_of(head), bottleneck) != bottleneck:
            raise InputError(
                "“%(text)s” cannot be used. Give each head once, as HEAD=BOTTLENECK.",
                field="map_head",
                text=pair[:60],
            )
    return mapped


def _town(text: str) -> str:
    return _INTERCHANGE.sub("", place_of(text))
