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
from app.measuring.detectors.formats.headed import Listed, read_headed
from app.measuring.detectors.formats.options import ReadOptions
from app.measuring.detectors.formats.pems import is_pems, read_pems
from app.measuring.detectors.formats.placing import interval_of, placed
from app.measuring.detectors.formats.rows import Rows
from app.measuring.detectors.formats.webtris import Webtris
from models.detectors.readings import Readings, combined
from models.errors import InputError, Message

_HEAD_ROWS = 100


@dataclass(frozen=True, eq=False)
class Found:
    """`rows` counts the distinct rows. `notes` say what was passed over."""

    readings: Readings
    rows: int
    notes: list[Message]


def read_detectors(
    uploads: Sequence[Upload], options: ReadOptions, progress: Progress | None = None
) -> Found:
    files = list(
        _rows_of(list({upload.data: upload for upload in uploads}.values()), options, progress)
    )
    if not files:
        raise InputError("These files list stations, but hold no readings.", field="file")
    if len(names := sorted({rows.carriageway for rows in files} - {""})) > 1:
        raise InputError(
            "The files are of different carriageways: %(names)s. Give those of one.",
            field="file",
            names=", ".join(names),
        )
    alike = defaultdict[object, list[Rows]](list)
    for rows in files:
        interval_s = rows.interval_s or (interval_of(rows.columns) if len(files) > 1 else None)
        alike[interval_s, rows.flow_per_s, rows.times_are_ends].append(rows)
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


def _rows_of(
    uploads: list[Upload], options: ReadOptions, progress: Progress | None
) -> Iterator[Rows]:
    """Station files and segment tables are read first, wherever they stand in the list."""
    webtris, listed, tables = Webtris(), Listed(), []
    for upload in uploads:
        if _is_json(upload):
            webtris.add(upload)
            continue
        head = [row for sheet in sheets_of(upload) for row in islice(sheet.rows, _HEAD_ROWS)]
        listing = next((each for each in stations.LAYOUTS if _has_header(head, each)), None)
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


def _is_json(upload: Upload) -> bool:
    start = upload.unpacked()[:200].replace(b"\0", b"")
    return re.match(rb"[\s\xef\xbb\xbf\xff\xfe]*(\[\s*)?\{", start) is not None


def _has_header(head: list[list[str]], columns: Sequence[Column]) -> bool:
    rows = ([squeezed(title[:200]) for title in row[:200]] for row in head)
    return any(
        all(any(re.fullmatch(c.pattern, title) for title in row) for c in columns) for row in rows
    )
