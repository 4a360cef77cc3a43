"""Numbers as people write them."""

import math
import re
from collections.abc import Callable, Iterable, Sequence
from functools import partial

import numpy as np

from app.base.files.spelling import BadCell
from models.arrays import Series

_COULD_BE_EITHER = re.compile(r"[+-]?[1-9][0-9]{0,2}[.,][0-9]{3}")
_PLAIN = re.compile(r"[+-]?([0-9]+[.,]?[0-9]*|[.,][0-9]+)([eE][+-]?[0-9]+)?")
_GROUPED = re.compile(r"[+-]?[1-9][0-9]{0,2}([,. '])[0-9]{3}(?:\1[0-9]{3})*(?!\1)([.,][0-9]+)?")


def parse_number(text: str, decimal_mark: str | None = ".") -> float:
    """`decimal_mark` matters only for a number like 1,234, which is refused if it is None."""
    if _COULD_BE_EITHER.fullmatch(text):
        if decimal_mark is None:
            raise BadCell(
                "“%(text)s” could have a decimal mark or a thousands separator. "
                "Remove thousands separators, or add a fourth decimal.",
                text=text,
            )
        plain = text if decimal_mark in text else re.sub("[.,]", "", text)
    elif grouped := _GROUPED.fullmatch(text):
        plain = text.replace(grouped[1], "")
    else:
        plain = text
    if _PLAIN.fullmatch(plain) and math.isfinite(number := float(plain.replace(",", "."))):
        return number
    raise BadCell("“%(text)s” is not a number.", text=text[:40])


def plain_numbers(texts: Sequence[str]) -> Series | None:
    """All at once, with NaN for the empty, if they are bare digits that leave no doubt."""
    joined = "".join(texts)
    if re.search(r"[^-.0-9]", joined) or ("." in joined and decimal_mark_in(texts) != "."):
        return None
    try:
        numbers = np.array([float(text or "nan") for text in texts])
    except ValueError:
        return None
    return None if np.isinf(numbers).any() else numbers


def number_parser(
    texts: Sequence[str],
    unit: str,
    delimiter: str,
    whole: bool,
    elsewhere: Callable[[], str | None],
) -> Callable[[str], float]:
    """For a column, whose own cells show the decimal mark, or else the mark `elsewhere`."""
    bare = partial(re.compile(rf" ?(?:{unit})$", re.IGNORECASE).sub, "")
    texts = list(map(bare, texts))
    doubtful = {text[-4] for text in texts if _COULD_BE_EITHER.fullmatch(text)}
    mark = decimal_mark_in(texts) if doubtful else "."
    if not mark and whole and delimiter:
        mark = "." if doubtful == {","} else "," if delimiter == ";" else None
    is_usual = delimiter != ";" and (doubtful == {"."} or delimiter in ("", ","))
    mark = mark or elsewhere() or ("." if is_usual else None)
    return lambda text: parse_number(bare(text), mark)


def between(low: float, high: float, number: float, text: str) -> float:
    if not low <= number <= high:
        bounds = {"low": f"{low:g}", "high": f"{high:g}"}
        raise BadCell("%(text)s is not between %(low)s and %(high)s.", text=text, **bounds)
    return number


def decimal_mark_in(texts: Iterable[str]) -> str | None:
    """The mark that the first number which leaves no doubt uses."""
    for text in texts:
        if ("." in text or "," in text) and not _COULD_BE_EITHER.fullmatch(text):
            if grouped := _GROUPED.fullmatch(text):
                return grouped[2][0] if grouped[2] else "." if grouped[1] == "," else ","
            if _PLAIN.fullmatch(text):
                return "." if "." in text else ","
    return None
