"""What goes into a model's page, and what comes out."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import TypeVar

from app.base.files.typed import filled, number_or_text
from app.base.files.upload import Upload
from app.base.web.languages import Language
from app.sags.values import Input

Options = TypeVar("Options", bound=Input)
_MOST_POINTS = 600


@dataclass(frozen=True)
class Submission:
    """Without a file, a page runs its example."""

    form: Mapping[str, str]
    language: Language
    file: Upload | None = None
    second: Upload | None = None

    def options(self, schema: type[Options]) -> Options:
        """An empty field takes the schema's default."""
        given = filled(self.form, schema.model_fields)
        return schema.model_validate({name: _value(name, text) for name, text in given.items()})


@dataclass(frozen=True)
class Outcome:
    """Both are worked out only when asked for: the template's values, and the CSV file's rows."""

    shown: Callable[[], dict[str, object]]
    rows: Callable[[], Iterable[Sequence[object]]]


def thinned(values: Sequence[float], most: int = _MOST_POINTS) -> Sequence[float]:
    return values[:: -(-len(values) // most)]


def axis_label(axis: str, language: Language) -> str:
    return language.say("Position, m") if axis == "position_m" else language.say("Time, s")


def _value(name: str, text: str) -> object:
    if name == "bottlenecks_m":
        return [number_or_text(word) for word in re.split(r"[,;、]?\s+|[;、]", text)]
    return text if name in ("profile", "lane", "direction", "group") else number_or_text(text)
