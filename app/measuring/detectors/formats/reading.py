"""From detector files to readings, with an account of how they were read."""

import datetime as dt
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import combinations
from zoneinfo import ZoneInfo

import numpy as np

from app.base.files.directions import direction_hinted, direction_of
from app.base.files.reader import Progress
from app.base.files.upload import Upload
from app.measuring.detectors.formats import stations
from app.measuring.detectors.formats.carriageways import (
    NotThisCarriageway,
    by_their_names,
    is_same,
    must_choose,
    none_named,
)
from app.measuring.detectors.formats.datex.publications import Publications
from app.measuring.detectors.formats.datex.stream import is_xml
from app.measuring.detectors.formats.day_ends import with_like_ends
from app.measuring.detectors.formats.heads import heads_of
from app.measuring.detectors.formats.listed import Listed
from app.measuring.detectors.formats.mixing import (
    check_one_road,
    groups_of,
)
from app.measuring.detectors.formats.notes import listing, notes_on
from app.measuring.detectors.formats.options import STAMP_SHARES, ReadOptions
from app.measuring.detectors.formats.parts import settled
from app.measuring.detectors.formats.placing import interval_of, placed
from app.measuring.detectors.formats.plausible import check_plausible
from app.measuring.detectors.formats.rows import Rows
from app.measuring.detectors.formats.sorting import Sorter, members_of
from app.measuring.detectors.formats.summary import replacing_notes, summary_of, time_notes
from models.detectors.readings import Readings, combined
from models.errors import InputError, Message

_MOST_STATIONS = 20_000


@dataclass(frozen=True, eq=False)
class Found:
    """`rows` counts the distinct rows. `notes` say what was taken, and what was passed over."""

    readings: Readings
    rows: int
    notes: list[Message]
    heading: str  # Such as north or up, if the files or their names say.


def read_detectors(
    uploads: Sequence[Upload],
    options: ReadOptions,
    progress: Progress | None = None,
    listed: Listed | None = None,
) -> Found:
    listed = listed or Listed()
    files = read_files(uploads, options, progress, listed)
    alike = defaultdict[object, list[Rows]](list)
    for rows in files:
        interval_s = rows.interval_s or (interval_of(rows.columns) if len(files) > 1 else None)
        alike[interval_s, rows.flow_per_s, rows.stamp_share].append(rows)
    zone = ZoneInfo(options.timezone) if options.timezone else None
    parts = [placed(first.joined(others), zone) for first, *others in alike.values()]
    readings = combined([part for part, _, _ in parts])
    check_one_road(readings, listed.groups | groups_of(files))
    ways = {direction_of(direction_hinted(f.carriageway or f.upload.name)) for f in files} - {""}
    # Stored readings have this precision, so commands and the console agree to the last digit.
    flow, speed = (
        v.astype(np.float32).astype(float) for v in (readings.flow_vph, readings.speed_kmh)
    )
    notes = [
        summary_of(readings, zone or dt.UTC),
        *check_plausible(readings),
        *time_notes(files, options.timezone),
        *notes_on(uploads),
        *(note for _, _, placing_notes in parts for note in placing_notes),
        *replacing_notes([part for part, _, _ in parts]),
    ]
    return Found(
        replace(readings, flow_vph=flow, speed_kmh=speed),
        sum(count for _, count, _ in parts),
        list({str(note): note for note in notes}.values()),
        ways.pop() if len(ways) == 1 else "",
    )


def read_files(
    uploads: Sequence[Upload], options: ReadOptions, progress: Progress | None, listed: Listed
) -> list[Rows]:
    """`listed` is what is known of the stations. What the files say of them is added to it."""
    files, others = list[Rows](), set[str]()
    for read in Sorter(options, listed, progress).readers(uploads):
        try:
            files += read()
        except NotThisCarriageway as other:
            others.update(other.found)
            fact = Message("It was passed over, as it is of %(names)s.", names=listing(other.found))
            other.upload.note(fact)
    if others and not any(rows.carriageway for rows in files):
        raise must_choose(listing(upload.name for upload in uploads), others)
    if not files:
        raise InputError("These files list stations, but hold no readings.", field="file")
    files = by_their_names(files, options)
    return of_one_road(with_like_ends(files, options), options, listed)


def of_one_road(files: Sequence[Rows], options: ReadOptions, listed: Listed) -> list[Rows]:
    """With what the options say, and with their lanes and classes settled."""
    names = sorted({rows.carriageway for rows in files} - {""})
    if options.carriageway and not names:
        raise none_named(options.carriageway)
    if len(ways := {rows.direction for rows in files if rows.direction}) > 1 and len(names) < 2:
        names = sorted(ways)
    if "+" not in options.carriageway and not all(
        is_same(*pair) for pair in combinations(names[:50], 2)
    ):
        raise InputError(
            "The files are of different carriageways: %(names)s. Name the one to read.",
            field="carriageway",
            names=listing(names),
        )
    side = next((s for s in listed.carriageways if any(is_same(s, name) for name in names)), "")
    # If only the readings tell the directions, a detector without rows may be across the road.
    lanes = listed.lanes_on(side, guess=bool(side or not names))
    return settled(list(_as_told(files, options, bool(names))), lanes)


def read_station_table(uploads: Sequence[Upload], options: ReadOptions, old: Listed) -> Listed:
    """Tables of stations, DATEX II site tables, or both. What is not given stays as in `old`."""
    members, listed = members_of(uploads), Listed(sites=dict(old.sites))
    tables = [
        (each, stations.station_columns(heads_of(each))) for each in members if not is_xml(each)
    ]
    stations.add_stations(listed, tables, options, is_whole=True)
    if tables and not listed.posts:
        raise tables[0][0].error(Message("There are no rows of data."))
    if len(listed.posts) > _MOST_STATIONS:
        raise InputError("Give at most %(limit)s.", field="file", limit=_MOST_STATIONS)
    if not tables:
        listed.posts, listed.stations = old.posts, old.stations
    for upload in filter(is_xml, members):
        Publications(own := Listed(listed.posts)).add(upload, None)
        if not own.sites:
            raise upload.error(
                Message(
                    "It has no record of a site in the station table, which needs station and km."
                )
            )
        upload.note(Message("Records of sites read: %(count)s.", count=len(own.sites)))
        listed.sites |= own.sites
    return listed


def _as_told(files: Sequence[Rows], options: ReadOptions, is_named: bool) -> Iterator[Rows]:
    told_share = STAMP_SHARES[options.stamps or "start"]
    for rows in files:
        if is_named and not rows.carriageway:
            rows.upload.note(Message("It names no carriageway, and was taken to be of the same."))
        yield replace(
            rows,
            interval_s=rows.interval_s or options.interval_s,
            stamp_share=rows.stamp_share or (0 if rows.has_starts else told_share),
        )
