"""Times of day as people write them, in English and Japanese."""

import re
from collections.abc import Callable, Collection

from app.base.files.spelling import BadCell

DAY_MIN = 24 * 60
_CLOCK = re.compile(
    r"(?:約|about|around|approx\.?|hour|hr)?(?P<next>翌[日朝]?)?(?P<half>午前|午後)?(?P<hour>\d{1,2})"
    r"(?:[:.h時](?:(?P<minute>\d\d|\d(?=分)|半)分?(?::?(?P<second>\d\d(?:[.,]\d+)?)秒?)?)?)?"
    r"(?P<suffix>[ap]\.?m\.?)?(?:頃|ごろ|台|前後)?(?:まで)?"
)
_HALF = re.compile(r"午前|午後|[ap]\.?m", re.IGNORECASE)
_BETWEEN = re.compile(r"-|~|から| to ")
_DECIMAL = re.compile(r"\d\d?([.,]\d+)?")


def parse_clock(text: str) -> float:
    """Minutes after midnight. 25:00 is 01:00 the next day."""
    plain = text[:40].lower().replace(" ", "")
    if re.fullmatch(r"[01][.,]\d{3,}", plain):
        # A spreadsheet's fraction of a day. With two decimals it would be hours and minutes.
        return float(round(DAY_MIN * float(plain.replace(",", "."))))
    if re.fullmatch(r"\d{3,4}|\d{6}", plain):
        plain = ":".join(re.findall("..", plain.zfill(4)))
    if found := _CLOCK.fullmatch(plain.replace("正午", "12時")):
        hour, minute = int(found["hour"]), int((found["minute"] or "0").replace("半", "30"))
        second = float((found["second"] or "0").replace(",", "."))
        half = found["half"] or found["suffix"]
        if minute < 60 and second < 60 and hour <= (12 if half else 47):
            if half:
                hour = hour % 12 + 12 * half.startswith(("p", "午後"))
            return 60 * (hour + 24 * bool(found["next"] and hour < 24)) + minute + second / 60
    raise BadCell("“%(text)s” is not a time. Write it like 18:00.", text=text[:40])


def is_span(text: str) -> bool:
    return len([part for part in _BETWEEN.split(text) if part.strip()]) == 2


def parse_clock_span(text: str) -> tuple[float, float]:
    """A span such as 14:00-22:00, or a single time as a span without length."""
    first, last = (*_BETWEEN.split(text, maxsplit=1), "")[:2]
    start = parse_clock(first or text)
    if not last.strip():
        return start, start
    end, noon = parse_clock(last), DAY_MIN / 2
    # In 6-9 PM and 午後6時～9時, one word serves both ends.
    if (
        _HALF.search(last)
        and not _HALF.search(first)
        and start < noon
        and start + noon < end < DAY_MIN
    ):
        start += noon if last.lower().rstrip(". ").endswith("m") else 0
    elif _HALF.search(first) and not _HALF.search(last) and end <= start < end + noon:
        end += noon
    return start, end


def span_parser(texts: Collection[str]) -> Callable[[str], tuple[float, float]]:
    """`parse_clock_span` for a column, whose cells together show what a bare number means."""
    filled = [text.replace(",", ".") for text in texts if text]
    if unit_min := _unit_of_decimals(filled):
        return lambda text: (float(round(unit_min * float(text.replace(",", ".")))),) * 2
    # Where 1230 is half past twelve, a spreadsheet has made 5 of 0005.
    digits = max((len(text) for text in filled if text.isdecimal()), default=0)
    width = 0 if digits <= 2 else 4 if digits <= 4 else 6
    return lambda text: parse_clock_span(text.zfill(width) if text.isdecimal() else text)


def _unit_of_decimals(texts: list[str]) -> int | None:
    """The minutes in 1.0, if these are days or hours with decimals, rather than like 18.30."""
    if not all(map(_DECIMAL.fullmatch, texts)) or not any("." in text for text in texts):
        return None
    numbers = [float(text) for text in texts]
    if max(numbers) < 2:
        return DAY_MIN
    is_quarters = all((4 * number).is_integer() for number in numbers)
    return 60 if is_quarters and max(numbers) < 48 else None
