"""What all cells share: tidying their text, and refusing one."""

import re
import unicodedata
from collections.abc import Iterable

from models.errors import Message

_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f\x1a"))
_SIGNS = str.maketrans("−–—‐〜’", "----~'")
_BLANKS = {"", "-", "--", "na", "n/a", "#n/a", "#div/0!", "nan", "null", "none", "ー", "欠測"}
_VALUE = re.compile(r"[+-]?[.,]?\d|(令和|平成|午前|午後|翌|約)|[A-Za-z]{3,9}[., ]+\d|[RH]\d+[./]\d")


class BadCell(Exception):  # noqa: N818 - reads better where it is raised
    """A cell that cannot be read. Whoever knows its row and column says so."""

    def __init__(self, template: str, /, **values: object) -> None:
        self.message = Message(template, **values)


def tidy(cell: str) -> str:
    """Full-width characters made plain, without padding. Words for "no value" become empty."""
    if not cell.isascii():
        cell = unicodedata.normalize("NFKC", cell).translate(_INVISIBLE).translate(_SIGNS)
    cell = cell.strip(" \t\r\n\x1a").removeprefix("'")
    if cell.startswith('="') and cell.endswith('"'):
        cell = cell[2:-1]
    return "" if cell.lower() in _BLANKS else cell


def squeezed(text: str) -> str:
    """Only the letters and digits, in lower case: "Peak (km)" and "peak_km" become one."""
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKC", text).casefold())


def is_value(text: str) -> bool:
    """Whether a tidied cell begins like a number, a date or a time."""
    return _VALUE.match(text) is not None


def listed(texts: Iterable[object], most: int = 12) -> str:
    """For a message: the first few, each cut short, and how many more there are."""
    every = [" ".join(str(text).split()) for text in texts]
    shown = ", ".join(text if len(text) <= 40 else f"{text[:39]}…" for text in every[:most])
    return shown if len(every) <= most else f"{shown}, … (+{len(every) - most})"
