"""One of the several roads that a file may hold: a direction, a lane or a queue's head."""

from collections.abc import Callable, Iterable

import numpy as np

from app.base.files.directions import (
    are_opposite,
    direction_hinted,
    direction_in,
    direction_of,
    direction_told,
    directions_hinted,
    is_road,
    names_both_ways,
    road_in,
)
from app.base.files.spelling import is_value, listed, squeezed
from app.base.files.table import Cells, Table
from app.base.files.upload import Upload
from models.errors import InputError, Message

_NO_MARK = "[×✕0]|no?|false|無|なし|"


def with_directions_from(table: Table, name: str, *columns: str) -> Table:
    """Without a column `name`, lanes or stations such as NB1 and SB1 may tell the direction."""
    for column in filter(table.__contains__, () if name in table else columns):
        if names_both_ways(cells := table.columns[column]):
            return table.with_columns({name: cells.reworded(direction_in)})
    return table


def with_directions_told(table: Table, name: str) -> Table:
    """Without a column `name`: by marks, the sheets' names and captions, or descriptions."""
    if name in table or name in (table := _with_marked_directions(table, name)):
        return table
    ways = list(map(direction_told, table.sources))
    if any(ways) or (ways := directions_hinted([str(each.place) for each in table.sources])):
        told = dict(zip(table.sources, ways, strict=True))
        return table.with_sheets_as(name, lambda source: told[source] or source.name)
    for cells in filter(names_both_ways, table.unread.values()):
        return table.with_columns({name: cells.reworded(direction_in)})
    return table


def _with_marked_directions(table: Table, name: str) -> Table:
    """As with ○ under 上 and 下. A row that is marked under both stands once for each."""
    ways = {direction_hinted(title): cells for title, cells in table.unread.items()}
    ways = {way: cells for way, cells in ways.items() if any(are_opposite(way, w) for w in ways)}
    marks = {t for cells in ways.values() for t in cells.where(~cells.matches(_NO_MARK)).distinct}
    if not 0 < len(marks) <= 2 or any(map(is_value, marks - {"1"})):
        return table
    # Alone, an x is a mark. Beside a circle it is a cross.
    is_marked = [cells.holds(marks - {"x", "X"} or marks) for cells in ways.values()]
    rows, codes = np.nonzero(np.column_stack([*is_marked, ~np.any(is_marked, axis=0)]))
    title = listed(cells.title for cells in ways.values())
    table.upload.note_for_all(
        Message("Directions were taken from the marks under %(names)s.", names=title)
    )
    return table.where(rows).with_columns({name: Cells(title, [*ways, ""], codes.astype(np.int32))})


def with_roads_told(table: Table, name: str) -> Table:
    """Without a column `name`, sheets' names or captions may tell several roads apart."""
    if name in table or len(table.sources) < 2:
        return table
    roads = {source: road_in(f"{source.name} {source.caption}") for source in table.sources}
    if "" not in (found := set(roads.values())):
        return table.with_sheets_as(name, roads.__getitem__) if len(found) > 1 else table
    is_named = any(map(is_road, table.sheet_names))
    return table.with_sheets_as(name, lambda source: source.name) if is_named else table


def must_choose_sheet(names: Iterable[str]) -> InputError:
    return InputError("Say which sheet to read: %(names)s.", field="sheet", names=listed(names))


def one_direction(
    table: Table, wanted: str, name: str = "direction", field: str = "direction"
) -> tuple[Table, str]:
    """As `one_of`. Without such a column, something else may tell the direction."""
    table = with_directions_told(table, name)
    if name not in table and wanted and squeezed(wanted) in map(squeezed, table.sheet_names):
        table = table.with_sheets_as(name, lambda source: source.name)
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


def keep_one(cells: Cells) -> Message:
    names = listed(filter(None, cells.distinct))
    if not cells.is_own_column:
        return Message("These cover the same dates: %(names)s. Choose one sheet.", names=names)
    return Message(
        "“%(column)s” holds %(names)s. Keep the rows of one of them, "
        "or remove the column if they belong together.",
        column=cells.title,
        names=names,
    )
