"""Rows that stand for a length of road. Each is kept as a station at its midpoint."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from app.base.files.table import Table
from app.measuring.detectors.formats.carriageways import choose_carriageway
from app.measuring.detectors.formats.listed import Station
from app.measuring.detectors.formats.units import Units
from models.arrays import Series
from models.detectors.readings import Direction
from models.errors import Message


@dataclass(frozen=True, eq=False)
class Located:
    """For each row, its post and its length. Either is NaN where it is not known.

    If a station file knows the names in a `column`, `stations` has its entry for each of them.
    """

    km: Series
    length_km: Series
    carriageway: str = ""
    direction: Direction | None = None
    column: str = ""
    stations: Sequence[Station] = ()
    unlisted: Counter[str] = field(default_factory=Counter)


def has_ends(table: Table) -> bool:
    return "from" in table and "to" in table


def between_ends(table: Table, units: Units, stated: str) -> Located:
    """Sections that run both ways are two carriageways, and only one is read."""
    start_km, end_km = units.posts_km(table, "from"), units.posts_km(table, "to")
    runs = {"increasing": end_km > start_km, "decreasing": end_km < start_km}
    km, length_km = (start_km + end_km) / 2, np.abs(end_km - start_km)
    ways, options = [way for way, rows in runs.items() if rows.any()], units.options
    note_blanks(table, km)
    if not ways:
        return Located(km, length_km)
    is_asked = options.carriageway in runs and not stated
    if len(ways) > 1 or is_asked:
        wanted = options.carriageway if is_asked else options.direction or ""
        ways = choose_carriageway(
            table.upload, ways, options.model_copy(update={"carriageway": wanted})
        )
    way: Direction = "increasing" if ways == ["increasing"] else "decreasing"
    km[(length_km > 0) & ~runs[way]] = np.nan
    return Located(km, length_km, way if is_asked else "", way)


def note_blanks(table: Table, km: Series) -> None:
    if count := int(np.isnan(km).sum()):
        table.upload.note(Message("Rows without a position were left out: %(count)s.", count=count))
