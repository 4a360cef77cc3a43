"""Rows that stand for a length of road. Each is kept as a station at its midpoint."""

from dataclasses import dataclass, field

import numpy as np

from app.base.files.table import Table
from app.measuring.detectors.formats import stations, titles
from app.measuring.detectors.formats.options import ReadOptions
from app.measuring.detectors.formats.rows import choose_carriageway
from models.arrays import Series
from models.detectors.readings import Direction
from models.errors import Message


@dataclass(frozen=True, eq=False)
class Located:
    """For each row, its post and its length. Either is NaN where it is not known."""

    km: Series
    length_km: Series
    carriageway: str = ""
    direction: Direction | None = None
    notes: list[Message] = field(default_factory=list)


def has_ends(table: Table) -> bool:
    return "from" in table and "to" in table


def ends_km(table: Table, options: ReadOptions) -> tuple[Series, Series]:
    return stations.posts_km(table, options, "from"), stations.posts_km(table, options, "to")


def between_ends(table: Table, options: ReadOptions) -> Located:
    """Sections that run both ways are two carriageways, and only one is read."""
    start_km, end_km = ends_km(table, options)
    runs = {"increasing": end_km > start_km, "decreasing": end_km < start_km}
    km, length_km = (start_km + end_km) / 2, np.abs(end_km - start_km)
    ways = [way for way, rows in runs.items() if rows.any()]
    if len(ways) > 1:
        wanted = options.model_copy(
            update={"carriageway": options.direction or options.carriageway}
        )
        ways = [choose_carriageway(table.upload, ways, wanted)]
    notes = blank_note(km)
    if not ways:
        return Located(km, length_km, notes=notes)
    way: Direction = "increasing" if ways == ["increasing"] else "decreasing"
    km[(length_km > 0) & ~runs[way]] = np.nan
    return Located(km, length_km, direction=way, notes=notes)


def lengths_km(table: Table, options: ReadOptions) -> Series:
    if "length" not in table:
        return np.full(len(table), np.nan)
    scale = titles.km_per_unit(table, options, "length")
    return scale * table.numbers("length", low=0, high=500 / scale, unit="km|mi|m")


def blank_note(km: Series) -> list[Message]:
    count = int(np.isnan(km).sum())
    note = Message("Rows without a position were left out: %(count)s.", count=count)
    return [note] if count else []
