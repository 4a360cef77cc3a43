"""The segment table of a probe export, such as TMC_Identification.csv of NPMRDS."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from app.base.files.reader import Column, missing_columns, read_table
from app.base.files.spelling import squeezed
from app.base.files.table import Table
from app.base.files.upload import Upload
from app.measuring.detectors.formats import stations, titles
from app.measuring.detectors.formats.options import ReadOptions
from app.measuring.detectors.formats.rows import choose_carriageway
from app.measuring.detectors.formats.sections import Located, ends_km, has_ends, lengths_km
from models.arrays import Series
from models.detectors.readings import Direction
from models.errors import Message

_ORDER = Column(
    "order",
    "(road|segment|link|tmc)?(order|seq|sequence)(no|number)?|(区間|リンク)?(順序|順番|順|連番)",
    required=False,
)
_ROAD = Column("road", "road|route|路線名?|道路名", required=False)
_COLUMNS = (
    *(*titles.NAMES, titles.POSITION, titles.FROM, titles.TO),
    *(titles.LENGTH, _ORDER, _ROAD, titles.CARRIAGEWAY),
)
LAYOUTS = (
    *((name, titles.POSITION) for name in (titles.SEGMENT, titles.SEGMENT_NAME)),
    *((name, titles.FROM, titles.TO) for name in titles.NAMES),
    *((name, titles.LENGTH) for name in (titles.SEGMENT, titles.SEGMENT_NAME)),
    *((name, _ORDER) for name in titles.NAMES),
)


class Segment(NamedTuple):
    """`names` are its id and any other name that readings may call it by."""

    names: tuple[str, ...]
    carriageway: str
    km: float
    length_km: float
    direction: Direction | None
    note: Message | None = None


def read_segments(upload: Upload, options: ReadOptions) -> list[Segment]:
    table = read_table(upload, _COLUMNS)
    parts = [table.texts(name) for name in ("road", "carriageway") if name in table]
    sides = [" ".join(each).strip() for each in zip(*parts, strict=True)] or [""] * len(table)
    keys = [squeezed(side) for side in sides]
    return [
        segment
        for key, side in dict(zip(keys, sides, strict=True)).items()
        for segment in _carriageway(table.where(np.array(keys) == key), side, options)
    ]


def look_up(table: Table, segments: Sequence[Segment], options: ReadOptions) -> Located:
    """Of the carriageways that the readings touch, one is read."""
    known = {name for segment in segments for name in segment.names}
    given = [each.name for each in titles.NAMES if each.name in table]
    column = next((c for c in given if known & set(map(stations.plain, table.distinct(c)))), None)
    if column is None:
        raise table.upload.error(
            Message(
                "Its segments have no position. Add the segment table (TMC_Identification.csv, "
                "for NPMRDS), with each one’s from and to posts, or its order and length."
            )
        )
    names = set(map(stations.plain, table.distinct(column)))
    sides = defaultdict[str, list[Segment]](list)
    for segment in segments:
        if names.intersection(segment.names):
            sides[segment.carriageway].append(segment)
    side = next(iter(sides))
    if len(sides) > 1 or (side and "carriageway" not in table):
        side = choose_carriageway(table.upload, list(sides), options)
    places = {name: (each.km, each.length_km) for each in sides[side] for name in each.names}
    cells, nowhere = table.columns[column], (np.nan, np.nan)
    found = np.array([places.get(stations.plain(text), nowhere) for text in cells.texts])
    notes = [each.note for each in sides[side] if each.note]
    if unknown := sorted(names - known):
        listed = ", ".join(unknown[:20])
        notes.append(
            Message("Segments that the segment table lacks were left out: %(names)s.", names=listed)
        )
    km, length_km = found[:, 0][cells.codes], found[:, 1][cells.codes]
    return Located(km, length_km, side, sides[side][0].direction, notes)


def _carriageway(table: Table, side: str, options: ReadOptions) -> Iterator[Segment]:
    """A segment that is listed again, as for a later year's map, takes its last row."""
    ids = [map(stations.plain, table.texts(c.name)) for c in titles.NAMES if c.name in table]
    names = [tuple(filter(None, each)) for each in zip(*ids, strict=True)]
    last_rows = {each: row for row, each in enumerate(names) if each}
    if not last_rows:
        return
    rows = sorted(last_rows.values())
    table = table.where(np.isin(np.arange(len(table)), rows))
    km, length_km, way, note = _placed(table, options)
    if len(rows) < sum(map(bool, names)):
        note = note or Message("Segments that are listed more than once took their last row.")
    for row, post, length in zip(rows, km.tolist(), length_km.tolist(), strict=True):
        if np.isfinite(post):
            yield Segment(names[row], side, post, length, way, note)


def _placed(
    table: Table, options: ReadOptions
) -> tuple[Series, Series, Direction | None, Message | None]:
    if has_ends(table):
        start_km, end_km = ends_km(table, options)
        rising, falling = (end_km > start_km).any(), (end_km < start_km).any()
        if rising and falling:
            raise table.upload.error(
                Message("Its segments run both ways. Add a column “direction” to tell them apart.")
            )
        way: Direction = "decreasing" if falling else "increasing"
        return (start_km + end_km) / 2, np.abs(end_km - start_km), way, None
    length_km = lengths_km(table, options)
    if "position" in table:
        return _posts_in_order(table, options), length_km, None, None
    if missing := [name for name in ("order", "length") if name not in table]:
        raise missing_columns(table.upload, missing)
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
    skips = len(steps) and steps.max() > max(steps.min(), 1)
    note = Message("The segments’ order skips numbers. Any that are missing add no length.")
    return km, length_km, "increasing", note if skips else None


def _posts_in_order(table: Table, options: ReadOptions) -> Series:
    """A column called “distance” or “km” may well hold lengths."""
    km = stations.posts_km(table, options)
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
