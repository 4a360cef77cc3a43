"""Files that say where stations are, for readings that only name them."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from app.base.files import titles as shared
from app.base.files.choosing import with_directions_from, with_directions_told
from app.base.files.headers import Header
from app.base.files.lines import TOTAL
from app.base.files.part_names import lane_name
from app.base.files.reader import Column, read_table
from app.base.files.spelling import squeezed
from app.base.files.table import Table
from app.base.files.upload import Upload
from app.base.files.wide import Wide, words_at_an_end
from app.measuring.detectors.formats import titles
from app.measuring.detectors.formats.carriageways import (
    carriageways_in,
    choose_carriageway,
    none_named,
)
from app.measuring.detectors.formats.heads import Head, first_of_each, header_in
from app.measuring.detectors.formats.listed import Listed, Station, plain
from app.measuring.detectors.formats.mixing import (
    groups_in,
)
from app.measuring.detectors.formats.notes import listing
from app.measuring.detectors.formats.options import ReadOptions
from app.measuring.detectors.formats.sections import note_blanks
from app.measuring.detectors.formats.units import Units
from models.arrays import Mask
from models.errors import InputError, Message

Entries = dict[str, tuple[float, Station]]

_KIND = Column("kind", "(lane|station|detector|site)?type|種別", required=False)
_DETAILS = (shared.LANE, titles.CARRIAGEWAY, titles.ROAD, _KIND, titles.LANE_TYPE)
# PeMS also lists a county's own postmiles and a name, which must not be taken for these.
_PEMS = (Column("station", "id"), Column("position", "abspm"), *_DETAILS)
_OTHER = (replace(titles.POSITION, required=True), *titles.STATIONS, *_DETAILS)
# PORTAL keeps the directions in a table of highways.
ROADS = (
    Column("id", "highwayid"),
    Column("name", "highwayname"),
    replace(titles.CARRIAGEWAY, required=True),
)
# As in 上りKP and 下りKP.
_WIDE = [Wide("carriageway", words_at_an_end(shared.PLAIN_DIRECTIONS))]
_RESERVED = "hov|hot|hv|express( lanes?)?|managed( lanes?)?"


def station_columns(heads: Sequence[Head]) -> Sequence[Column] | None:
    """Those to read the file by, if it lists stations."""
    for columns in (_PEMS, _OTHER):
        if header := header_in(heads, columns, _names_stations, _WIDE):
            return first_of_each(columns, header, ("road", "kind"))
    return None


def read_roads(upload: Upload) -> dict[str, str]:
    table = read_table(upload, ROADS)
    rows = zip(*(table.texts(column.name) for column in ROADS), strict=True)
    return {number: f"{name} {way}" for number, name, way in rows}


def add_stations(
    listed: Listed,
    files: Sequence[tuple[Upload, Sequence[Column] | None]],
    options: ReadOptions,
    *,
    used: Collection[str] = (),
    roads: Mapping[str, str] | None = None,
    is_whole: bool = False,
) -> None:
    """Stations are known by each of their ids. Where two clash, the kind `used` by readings wins.

    With `is_whole`, a row without a name or a post is refused, and not passed over.
    """
    found = [
        (kind, upload, entries)
        for upload, columns in files
        for kind, entries in _read(upload, columns, options, roads, is_whole, listed)
    ]
    before = dict(listed.posts)
    for kind, upload, entries in sorted(found, key=lambda e: (e[0] in used, e[0] == "detector")):
        moved = [name for name, (km, _) in entries.items() if before.get(name, km) != km]
        if moved:
            upload.note(Message("Stations that it moves: %(names)s.", names=listing(moved)))
        if kind in used:
            before |= {name: km for name, (km, _) in entries.items()}
        for name, (km, station) in entries.items():
            listed.posts[name], listed.stations[name] = km, station


def _names_stations(header: Header) -> bool:
    return any(column.name in header.names for column in titles.STATIONS)


def _read(
    upload: Upload,
    columns: Sequence[Column] | None,
    options: ReadOptions,
    roads: Mapping[str, str] | None,
    is_whole: bool,
    listed: Listed,
) -> Iterator[tuple[str, Entries]]:
    columns = columns or (_OTHER[0], replace(titles.STATION, required=True))
    table = read_table(upload, columns, wide=_WIDE)
    kinds = [column.name for column in titles.STATIONS if column.name in table]
    table = with_directions_told(table.where(~table.matches(kinds[0], TOTAL)), "carriageway")
    table = with_directions_from(table, "carriageway", *kinds)
    if is_whole:
        _require_every_row(table, kinds[0])
    units = Units(upload, options)
    km = units.posts_km(table)
    units.note()
    note_blanks(table, km)
    listed.groups |= groups_in(table, km)
    sides = carriageways_in(table, roads)
    names = [sides.texts[code] for code in sides.codes.tolist()]
    rows = [row for row in range(len(table)) if np.isfinite(km[row])]
    is_asked = is_whole and options.carriageway
    if is_asked and not any(names):
        raise none_named(options.carriageway)
    if is_asked or _is_on_several(table.texts(kinds[0]), names, km.tolist()):
        chosen = choose_carriageway(upload, set(names), options)
        rows = [row for row in rows if names[row] in chosen]
    for kind in kinds:
        try:
            yield kind, _entries(table, kind, kind == kinds[0], rows, km.tolist(), names)
        except InputError:
            # A coarser id, such as the name of a place, may well cover several posts.
            if kind == kinds[0]:
                raise


def _is_on_several(names: list[str], sides: list[str], km: list[float]) -> bool:
    """Whether one name stands for a different post on each carriageway."""
    rows = {row for row in zip(names, sides, km, strict=True) if row[0] and np.isfinite(row[2])}
    return len({r[0] for r in rows}) < len({r[::2] for r in rows}) and len(rows) == len(
        {r[:2] for r in rows}
    )


def _entries(
    table: Table, kind: str, is_finest: bool, rows: list[int], km: list[float], sides: list[str]
) -> Entries:
    names = list(map(plain, table.texts(kind)))
    lanes = _lanes(table, km) if is_finest else [""] * len(table)
    is_ramp = _is_off_the_road(table, km)
    own = defaultdict[str, list[int]](list)
    for row in (row for row in rows if names[row]):
        own[names[row]].append(row)
        if km[row] != km[own[names[row]][0]]:
            reason = Message(
                "“%(name)s” is listed twice, at different posts.", name=names[row][:64]
            )
            raise table.error(row, kind, reason)

    def station(rows: list[int]) -> Station:
        side, lane = (v[rows[0]] if len({v[r] for r in rows}) == 1 else "" for v in (sides, lanes))
        return Station(side, lane, kind == "detector", bool(is_ramp[rows].all()))

    return {name: (km[rows[0]], station(rows)) for name, rows in own.items()}


def _is_off_the_road(table: Table, km: list[float]) -> Mask:
    is_off = np.zeros(len(table), dtype=bool)
    for name in filter(table.__contains__, ("kind", "lane type", "lane")):
        # A reserved lane is part of a station at its post. Alone, it would pass for the road.
        is_reserved = table.matches(name, _RESERVED)
        is_alone = ~np.isin(km, np.array(km)[~is_reserved]) & ~is_reserved.all()
        is_off |= table.matches(name, titles.OFF_THE_ROAD) | is_alone
    return is_off


def _lanes(table: Table, km: list[float]) -> list[str]:
    """Where no post has two, the column may well hold the number of lanes."""
    texts = table.texts("lane") if "lane" in table else [""] * len(table)
    is_shared = len(set(zip(km, texts, strict=True))) > len(set(km))
    return [lane_name(text) if is_shared else "" for text in texts]


def _require_every_row(table: Table, name: str) -> None:
    """A first row without a number may pass for one of units, and be joined to the titles."""
    title = squeezed(table.columns[name].title)
    is_joined = not any(re.fullmatch(column.pattern, title) for column in titles.STATIONS)
    if is_joined or table.is_blank("position")[:1].any():
        raise table.upload.error(Message("Its first station has no position."))
    table.require(name)
    table.require("position")
