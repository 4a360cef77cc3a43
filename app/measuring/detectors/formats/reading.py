"""Any mixture of detector files, told apart by their content."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import islice
from zoneinfo import ZoneInfo

import numpy as np

from app.base.files.reader import Column, Progress, read_table
from app.base.files.sheets import sheets_of
from app.base.files.spelling import squeezed
from app.base.files.upload import Upload
from app.measuring.detectors.formats import segments, stations, titles
from app.measuring.detectors.formats.datex.publications import Publications
from app.measuring.detectors.formats.datex.stream import is_xml
from app.measuring.detectors.formats.headed import read_headed
from app.measuring.detectors.formats.listed import Listed
from app.measuring.detectors.formats.options import STAMP_SHARES, ReadOptions
from app.measuring.detectors.formats.pems import is_pems, read_pems
from app.measuring.detectors.formats.placing import interval_of, placed
from app.measuring.detectors.formats.rows import Rows
from app.measuring.detectors.formats.webtris import Webtris
from models.detectors.readings import Readings, combined
from models.errors import InputError, Message

_HEAD_ROWS = 100
_MOST_STATIONS = 20_000


@dataclass(frozen=True, eq=False)
class Found:
    """`rows` counts the distinct rows. `notes` say what was passed over."""

    readings: Readings
    rows: int
    notes: list[Message]


def read_detectors(
    uploads: Sequence[Upload],
    options: ReadOptions,
    progress: Progress | None = None,
    listed: Listed | None = None,
) -> Found:
    files = read_files(uploads, options, progress, listed or Listed())
    alike = defaultdict[object, list[Rows]](list)
    for rows in files:
        interval_s = rows.interval_s or (interval_of(rows.columns) if len(files) > 1 else None)
        alike[interval_s, rows.flow_per_s, rows.stamp_share].append(rows)
    zone = ZoneInfo(options.timezone) if options.timezone else None
    parts = [placed(first.joined(others), zone) for first, *others in alike.values()]
    readings = combined([part for part, _, _ in parts])
    # Stored readings have this precision, so commands and the console agree to the last digit.
    flow, speed = (
        v.astype(np.float32).astype(float) for v in (readings.flow_vph, readings.speed_kmh)
    )
    notes = [note for rows in files for note in rows.notes]
    notes += [note for _, _, placing_notes in parts for note in placing_notes]
    return Found(
        replace(readings, flow_vph=flow, speed_kmh=speed),
        sum(count for _, count, _ in parts),
        list({str(note): note for note in notes}.values()),
    )


def read_files(
    uploads: Sequence[Upload], options: ReadOptions, progress: Progress | None, listed: Listed
) -> list[Rows]:
    """`listed` is what is known of the stations. What the files say of them is added to it."""
    different = list({upload.data: upload for upload in uploads}.values())
    files = [_as_told(rows, options) for rows in _rows_of(different, options, progress, listed)]
    if not files:
        raise InputError("These files list stations, but hold no readings.", field="file")
    if len(names := sorted({rows.carriageway for rows in files} - {""})) > 1:
        raise InputError(
            "The files are of different carriageways: %(names)s. Give those of one.",
            field="file",
            names=", ".join(names),
        )
    return files


def read_station_table(uploads: Sequence[Upload], options: ReadOptions, old: Listed) -> Listed:
    """Tables of stations, DATEX II site tables, or both. What is not given stays as in `old`."""
    posts = stations.Posts()
    for upload in (each for each in uploads if not is_xml(each)):
        layout = _station_layout(_head_of(upload)) or stations.LAYOUTS[-1]
        if not (found := stations.read_posts(upload, layout, options, is_whole=True)):
            raise upload.error(Message("There are no rows of data."))
        posts |= found
    if len(posts) > _MOST_STATIONS:
        raise InputError("Give at most %(limit)s.", field="file", limit=_MOST_STATIONS)
    listed = Listed(posts or old.posts, sites=dict(old.sites))
    for upload in filter(is_xml, uploads):
        Publications(own := Listed(listed.posts)).add(upload, None)
        if not own.sites:
            raise upload.error(
                Message(
                    "It has no record of a site in the station table, which needs station and km."
                )
            )
        listed.sites |= own.sites
    return listed


def is_json(upload: Upload) -> bool:
    start = upload.head()[:200].replace(b"\0", b"")
    return re.match(rb"[\s\xef\xbb\xbf\xff\xfe]*(\[\s*)?\{", start) is not None


def _as_told(rows: Rows, options: ReadOptions) -> Rows:
    return replace(
        rows,
        interval_s=rows.interval_s or options.interval_s,
        stamp_share=rows.stamp_share or STAMP_SHARES[options.stamps or "start"],
    )


def _rows_of(
    uploads: list[Upload], options: ReadOptions, progress: Progress | None, listed: Listed
) -> Iterator[Rows]:
    """Station files and segment tables are read first, wherever they stand in the list."""
    webtris, tables = Webtris(), []
    for upload in (each for each in uploads if not is_xml(each)):
        if is_json(upload):
            webtris.add(upload)
            continue
        listing = _station_layout(head := _head_of(upload))
        if any(_has_header(head, [c]) for c in (titles.SPEED, titles.FLOW, titles.TRAVEL_TIME)):
            tables.append((upload, head))
        elif listing:
            listed.posts |= stations.read_posts(upload, listing, options)
        elif any(_has_header(head, each) for each in segments.LAYOUTS):
            listed.segments += segments.read_segments(upload, options)
        else:
            tables.append((upload, head))
    for upload, head in tables:
        if any(map(is_pems, head)):
            yield read_pems(next(sheets_of(upload)), options, listed.posts, progress)
        else:
            is_timed = _has_header(head, [titles.TRAVEL_TIME])
            is_timed = is_timed and not _has_header(head, [titles.SPEED])
            columns = titles.TIMED_READINGS if is_timed else titles.READINGS
            yield read_headed(read_table(upload, columns, progress=progress), options, listed)
    if webtris.reports:
        yield webtris.rows(options, listed.posts)
    yield from _datex_rows(list(filter(is_xml, uploads)), options, progress, listed)


def _datex_rows(
    uploads: list[Upload], options: ReadOptions, progress: Progress | None, listed: Listed
) -> Iterator[Rows]:
    publications = Publications(listed)
    for upload in uploads:
        publications.add(upload, progress)
    return publications.rows(options)


def _head_of(upload: Upload) -> list[list[str]]:
    return [row for sheet in sheets_of(upload) for row in islice(sheet.rows, _HEAD_ROWS)]


def _station_layout(head: list[list[str]]) -> tuple[Column, ...] | None:
    return next((each for each in stations.LAYOUTS if _has_header(head, each)), None)


def _has_header(head: list[list[str]], columns: Sequence[Column]) -> bool:
    rows = ([squeezed(title[:200]) for title in row[:200]] for row in head)
    return any(
        all(any(re.fullmatch(c.pattern, title) for title in row) for c in columns) for row in rows
    )
