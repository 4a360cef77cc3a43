"""Titles that hold a station, an hour or a direction, in a table with a column for each."""

import re
from collections.abc import Collection
from functools import partial

from app.base.files.titles import PLAIN_DIRECTIONS
from app.base.files.wide import Wide

_NUMBER = r"(?<![0-9.,:])(?P<number>[0-9]+(?:[.,][0-9]+)?)(?![0-9.,:])"
_POST_UNIT = r"km(?! ?/? ?h)|kp|キロポスト|キロ|mp|milepost|mile|mi"
_POSTS = (
    re.compile(rf"(?<![a-z])(?P<unit>{_POST_UNIT})[ _=]?{_NUMBER}", re.I),
    re.compile(rf"{_NUMBER}[ _]?(?P<unit>{_POST_UNIT}|m(?! ?/))(?![a-z])", re.I),
    re.compile(rf"(?:^|(?<=[ _])){_NUMBER}(?P<unit>)(?=$|[ _](?!min|sec))", re.I),
)
_POST_UNITS = {"k": "km", "キ": "km", "mi": "mi", "mp": "mi", "m": "m"}
_CLOCK = r"[0-9]{1,2}(?::[0-9]{2}){1,2}|[0-9]{1,2}時(?!間)(?:[0-9]{1,2}分|台)?"
_HOURS = (
    re.compile(rf"(?<![0-9])(?P<clock>{_CLOCK})(?: ?[-~] ?(?:{_CLOCK}))?"),
    re.compile(r"(?<![0-9])(?P<clock>[0-9]{1,2}) ?[-~] ?[0-9]{1,2}(?:時台?|h)?(?![0-9])"),
    re.compile(r"(?<![a-z])(?:h|hr|hour)[ _]?(?P<clock>[0-9]{1,2})(?![0-9])", re.I),
    re.compile(r"(?:^|(?<=[ _]))(?P<clock>[0-9]{1,2})h?(?=$|[ _](?!min|sec|km|kp))", re.I),
)
_DIRECTION = re.compile(rf"(?<![a-z])({PLAIN_DIRECTIONS}|north|south|east|west)(?![a-z])", re.I)


def wide_forms(stations: Collection[str]) -> list[Wide]:
    """Columns without a quantity in their titles go to “value”."""
    named = [Wide("station", partial(_station, stations), "value")] if stations else []
    posts, hours = Wide("position", _post, "value"), Wide("time", _hour, "value")
    return [*named, posts, hours, Wide("carriageway", _direction, totals=("flow", "speed"))]


def post_named(text: str) -> str:
    """Such as “7 km”, if the text is nothing but a post with its unit."""
    post, rest = _post(text.replace(":", "")) or ("", "")
    return post if " " in post and not rest else ""


def _station(stations: Collection[str], title: str) -> tuple[str, str] | None:
    if title in stations:
        return title, ""
    for gap in reversed(list(re.finditer(r"[ _:(-]+|(?=交通量|速度)", title[:200]))):
        before, after = title[: gap.start()], title[gap.end() :]
        if before in stations:
            return before, after
        if after.removesuffix(")") in stations:
            return after.removesuffix(")"), before
    return None


def _post(title: str) -> tuple[str, str] | None:
    if not (found := _first(_POSTS, title)):
        return None
    unit = next(
        (u for start, u in _POST_UNITS.items() if found["unit"].lower().startswith(start)), ""
    )
    return f"{found['number'].replace(',', '.')} {unit}".strip(), _rest(found)


def _hour(title: str) -> tuple[str, str] | None:
    found = _first(_HOURS, title)
    return (found["clock"], _rest(found)) if found else None


def _direction(title: str) -> tuple[str, str] | None:
    found = _DIRECTION.search(title)
    return (found[0], _rest(found)) if found else None


def _first(patterns: tuple[re.Pattern[str], ...], title: str) -> re.Match[str] | None:
    return next((found for pattern in patterns if (found := pattern.search(title[:200]))), None)


def _rest(found: re.Match[str]) -> str:
    return f"{found.string[: found.start()]} {found.string[found.end() :]}".strip(" _-")
