"""The segment table of a probe export, such as TMC_Identification.csv of NPMRDS."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

from app.base.files.choosing import with_directions_told
from app.base.files.reader import Column, missing_columns, read_table
from app.base.files.table import Table
from app.base.files.upload import Upload
from app.measuring.detectors.formats import titles
from app.measuring.detectors.formats.carriageways import (
    carriageways_in,
    choose_carriageway,
    key_of,
    wished_for,
)
from app.measuring.detectors.formats.heads import Head, first_of_each, header_in
from app.measuring.detectors.formats.listed import Segment, plain
from app.measuring.detectors.formats.notes import listing
from app.measuring.detectors.formats.options import ReadOptions
from app.measuring.detectors.formats.sections import Located, has_ends
from app.measuring.detectors.formats.units import Units
from models.arrays import Series
from models.detectors.readings import Direction
from models.errors import InputError, Message

_ORDER = Column(
    "order",
    "(road|segment|link|tmc)?(order|seq|sequence)(no|number)?|(区間|リンク)?(順序|順番|順|連番)",
    required=False,
)
_COLUMNS = (
    *(*titles.NAMES, titles.POSITION, titles.FROM, titles.TO),
    *(titles.LENGTH, _ORDER, titles.ROAD, titles.CARRIAGEWAY),
)


def segment_columns(heads: Sequence[Head]) -> Sequence[Column] | None:
    """Those to read the file by, if it lists segments."""
    header = header_in(heads, _COLUMNS, lambda header: _places_segments(header.names))
    return first_of_each(_COLUMNS, header, ["road"]) if header else None


def _places_segments(names: set[str]) -> bool:
    if names & {"segment", "segment name"} and names & {"position", "length"}:
        return True
    is_named = any(column.name in names for column in titles.NAMES)
    return is_named and ("order" in names or {"from", "to"} <= names)


def read_segments(upload: Upload, columns: Sequence[Column], options: ReadOptions) -> list[Segment]:
    table, units = (
        with_directions_told(read_table(upload, columns), "carriageway"),
        Units(upload, options),
    )
    sides = carriageways_in(table)
    # Roads that the options join are one road, with one order and one run of posts.
    wishes = wished_for(sides.distinct, options)
    joined = [key_of(name) for names in wishes for name in names] if len(wishes) > 1 else []
    keys = sides.reworded(lambda side: joined[0] if key_of(side) in joined else key_of(side))
    spelling = {key_of(side): side for side in sides.texts}
    table = table.with_columns({"side": sides.reworded(lambda side: spelling[key_of(side)])})
    found = [
        segment
        for key in dict.fromkeys(keys.texts)
        for segment in _carriageway(table.where(keys.holds([key])), units)
    ]
    units.note()
    return found


def look_up(
    table: Table, segments: Sequence[Segment], options: ReadOptions, stated: str
) -> Located:
    """Of the carriageways that the readings touch, one is read."""
    known = {name for segment in segments for name in segment.names}
    given = [each.name for each in titles.NAMES if each.name in table]
    column = next((c for c in given if known & set(map(plain, table.distinct(c)))), None)
    if column is None:
        raise table.upload.error(
            Message(
                "Its segments have no position. Add the segment table (TMC_Identification.csv, "
                "for NPMRDS), with each one’s from and to posts, or its order and length."
            )
        )
    names = set(map(plain, table.distinct(column)))
    sides = defaultdict[str, list[Segment]](list)
    for segment in segments:
        if names.intersection(segment.names):
            sides[segment.carriageway].append(segment)
    chosen = list(sides)
    if len(chosen) > 1 or (chosen[0] and not stated):
        chosen = choose_carriageway(table.upload, chosen, options)
    road = [segment for side in chosen for segment in sides[side]]
    if fault := next((each.fault for each in road if each.fault), None):
        raise fault
    places = {name: (each.km, each.length_km) for each in road for name in each.names}
    cells, nowhere = table.columns[column], (np.nan, np.nan)
    found = np.array([places.get(plain(text), nowhere) for text in cells.texts])
    if unknown := names - known:
        fact = Message(
            "Segments that the segment table lacks were left out: %(names)s.",
            names=listing(unknown),
        )
        table.upload.note_for_all(fact)
    km, length_km = found[:, 0][cells.codes], found[:, 1][cells.codes]
    return Located(km, length_km, stated or chosen[0], road[0].direction)


def _carriageway(table: Table, units: Units) -> Iterator[Segment]:
    """A segment that is listed again, as for a later year's map, takes its last row."""
    ids = [map(plain, table.texts(c.name)) for c in titles.NAMES if c.name in table]
    names = [tuple(filter(None, each)) for each in zip(*ids, strict=True)]
    last_rows = {each: row for row, each in enumerate(names) if each}
    if not last_rows:
        return
    rows = sorted(last_rows.values())
    table = table.where(np.isin(np.arange(len(table)), rows))
    labelled = list(zip((names[row] for row in rows), table.texts("side"), strict=True))
    try:
        km, length_km, way = _placed(table, units)
    except InputError as fault:
        yield from [Segment(*each, np.nan, np.nan, None, fault) for each in labelled]
        return
    if len(rows) < sum(map(bool, names)):
        table.upload.note(Message("Segments that are listed more than once took their last row."))
    for each, post, length in zip(labelled, km.tolist(), length_km.tolist(), strict=True):
        if np.isfinite(post):
            yield Segment(*each, post, length, way)


def _placed(table: Table, units: Units) -> tuple[Series, Series, Direction | None]:
    if has_ends(table):
        start_km, end_km = units.posts_km(table, "from"), units.posts_km(table, "to")
        rising, falling = (end_km > start_km).any(), (end_km < start_km).any()
        if rising and falling:
            raise table.upload.error(
                Message("Its segments run both ways. Add a column “direction” to tell them apart.")
            )
        way: Direction = "decreasing" if falling else "increasing"
        return (start_km + end_km) / 2, np.abs(end_km - start_km), way
    length_km = units.lengths_km(table)
    if "position" in table:
        return _posts_in_order(table, units), length_km, None
    if missing := [name for name in ("order", "length") if name not in table]:
        raise missing_columns(table.upload, missing, table.passed_over)
    table.require("order")
    table.require("length")
    numbers = table.numbers("order")
    order = np.argsort(numbers, kind="stable")
    steps = np.diff(numbers[order])
    if not steps.all():
        row = int(order[1:][steps == 0][0])
        raise table.error(row, "order", Message("Another segment has this place in the order."))
    km = np.empty(len(table))
    km[order] = np.cumsum(length_km[order]) - length_km[order] / 2
    if len(steps) and steps.max() > max(steps.min(), 1):
        fact = Message("The segments’ order skips numbers. Any that are missing add no length.")
        table.upload.note(fact)
    return km, length_km, "increasing"


def _posts_in_order(table: Table, units: Units) -> Series:
    """A column called “distance” or “km” may well hold lengths."""
    km = units.posts_km(table)
    steps = np.diff(km[np.argsort(table.numbers("order"))]) if "order" in table else np.zeros(0)
    if (steps > 0).any() and (steps < 0).any():
        raise table.upload.error(
            Message(
                "The posts in “%(column)s” do not follow the segments’ order. "
                "If they are lengths, call the column length_km or miles.",
                column=table.columns["position"].title,
            )
        )
    return km
