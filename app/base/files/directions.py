"""What directions and roads are called, in cells, names and captions."""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import combinations

import numpy as np

from app.base.files.cells import Cells
from app.base.files.sheets import Source
from app.base.files.spelling import squeezed
from app.base.files.titles import PLAIN_DIRECTIONS, words_of

# In pairs of opposites.
_DIRECTIONS = {
    "up": "up(bound|line)?|inbound|nobori|(上り?|のぼり)(線|方向|方面)?",
    "down": "down(bound|line)?|outbound|kudari|(下り?|くだり)(線|方向|方面)?",
    "north": "n|nb|north(bound)?|北(行き?)?線?",
    "south": "s|sb|south(bound)?|南(行き?)?線?",
    "east": "e|eb|east(bound)?|東(行き?)?線?",
    "west": "w|wb|west(bound)?|西(行き?)?線?",
    "inner": "inner|内(回り)?線?",
    "outer": "outer|外(回り)?線?",
}
_DIRECTION_IN_TEXT = re.compile(rf"(?<![a-z])({PLAIN_DIRECTIONS})(?![a-z坂勾])")
_ROAD_IN_TEXT = re.compile(
    r"[一-鿿]{1,8}(高速(道路)?|自動車道)|^[一-鿿]{2,4}道(?= )|\b\w{1,20} (Express|Motor|Free)way"
)


def direction_of(text: str) -> str:
    """The same for all spellings of a direction, such as N, NB and Northbound, or up and 上り."""
    plain = squeezed(text)
    named = (name for name, pattern in _DIRECTIONS.items() if re.fullmatch(pattern, plain))
    # Signs tell directions apart in some files.
    return next(named, f"-{plain}" if text.startswith("-") else plain or text)


def direction_in(text: str) -> str:
    """The one direction that a sheet's name or a caption mentions, or else nothing."""
    if direction_of(text) in _DIRECTIONS and len(text) > 1:
        return text.strip("#■【】 ")
    words = words_of(re.sub(r"\bNB:", "", text))
    found = {direction_of(m[0]): m[0] for m in _DIRECTION_IN_TEXT.finditer(words)}
    return next(iter(found.values())) if len(found) == 1 else ""


def direction_hinted(name: str) -> str:
    """The last word that could be one, as in tomei_up.csv or I5/N/June. It may not be."""
    found = (
        w if direction_of(w) in _DIRECTIONS else direction_in(w) for w in words_of(name).split()
    )
    return ["", *filter(None, found)][-1]


def directions_hinted(names: Sequence[str]) -> list[str]:
    """Each name's, if some hint at opposite ones. Otherwise none."""
    ways = list(map(direction_hinted, names))
    return ways if any(are_opposite(*pair) for pair in combinations(set(ways), 2)) else []


def direction_told(source: Source) -> str:
    return next(filter(None, map(direction_in, (source.heading, source.name, source.caption))), "")


def road_in(text: str) -> str:
    """The road that a name or a caption mentions. 東名高速 and 東名高速道路 are one."""
    found = _ROAD_IN_TEXT.search(f"{text} ")
    return found[0].removesuffix("道路") if found else ""


def is_road(text: str) -> bool:
    """Whether a cell or a sheet's name is nothing but a road's."""
    return (
        re.fullmatch(r"(?i).+(高速|道路?)|.*(express|motor|free|high)way|I-\d+", text) is not None
    )


def are_opposite(one: str, other: str) -> bool:
    names = list(_DIRECTIONS)
    pairs = [{*names[n : n + 2]} for n in range(0, len(names), 2)]
    return {direction_of(one), direction_of(other)} in pairs


def names_both_ways(cells: Cells) -> bool:
    """Whether most rows mention one or the other of two opposite directions."""
    told = Counter[str]()
    for text, count in zip(cells.texts, np.bincount(cells.codes).tolist(), strict=False):
        # Most cells are numbers, and this is asked of every column passed over.
        if count and re.search(r"[^\W\d_]{2}", text[:200]):
            told[direction_of(direction_in(text[:200]))] += count
    del told[""]
    return len(told) == 2 and are_opposite(*told) and 2 * told.total() > len(cells.codes)
