"""Where a set's named stations are, and what the indexes of its DATEX II sites mean."""

from collections.abc import Sequence

from sqlalchemy.orm import Session

from app.base.access import audit
from app.base.context import Context
from app.base.files.upload import Upload
from app.measuring.detectors.formats.listed import Listed, Meaning, Station
from app.measuring.detectors.formats.notes import notes_on
from app.measuring.detectors.formats.options import ReadOptions
from app.measuring.detectors.formats.reading import read_station_table
from app.measuring.detectors.store import row_of
from app.measuring.detectors.tables import StationsRow
from models.errors import Message


def stations_of(session: Session, set_id: str) -> Listed:
    if not (row := session.get(StationsRow, set_id)):
        return Listed()
    sites = {name: [Meaning(*each) for each in site] for name, site in row.sites.items()}
    posts = {name: km for name, (km, *_) in row.posts.items()}
    stations = {name: Station(*more) for name, (_, *more) in row.posts.items()}
    return Listed(posts, stations, sites=sites)


def load_stations(context: Context, set_id: str) -> Listed:
    with context.database.read() as session:
        return stations_of(session, set_id)


def replace_stations(
    context: Context, set_id: str, uploads: Sequence[Upload], options: ReadOptions
) -> tuple[Listed, list[Message]]:
    """A table of stations replaces the old one. Records are kept for the stations that stay."""
    with context.database.read() as session:
        old = stations_of(session, row_of(session, set_id).id)
    listed = read_station_table(uploads, options, old)
    save_stations(context, set_id, listed)
    return listed, notes_on(uploads)


def save_stations(context: Context, set_id: str, listed: Listed) -> None:
    with context.database.write() as session:
        put_stations(context, session, row_of(session, set_id, lock=True).id, listed)


def put_stations(context: Context, session: Session, set_id: str, listed: Listed) -> None:
    """An empty table is none. The set's row must be locked."""
    posts = {name: [km, *listed.station(name)] for name, km in listed.posts.items()}
    sites = {n: list(map(list, site)) for n, site in listed.sites.items() if n in posts}
    old = session.get(StationsRow, set_id)
    if ((old.posts, old.sites) if old else ({}, {})) != (posts, sites):
        session.merge(StationsRow(set_id=set_id, posts=posts, sites=sites))
        summary = Message("Changed the station table of “%(name)s”.", name=set_id)
        audit.log(context, session, "detectors.stations", None, summary)
