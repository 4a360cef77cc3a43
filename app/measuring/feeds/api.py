"""Setting a feed up, and looking at it."""

from typing import Annotated

from fastapi import File, Query, UploadFile

from app.base.access.guards import operator_api
from app.base.access.schemas import NamedKey, NamedKeyRequest, NewNamedKey
from app.base.jobs.requests import as_job
from app.base.web.dependencies import RowNumber, Running
from app.measuring.detectors import station_table, store
from app.measuring.detectors.formats.listed import Listed
from app.measuring.detectors.formats.options import ReadOptions
from app.measuring.detectors.parameters import UPLOAD_BYTES, SetId, uploads_of
from app.measuring.detectors.schemas import DetectorSet
from app.measuring.detectors.sets import save_set
from app.measuring.feeds import fetching, keys, retiring
from app.measuring.feeds.schemas import (
    FeedReply,
    SetRequest,
    Station,
    StationOptions,
    StationsReply,
)
from app.measuring.feeds.sources import Source
from app.measuring.feeds.state import feed_state
from models.errors import Message

protected = operator_api("Feeds")
uploads = operator_api("Feeds", most_bytes=UPLOAD_BYTES)

READING_STATIONS = Message("Reading a station table")
StationFiles = Annotated[
    list[UploadFile], File(description="A table of station and km, a DATEX II site table, or both.")
]


@protected.put("/detectors/{set}")
def put_detector_set(context: Running, set_id: SetId, request: SetRequest) -> DetectorSet:
    """Create a set without history, or say how long the readings of an existing one's feed are."""
    save_set(context, set_id, request.timezone, request.interval_min)
    return store.get_set(context, set_id)


@protected.get("/detectors/{set}")
def get_detector_set(context: Running, set_id: SetId) -> DetectorSet:
    return store.get_set(context, set_id)


@protected.get("/detectors/{set}/feed")
def get_feed(context: Running, set_id: SetId) -> FeedReply:
    """Whether readings are coming in, and if not, why."""
    return feed_state(context, set_id)


@protected.put("/detectors/{set}/fetching")
def put_fetching(context: Running, set_id: SetId, source: Source) -> FeedReply:
    """Fetch readings from an address, on a schedule. Its secrets are never shown again."""
    fetching.start_fetching(context, set_id, source)
    return get_feed(context, set_id)


@protected.delete("/detectors/{set}/fetching", status_code=204)
def delete_fetching(context: Running, set_id: SetId) -> None:
    fetching.stop_fetching(context, set_id)


@protected.put("/detectors/{set}/retirement")
def retire_feed(context: Running, set_id: SetId) -> FeedReply:
    """Stop fetching, and raise no concern about this feed until new readings come."""
    retiring.retire_feed(context, set_id)
    return get_feed(context, set_id)


@protected.delete("/detectors/{set}/retirement", status_code=204)
def watch_feed(context: Running, set_id: SetId) -> None:
    """Watch a retired feed again."""
    retiring.watch_feed(context, set_id)


@protected.get("/detectors/{set}/stations")
def get_stations(context: Running, set_id: SetId) -> list[Station]:
    return listed_stations(station_table.load_stations(context, store.get_set(context, set_id).id))


@uploads.put("/detectors/{set}/stations")
@as_job(READING_STATIONS)
def put_stations(
    context: Running, set_id: SetId, file: StationFiles, options: Annotated[StationOptions, Query()]
) -> StationsReply:
    """Replace the station table. Records of sites are kept for the stations that stay."""
    reading = ReadOptions(**dict(options))
    listed, notes = station_table.replace_stations(context, set_id, uploads_of(file), reading)
    return StationsReply(stations=listed_stations(listed), notes=notes)


@protected.get("/detectors/{set}/keys")
def list_feed_keys(context: Running, set_id: SetId) -> list[NamedKey]:
    return [NamedKey.of(key) for key in keys.all_keys(context, set_id)]


@protected.post("/detectors/{set}/keys", status_code=201)
def create_feed_key(context: Running, set_id: SetId, request: NamedKeyRequest) -> NewNamedKey:
    """A key that can send readings to this set, and do nothing else."""
    return NewNamedKey.of(keys.create_key(context, set_id, request.name))


@protected.delete("/detectors/{set}/keys/{number}")
def revoke_feed_key(context: Running, set_id: SetId, number: RowNumber) -> NamedKey:
    """The readings that were sent with it stay."""
    return NamedKey.of(keys.revoke_key(context, set_id, number))


def listed_stations(listed: Listed) -> list[Station]:
    return [
        Station(station=name, km=round(km, 3), has_record=name in listed.sites)
        for name, km in sorted(listed.posts.items(), key=lambda item: item[1])
    ]
