"""Where a set's named stations are, and what the indexes of its DATEX II sites mean."""

from collections.abc import Sequence

from sqlalchemy.orm import Session

from app.base.access import audit
from app.base.context import Context
from app.base.files.upload import Upload
from app.measuring.detectors.formats.listed import Listed, Meaning
from app.measuring.detectors.formats.options import ReadOptions
from app.measuring.detectors.formats.reading import read_station_table
from app.measuring.detectors.store import row_of
from app.measuring.detectors.tables import StationsRow
from models.errors import Message


def stations_of(session: Session, set_id: str) -> Listed:
    if not (row := session.get(StationsRow, set_id)):
        return Listed()
    sites = {name: [Meaning(*each) for each in site] for name, site in row.sites.items()}
    return Listed(dict(row.posts), sites=sites)


def load_stations(context: Context, set_id: str) -> Listed:
    with context.database.read() as session:
        return stations_of(session, set_id)


def replace_stations(
    context: Context, set_id: str, uploads: Sequence[Upload], options: ReadOptions
) -> Listed:
    """A table of stations replaces the old one. Records are kept for the stations that stay."""
    with context.database.read() as session:
        old = stations_of(session, row_of(session, set_id).id)
    listed = read_station_table(uploads, options, old)
    save_stations(context, set_id, listed)
    return listed


def save_stations(context: Context, set_id: str, listed: Listed) -> None:
    """An empty table is none."""
    sites = {name: site for name, site in listed.sites.items() if name in listed.posts}
    with context.database.write() as session:
        old = stations_of(session, row_of(session, set_id, lock=True).id)
        if (old.posts, old.sites) != (listed.posts, sites):
            session.merge(StationsRow(set_id=set_id, posts=listed.posts, sites=sites))
            summary = Message("Changed the station table of “%(name)s”.", name=set_id)
            audit.log(context, session, "detectors.stations", None, summary)
