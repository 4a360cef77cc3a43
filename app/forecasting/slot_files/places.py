"""The interchanges that a file's rows name."""

from collections.abc import Callable, Collection
from functools import partial

from app.base.files.choosing import must_choose, note_choice
from app.base.files.spelling import BadCell, squeezed
from app.base.files.table import Table
from app.forecasting.corridors.corridor import Corridor
from models.errors import InputError


def stop_named(corridor: Corridor, text: str) -> str:
    """An interchange's id. What names none stays as it is, for the model to refuse."""
    return _named(corridor, corridor.names, text) or text


def rows_through(
    corridor: Corridor,
    table: Table,
    name: str,
    chosen: str,
    named: Callable[[Corridor, str], str] = stop_named,
) -> Table:
    """Those of the `chosen` entry or exit, if the file's rows or its sheets name any."""
    is_by_sheet = all(_named(corridor, corridor.names, sheet) for sheet in table.sheet_names)
    if name == "entry" and name not in table and is_by_sheet:
        table = table.with_sheets_as(name, lambda source: source.name)
    if not chosen or name not in table:
        return table
    table.require(name)
    wanted, found = named(corridor, chosen), table.distinct(name)
    fitting = [text for text in found if named(corridor, text) == wanted]
    if not fitting:
        raise must_choose(table, name, name)
    if fitting != found:
        note_choice(table, name, fitting, (text for text in found if text not in fitting))
    return table.where(table.holds(name, fitting))


def entries_of(corridor: Corridor, table: Table, chosen: str) -> list[str]:
    """Each row's entry, by its id or name. `chosen` stands in where the file has no column."""
    if "entry" in table:
        return table.values("entry", partial(_entry_named, corridor))
    if not chosen:
        raise InputError("The file has no entry column, so choose the entry.", field="entry")
    return [corridor.entry_or_first(stop_named(corridor, chosen))] * len(table)


def interchange_named(corridor: Corridor, text: str) -> str:
    if stop := _named(corridor, corridor.names, text):
        return stop
    raise BadCell(
        "“%(text)s” is none of the interchanges: %(known)s.",
        text=text[:40],
        known=", ".join(corridor.names),
    )


def _entry_named(corridor: Corridor, text: str) -> str:
    if entry := _named(corridor, corridor.model.entries, text):
        return entry
    raise BadCell(
        "“%(text)s” is none of the entries before the bottleneck: %(known)s.",
        text=text[:40],
        known=", ".join(corridor.model.entries),
    )


def _named(corridor: Corridor, stops: Collection[str], text: str) -> str | None:
    if text in stops:
        return text

    def plain(name: str | None) -> str:
        return squeezed(name or "").removesuffix("ic").removesuffix("インター")

    fitting = [
        stop
        for stop in stops
        if plain(text)
        in {plain(stop), plain(corridor.names[stop].en), plain(corridor.names[stop].ja)} - {""}
    ]
    return fitting[0] if len(fitting) == 1 else None
