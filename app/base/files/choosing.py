"""One of the several roads that a file may hold: a direction, a lane or a queue's head."""

import re
from collections import Counter
from collections.abc import Callable, Iterable

from app.base.files.sheets import Source
from app.base.files.spelling import is_value, listed, squeezed, tidy
from app.base.files.table import Table
from app.base.files.titles import PLAIN_DIRECTIONS, words_of
from app.base.files.upload import Upload
from models.errors import InputError, Message

# In pairs of opposites.
_DIRECTIONS = {
    "up": "up(bound|line)?|inbound|(上り?|のぼり)(線|方向|方面)?",
    "down": "down(bound|line)?|outbound|(下り?|くだり)(線|方向|方面)?",
    "north": "n|nb|north(bound)?|北(行き?)?線?",
    "south": "s|sb|south(bound)?|南(行き?)?線?",
    "east": "e|eb|east(bound)?|東(行き?)?線?",
    "west": "w|wb|west(bound)?|西(行き?)?線?",
    "inner": "inner|内(回り)?線?",
    "outer": "outer|外(回り)?線?",
}
_DIRECTION_IN_TEXT = re.compile(rf"(?<![a-z])({PLAIN_DIRECTIONS})(?![a-z坂勾])")
_LETTERS = re.compile(r"[^\W\d_]{2}")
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
        return text
    words = words_of(re.sub(r"\bNB:", "", text))
    found = {direction_of(m[0]): m[0] for m in _DIRECTION_IN_TEXT.finditer(words)}
    return next(iter(found.values())) if len(found) == 1 else ""


def heading_in(row: list[str]) -> str:
    """The text of a row that only names the direction of the rows below it, or else nothing."""
    if len(row) - row.count("") != 1 or is_value(text := tidy("".join(row))):
        return ""
    return text if not text.startswith(("※", "#", "*", "注")) and direction_in(text) else ""


def direction_told(source: Source) -> str:
    return direction_in(source.name) or direction_in(source.caption)


def are_opposite(one: str, other: str) -> bool:
    names = list(_DIRECTIONS)
    pairs = [{*names[n : n + 2]} for n in range(0, len(names), 2)]
    return {direction_of(one), direction_of(other)} in pairs


def names_both_ways(texts: Iterable[str]) -> bool:
    """Whether most of these texts mention one or the other of two opposite directions."""
    told = Counter[str]()
    for text, count in Counter(texts).items():
        # Most cells are numbers, and this is asked of every column passed over.
        is_worded = _LETTERS.search(text[:200])
        told[direction_of(direction_in(text[:200])) if is_worded else ""] += count
    found = set(told) - {""}
    return len(found) == 2 and are_opposite(*found) and 2 * told[""] < told.total()


def with_directions_from(table: Table, name: str, *columns: str) -> Table:
    """Without a column `name`, lanes or stations such as NB1 and SB1 may tell the direction."""
    for column in filter(table.__contains__, () if name in table else columns):
        if names_both_ways(table.distinct(column)):
            return table.with_columns({name: table.columns[column].reworded(direction_in)})
    return table


def check_no_unread_ways(table: Table, name: str) -> None:
    """Both directions must not pass for one, only because their column has an unknown title."""
    if table.unread_ways and name not in table and not any(map(direction_told, table.sources)):
        reason = Message(
            "“%(column)s” names both directions. Add a column “direction”, or keep one.",
            column=table.unread_ways[:40],
        )
        raise table.upload.error(reason)


def with_roads_told(table: Table, name: str) -> Table:
    """Without a column `name`, sheets' names or captions may tell several roads apart."""

    def road(source: Source) -> str:
        found = _ROAD_IN_TEXT.search(f"{source.name} {source.caption}")
        return found[0] if found else ""

    # One sheet may have 東名高速 where another has 東名高速道路.
    roads = {road(source).removesuffix("道路") for source in table.sources}
    is_told = name not in table and len(roads) > 1 and "" not in roads
    return table.with_sheets_as(name, road) if is_told else table


def must_choose_sheet(names: Iterable[str]) -> InputError:
    return InputError("Say which sheet to read: %(names)s.", field="sheet", names=listed(names))


def one_direction(
    table: Table, wanted: str, name: str = "direction", field: str = "direction"
) -> tuple[Table, str]:
    """As `one_of`. Without such a column, the sheets' names or captions may tell the direction."""
    if name not in table and any(map(direction_told, table.sources)):
        table = table.with_sheets_as(name, lambda source: direction_told(source) or source.name)
    elif name not in table and any(
        squeezed(s.name) == squeezed(wanted) != "" for s in table.sources
    ):
        table = table.with_sheets_as(name, lambda source: source.name)
    check_no_unread_ways(table, name)
    found = table.distinct(name) if wanted and name in table else []
    # A cell may say more than the direction, as in 東名上り.
    fitting = [text for text in found if direction_of(direction_in(text)) == direction_of(wanted)]
    if len(fitting) == 1 and direction_of(wanted) not in map(direction_of, found):
        wanted = fitting[0]
    return one_of(table, name, wanted, field=field, key=direction_of)


def one_of(
    table: Table, name: str, wanted: str, *, field: str = "", key: Callable[[str], str] = squeezed
) -> tuple[Table, str]:
    """The rows of the `wanted` road, or of the only one, and how the file spells it.

    It asks if there are several, and refuses a wish that matches nothing. `field` is the option
    that makes the choice, and `key` is the same for all spellings of one road.
    """
    field = field or name
    found = [text for text in table.distinct(name) if text] if name in table else []
    if not found:
        if wanted:
            raise matches_nothing(table.upload, wanted, field)
        return table, ""
    fitting = [text for text in found if key(text) == key(wanted or found[0])]
    if not fitting or (not wanted and fitting != found):
        raise must_choose(table, name, field)
    if fitting == found:
        return table, fitting[0]
    # Among several roads, a row that names none could belong to any.
    table.require(name)
    note_choice(table, name, fitting[:1], (text for text in found if text not in fitting))
    return table.where(table.holds(name, fitting)), fitting[0]


def matches_nothing(upload: Upload, wanted: str, field: str) -> InputError:
    return InputError(
        "%(file)s has no column that could hold “%(wanted)s”. Leave this option out.",
        field=field,
        file=upload.name,
        wanted=wanted[:40],
    )


def must_choose(table: Table, name: str, field: str) -> InputError:
    cells, found = table.columns[name], listed(filter(None, table.distinct(name)), 20)
    if not cells.is_own_column:
        return InputError(
            "Say which rows to read. The file has: %(found)s.", field=field, found=found
        )
    return InputError(
        "Say which rows to read. The column “%(column)s” holds: %(found)s.",
        field=field,
        column=cells.title,
        found=found,
    )


def note_choice(table: Table, name: str, taken: Iterable[str], left: Iterable[str]) -> None:
    cells, values = table.columns[name], {"taken": listed(taken), "left": listed(left)}
    fact = Message("The rows of %(taken)s were used, and those of %(left)s passed over.", **values)
    if cells.is_own_column:
        fact = Message(
            "Of “%(column)s”, the rows of %(taken)s were read, and those of %(left)s passed over.",
            column=cells.title,
            **values,
        )
    table.upload.note_for_all(fact)
