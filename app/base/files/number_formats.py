"""Units that only a cell's number format shows, as 0"秒" does."""

import re
from functools import lru_cache

from app.base.files.spelling import tidy
from app.base.files.titles import (
    KMH,
    KMH_NAMES,
    LENGTH_NAMES,
    METRES,
    VEHICLES,
    is_unit,
    size_of,
    words_of,
)

# After the last digit's place: commas, each of which shows the number in thousands, and words.
_ENDING = re.compile(r'(?:[0#?]|General)\.?(,*)((?:"[^"]*"|[\\_*].|[^"0#?;\\_*])*)(?:;|$)', re.I)
# A quoted or escaped sign is mere text, and does not scale the number.
_IN_PER_CENT = re.compile(r'(?:[^"\\%]|"[^"]*"|\\.)*+%')
_MARKUP = re.compile(r'[_*].|["\\()]')
_NEVER_READ = r"[十百千万].+|yds?|yards?|kn|kts?|knots?|.+ (lane|ln|車線)"
# These leave a count, an hour of the day or a day of the month what it is.
_HARMLESS = f"{VEHICLES}|時|日"


def as_shown(value: object, number_format: str | None) -> object:
    """A number with its format's unit after it, for readers to honour or refuse like any other."""
    if isinstance(value, bool) or not isinstance(value, int | float):
        return value
    if _IN_PER_CENT.match(number_format or ""):
        return f"{100 * value:.12g}%"
    unit, thousands = _unit_shown(number_format or "")
    return f"{value / 1000**thousands if thousands else value} {unit}" if unit else value


@lru_cache(maxsize=1024)
def _unit_shown(number_format: str) -> tuple[str, int]:
    """The unit or nothing, and how many times the format divides its number by 1,000."""
    if not (found := _ENDING.search(number_format[:255])):
        return "", 0
    unit = tidy(_MARKUP.sub("", found[2]))
    words = words_of(unit.lower())
    for sizes, names in ((METRES, LENGTH_NAMES), (KMH, KMH_NAMES)):
        if size := size_of(words, sizes):
            return names[size], len(found[1])
    is_telling = words and (is_unit(unit) or re.fullmatch(_NEVER_READ, words))
    return unit if is_telling and not re.fullmatch(_HARMLESS, words) else "", len(found[1])
