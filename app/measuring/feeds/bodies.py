"""From what was sent or fetched, whether JSON or files, to rows."""

import json
import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from pydantic import ValidationError

from app.base.files.spelling import tidy
from app.base.files.upload import Upload
from app.base.problems import explain
from app.measuring.detectors.formats.listed import plain, unknown
from app.measuring.detectors.formats.locating import on_one_carriageway, part_of
from app.measuring.detectors.formats.notes import notes_on
from app.measuring.detectors.formats.options import ReadOptions
from app.measuring.detectors.formats.reading import of_one_road, read_files
from app.measuring.detectors.formats.rows import Columns, Rows, seconds_of
from app.measuring.detectors.formats.sorting import is_json
from app.measuring.detectors.formats.summary import time_notes
from app.measuring.feeds.limits import MOST_BYTES, too_much
from app.measuring.feeds.schemas import BatchRequest, Reading
from app.measuring.feeds.target import Target
from models.errors import InputError, Message

_WEBTRIS = re.compile(rb'"(Rows|Header|sites)"\s*:')
_SAME_STATION_KM = 0.01


def rows_in(
    uploads: Sequence[Upload], options: ReadOptions, target: Target
) -> tuple[list[Rows], list[Message]]:
    """Also gives notes on how they were read."""
    if not any(upload.data for upload in uploads):
        raise InputError("Send readings as JSON, or a file.", field="body")
    uploads = [_once_packed(upload) for upload in uploads]
    if len(uploads) == 1 and is_json(uploads[0]) and not _WEBTRIS.search(uploads[0].head()):
        rows = _json_rows(uploads[0], options, target)
        return of_one_road([rows], options, target.listed), notes_on(uploads)
    files = read_files(uploads, options, None, target.stations_for_a_file())
    return files, [*time_notes(files, target.timezone), *notes_on(uploads)]


def unknown_post(km: float, field: str) -> InputError:
    return InputError(
        "The set has no station at %(km)s km. To add one, put it in the station table.",
        field=field,
        km=round(km, 3),
    )


def _once_packed(upload: Upload) -> Upload:
    """A gzipped file may have been gzipped again for the journey."""
    is_twice = upload.is_gzipped and replace(upload, data=upload.head()).is_gzipped
    return replace(upload, data=upload.unpacked()) if is_twice else upload


def _json_rows(upload: Upload, options: ReadOptions, target: Target) -> Rows:
    readings = _readings(upload)
    names = [plain(tidy(each.station or "")) for each in readings]
    given_km = np.array([_post(n, each, names[n], target) for n, each in enumerate(readings)])
    if np.isnan(km := target.placed(given_km)).any():
        number = int(np.isnan(km).argmax())
        raise unknown_post(float(given_km[number]), f"readings.{number}.km")
    known = [name if name in target.listed.posts else "" for name in names]
    stations, station = np.unique(known, return_inverse=True)
    left_out, side = on_one_carriageway(upload, stations.tolist(), target.listed, options)
    columns = Columns(
        np.array([seconds_of(each.time) for each in readings]),
        np.array([each.time.tzinfo is not None for each in readings]),
        km,
        station,
        np.array([each.flow_vph for each in readings], dtype=float),
        np.array([each.speed_kmh for each in readings], dtype=float),
    )
    if not (is_kept := ~np.isin(known, list(left_out))).any():
        raise InputError("There are no rows of data.", field="readings")
    parts = [part_of(name, target.listed.station(name)) for name in stations.tolist()]
    return Rows(upload, columns.where(is_kept), 3600, carriageway=side, parts=parts)


def _readings(upload: Upload) -> list[Reading]:
    if len(text := upload.text()) > MOST_BYTES:
        raise too_much()
    try:
        document = json.loads(text)
    except json.JSONDecodeError as error:
        raise InputError(
            "The body is not valid JSON: %(reason)s at character %(place)s.",
            field="body",
            reason=error.msg,
            place=error.pos,
        ) from None
    except (RecursionError, ValueError):
        raise InputError("The request could not be read.", field="body") from None
    if not isinstance(document, dict):
        raise InputError("This is required.", field="readings")
    try:
        return BatchRequest.model_validate(document).readings
    except ValidationError as error:
        fault = explain(error.errors()[0])
        # A misspelt field is quoted, and is kept for the operator to see.
        fault.field = fault.field[:100]
        raise fault from None


def _post(number: int, reading: Reading, name: str, target: Target) -> float:
    listed = target.listed.posts.get(name)
    if listed is None and reading.km is not None:
        return reading.km
    if listed is None:
        reason = unknown(name)
        raise InputError("%(reason)s", field=f"readings.{number}.station", reason=reason)
    if reading.km is not None and abs(reading.km - listed) > _SAME_STATION_KM:
        raise InputError(
            "The station table has “%(name)s” at %(km)s km.",
            field=f"readings.{number}.km",
            name=name[:64],
            km=round(listed, 3),
        )
    return listed
