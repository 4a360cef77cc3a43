"""Where each row is: by its post, its section's ends, or its name in another file."""

import re
from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import replace
from itertools import permutations

import numpy as np

from app.base.files.encodings import garblings
from app.base.files.reader import missing_columns
from app.base.files.sheets import Source
from app.base.files.table import Table
from app.base.files.upload import Upload
from app.measuring.detectors.formats import segments, titles
from app.measuring.detectors.formats.carriageways import choose_carriageway, is_same
from app.measuring.detectors.formats.listed import Listed, Station, plain
from app.measuring.detectors.formats.notes import listing
from app.measuring.detectors.formats.options import ReadOptions
from app.measuring.detectors.formats.rows import Part
from app.measuring.detectors.formats.sections import Located, between_ends, has_ends, note_blanks
from app.measuring.detectors.formats.units import Units
from app.measuring.detectors.formats.wide_titles import post_named
from models.arrays import Series
from models.errors import Message

_MOST_COMPARED = 500
_POST_IN_CAPTION = re.compile(r"(?:キロポスト|\bKP|\bmilepost):? ?\d[\d.]*(?= [^\d~-]|$)", re.I)


def located(table: Table, units: Units, listed: Listed, carriageway: str) -> Located:
    """`carriageway` is the one that the table itself names, if any."""
    table = _with_posts_told(table)
    is_timed = "travel time" in table
    stations = [column.name for column in titles.STATIONS if column.name in table]
    names = stations + [name for name in ("segment", "segment name") if name in table]
    if has_ends(table) and ("position" not in table or is_timed):
        return between_ends(table, units, carriageway)
    if "position" in table:
        km = units.posts_km(table)
        note_blanks(table, km)
        place = Located(km, np.full(len(km), np.nan))
        if column := next((n for n in names if _known(table, n, listed)), None):
            # Their posts are here, but the station file may know their lanes and directions.
            named = _by_name(table, column, listed, units.options, carriageway, is_placed=True)
            place = replace(named, km=np.where(np.isnan(named.km), np.nan, km))
    elif names and not listed.segments and (listed.posts or stations):
        column = max(names, key=lambda name: _known(table, name, listed))
        place = _by_name(table, column, listed, units.options, carriageway)
    elif names:
        place = segments.look_up(table, listed.segments, units.options, carriageway)
    else:
        raise missing_columns(table.upload, ["km"], table.passed_over)
    if is_timed and "length" in table:
        return replace(place, length_km=units.lengths_km(table))
    return place


def posts_of(table: Table, column: str, listed: Listed) -> Series:
    """Each row's post, or NaN. Notes the stations that have none."""
    cells = table.columns[column]
    km = np.array([listed.posts.get(plain(name), np.nan) for name in cells.texts])[cells.codes]
    lacking = table.where(np.isnan(km)).distinct(column) if np.isnan(km).any() else []
    if lacking:
        check_code_pages(table.upload, lacking, listed.posts.keys() - {*cells.texts})
    if np.isnan(km).all() and listed.posts:
        reason = Message(
            "The station file has none of its stations: %(names)s. It lists %(listed)s.",
            names=listing(lacking),
            listed=listing(listed.posts),
        )
        raise table.upload.error(reason)
    if np.isnan(km).all():
        raise table.upload.error(
            Message(
                "Its stations have no position. Add a file that lists them, "
                "with ID and Abs_PM or with station and km."
            )
        )
    if lacking:
        fact = Message(
            "Stations that the station file lacks were left out: %(names)s.", names=listing(lacking)
        )
        table.upload.note_for_all(fact)
    return km


def check_code_pages(upload: Upload, lacking: Collection[str], unused: Collection[str]) -> None:
    """A station that seems not to be listed may be there, garbled in one of the two files."""
    for names, others in permutations((set(lacking), set(unused))):
        for name in sorted(name for name in names if not name.isascii())[:_MOST_COMPARED]:
            if garbled := garblings(name) & others:
                reason = Message(
                    "“%(name)s” is “%(garbled)s” in another code page. "
                    "Save the readings and the station file as UTF-8.",
                    name=name[:64],
                    garbled=min(garbled)[:64],
                )
                raise upload.error(reason)


def on_one_carriageway(
    upload: Upload, names: Sequence[str], listed: Listed, options: ReadOptions, stated: str = ""
) -> tuple[set[str], str]:
    """Of stations in the station file: those that are not to be read, and the carriageway."""
    ramps = {name for name in names if listed.station(name).is_ramp}
    if ramps:
        fact = Message(
            "Stations off the main road were passed over: %(names)s.", names=listing(ramps)
        )
        upload.note_for_all(fact)
    sides = {
        name: side for name in set(names) - ramps if (side := listed.station(name).carriageway)
    }
    found = set(sides.values())
    if not found or (stated and len(found) == 1):
        return ramps, next((side for side in found if is_same(side, stated)), stated)
    chosen = choose_carriageway(upload, found, options)
    return ramps | {name for name, side in sides.items() if side not in chosen}, chosen[0]


def part_of(name: str, station: Station) -> Part:
    """What a named station counts, as far as the station file tells."""
    if station.lane or not station.is_detector:
        return Part(station.lane)
    return Part(plain(name), is_guess=True)


def _with_posts_told(table: Table) -> Table:
    """A sheet or file for each station may have the post in its name, or above its header."""

    def post_in(source: Source) -> str:
        said = _POST_IN_CAPTION.search(source.caption)
        return post_named(source.name) or post_named(said[0] if said else "")

    if any(place.name in table for place in titles.PLACES) or not all(map(post_in, table.sources)):
        return table
    table.upload.note_for_all(Message("Posts were taken from each sheet’s name or caption."))
    return table.with_sheets_as("position", post_in)


def _known(table: Table, column: str, listed: Listed) -> bool:
    return any(plain(text) in listed.posts for text in table.columns[column].texts)


def _by_name(
    table: Table,
    column: str,
    listed: Listed,
    options: ReadOptions,
    stated: str,
    *,
    is_placed: bool = False,
) -> Located:
    km = np.zeros(len(table)) if is_placed else posts_of(table, column, listed)
    cells = table.columns[column]
    unlisted = Counter(cells.texts[code] for code in cells.codes[np.isnan(km) & listed.is_whole])
    names = cells.reworded(plain)
    left_out, side = on_one_carriageway(table.upload, names.distinct, listed, options, stated)
    km[names.holds(left_out)] = np.nan
    stations = list(map(listed.station, names.texts))
    return Located(
        km, np.full(len(km), np.nan), side, column=column, stations=stations, unlisted=unlisted
    )
