"""From what was sent or fetched, whether JSON or files, to rows."""

import json
import math
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from itertools import islice
from typing import Any

import numpy as np
from pydantic import ValidationError

from app.base.files.spelling import tidy
from app.base.files.upload import ZIP_MARK, Upload
from app.base.jobs.memory import growing_at_most
from app.base.problems import explain
from app.measuring.detectors.formats.listed import plain
from app.measuring.detectors.formats.locating import on_one_carriageway, part_of
from app.measuring.detectors.formats.notes import notes_on
from app.measuring.detectors.formats.options import ReadOptions
from app.measuring.detectors.formats.reading import of_one_road, read_files
from app.measuring.detectors.formats.rows import Columns, Rows, seconds_of
from app.measuring.detectors.formats.sorting import is_json
from app.measuring.detectors.formats.summary import time_notes
from app.measuring.feeds.limits import MOST_MEMORY_BYTES, MOST_READINGS, too_large_to_read, too_much
from app.measuring.feeds.schemas import BatchRequest, Reading
from app.measuring.feeds.target import Target
from models.errors import InputError, Message

_WEBTRIS = re.compile(rb'"(Rows|Header|sites)"\s*:')
_SAME_STATION_KM = 0.01
_TAKEN = object()
_PIECES_OF_A_SMALL_FILE, _MOST_CELLS_OF_A_SMALL_FILE = 2, 4_000_000


def rows_in(
    uploads: Sequence[Upload], options: ReadOptions, target: Target
) -> tuple[list[Rows], list[Message]]:
    """Also gives notes on how they were read."""
    if not any(upload.data for upload in uploads):
        raise InputError("Send readings as JSON, or a file.", field="body")
    try:
        with growing_at_most(MOST_MEMORY_BYTES - sum(len(upload.data) for upload in uploads)):
            return _rows_in(uploads, options, target)
    except MemoryError:
        raise too_large_to_read() from None


def _rows_in(
    uploads: Sequence[Upload], options: ReadOptions, target: Target
) -> tuple[list[Rows], list[Message]]:
    uploads = [_in_proportion(_once_packed(upload)) for upload in uploads]
    if len(uploads) == 1 and is_json(uploads[0]) and not _WEBTRIS.search(uploads[0].head()):
        rows = _json_rows(uploads[0], options, target)
        return of_one_road([rows], options, target.listed), notes_on(uploads)
    files = read_files(uploads, options, None, target.stations_for_a_file())
    return files, [*time_notes(files, target.timezone), *notes_on(uploads)]


def _once_packed(upload: Upload) -> Upload:
    """A gzipped file may have been gzipped again for the journey."""
    is_twice = upload.is_gzipped and replace(upload, data=upload.head()).is_gzipped
    return replace(upload, data=upload.unpacked()) if is_twice else upload


def _in_proportion(upload: Upload) -> Upload:
    """A small file is read by the server itself, and a long header would pad each of its rows."""
    pieces = list(islice(upload.pieces(), _PIECES_OF_A_SMALL_FILE + 1))
    if len(pieces) > _PIECES_OF_A_SMALL_FILE or upload.head().startswith(ZIP_MARK):
        return upload
    return replace(upload, most_bytes=min(upload.most_bytes, _MOST_CELLS_OF_A_SMALL_FILE))


def _json_rows(upload: Upload, options: ReadOptions, target: Target) -> Rows:
    readings = _readings(upload, target)
    clock_s, is_utc, km, name, flow, speed = readings.numbers[: readings.count].T
    stations, places = np.unique(list(readings.names), return_inverse=True)
    station = places[name.astype(np.intp)]
    left_out, side = on_one_carriageway(upload, stations.tolist(), target.listed, options)
    columns = Columns(clock_s.astype(np.intp), is_utc > 0, km, station, flow, speed)
    is_kept = ~np.isin(stations, list(left_out))[station] & ~np.isnan(km)
    if not (is_kept.any() or readings.unlisted):
        raise InputError("There are no rows of data.", field="readings")
    parts = [part_of(name, target.listed.station(name)) for name in stations.tolist()]
    return Rows(
        upload,
        columns.where(is_kept),
        3600,
        carriageway=side,
        parts=parts,
        unlisted=readings.unlisted,
    )


class _Readings:
    """Each is checked as soon as it is parsed and kept as six numbers."""

    def __init__(self, target: Target, most: int) -> None:
        self.numbers, self.count, self.names = np.empty((most, 6)), 0, dict[str, int]()
        self.unlisted = Counter[str]()
        self.last: Reading | None = None
        self._target, self._has_failed = target, False

    def take(self, given: dict[str, Any]) -> object:
        """For the parser. From the first object that is no reading, all stay as they are."""
        if not self._has_failed:
            try:
                self.add(Reading.model_validate(given), self.count)
                return _TAKEN
            except (ValidationError, InputError):
                self._has_failed = True
        return given

    def add(self, reading: Reading, number: int) -> None:
        if self.count >= MOST_READINGS:
            raise too_much()
        name = plain(tidy(reading.station or ""))
        km = _post(number, reading, name, self._target)
        if math.isnan(km):
            self.unlisted[name] += 1
        known = name if name in self._target.listed.posts else ""
        values = (np.nan if v is None else v for v in (reading.flow_vph, reading.speed_kmh))
        place = self.names.setdefault(known, len(self.names))
        self.last, is_utc = reading, reading.time.tzinfo is not None
        self.numbers[self.count] = (seconds_of(reading.time), is_utc, km, place, *values)
        self.count += 1


def _readings(upload: Upload, target: Target) -> _Readings:
    text = upload.text()
    readings = _Readings(target, min(text.count("{"), MOST_READINGS))
    try:
        document = json.loads(text, object_hook=readings.take)
    except json.JSONDecodeError as error:
        raise InputError(
            "The body is not valid JSON: %(reason)s at character %(place)s.",
            field="body",
            reason=error.msg,
            place=error.pos,
        ) from None
    except InputError:
        raise
    except (RecursionError, ValueError):
        raise InputError("The request could not be read.", field="body") from None
    if not isinstance(document, dict):
        raise InputError("This is required.", field="readings")
    given, field = document.get("readings"), ""
    try:
        if isinstance(given, list) and given:
            for number, each in enumerate(given):
                if each is not _TAKEN:
                    field = f"readings.{number}"
                    readings.add(Reading.model_validate(each), number)
            # What is left to check is the object around them.
            document["readings"], field = [readings.last], ""
        BatchRequest.model_validate(document)
    except ValidationError as error:
        fault = explain(error.errors()[0])
        fault = fault.within(field) if field else fault
        # A misspelt field is quoted, and is kept for the operator to see.
        fault.field = fault.field[:100]
        raise fault from None
    if readings.count != len(given or ()):
        # “readings” was given twice.
        raise InputError("The request could not be read.", field="body")
    return readings


def _post(number: int, reading: Reading, name: str, target: Target) -> float:
    """NaN for a station that is not listed."""
    if (listed := target.listed.posts.get(name)) is None:
        return math.nan if reading.km is None else reading.km
    if reading.km is not None and abs(reading.km - listed) > _SAME_STATION_KM:
        raise InputError(
            "The station table has “%(name)s” at %(km)s km.",
            field=f"readings.{number}.km",
            name=name[:64],
            km=round(listed, 3),
        )
    return listed
