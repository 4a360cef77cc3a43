"""A place's name and id, until the operator gives it others."""

import re
import unicodedata
from collections.abc import Collection, Sequence
from itertools import count

from app.forecasting.corridors.names import Name
from app.forecasting.corridors.schemas import CorridorSpec, Interchange

_ENDS = {
    "start": ("Start of the stretch", "区間の起点"),
    "end": ("End of the stretch", "区間の終点"),
}
_UNNAMED_END = re.compile(r"(Start|End) of the stretch \(km .+\)|区間の[起終]点（.+キロポスト）")


def end_of_stretch(end: str, km: float) -> Interchange:
    en, ja = _ENDS[end]
    name = Name(en=f"{en} (km {km:.1f})", ja=f"{ja}（{km:.1f}キロポスト）")
    return Interchange(id=end, name=name, km=km)


def is_unnamed(stop: Interchange) -> bool:
    return stop.id in _ENDS and _UNNAMED_END.fullmatch(stop.name.en or "") is not None


def named_stops(spec: CorridorSpec) -> list[str]:
    """In the order of travel."""
    named = {stop.id for stop in spec.interchanges if not is_unnamed(stop) and stop.id != "merge"}
    return [stop for stop in spec.model.posts_km if stop in named]


def is_named(spec: CorridorSpec) -> bool:
    """Whether a driver could tell which road it is, and name a trip on it."""
    has_name = bool({spec.name.en, spec.name.ja} - {None, spec.id})
    return has_name and len(named_stops(spec)) >= min(len(spec.interchanges), 2)


def without_leftover(texts: dict[str, str]) -> dict[str, str]:
    """An end that was named in one language must not keep its stand-in in the other."""
    return {code: text for code, text in texts.items() if not _UNNAMED_END.fullmatch(text)} or texts


def bottleneck_name(km: float, interchanges: Sequence[Interchange]) -> Name:
    """By the nearest interchange that has a name, as traffic reports do, and by its post."""
    named = [stop for stop in interchanges if not is_unnamed(stop) and stop.id != "merge"]
    nearest = min(named, key=lambda stop: abs(stop.km - km), default=None)
    if nearest is None or abs(nearest.km - km) > 10:
        return Name(en=f"Near km {km:.1f}", ja=f"{km:.1f}キロポスト付近")
    en, ja = (nearest.name.in_language(code)[:150] for code in ("en", "ja"))
    return Name(en=f"Near {en} (km {km:.1f})", ja=f"{ja}付近（{km:.1f}キロポスト）")


def new_id(name: str, taken: Collection[str | None], fallback: str) -> str:
    """The name's words without their accents, and a number if that is taken."""
    text = re.sub(r"[\u0300-\u036f]", "", unicodedata.normalize("NFKD", name))
    words = re.findall(r"\w+", unicodedata.normalize("NFC", text).casefold())
    stem = "-".join(words)[:56].rstrip("-") or fallback
    return next(each for n in count(1) if (each := f"{stem}-{n}" if n > 1 else stem) not in taken)


def is_default(name: Name, km: float, interchanges: Sequence[Interchange]) -> bool:
    return name in (bottleneck_name(km, interchanges), bottleneck_name(km, ()))
