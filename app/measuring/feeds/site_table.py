"""Keeping a set's DATEX II records in step with the publisher's site table."""

import datetime as dt
from dataclasses import replace

from sqlalchemy import update

from app.base.context import Context
from app.base.db.messages import refusal_as_json
from app.base.problems import Problem
from app.measuring.detectors.formats.datex.stream import is_xml
from app.measuring.detectors.formats.listed import Listed
from app.measuring.detectors.formats.options import ReadOptions
from app.measuring.detectors.formats.reading import read_station_table
from app.measuring.detectors.station_table import load_stations, put_stations, stations_of
from app.measuring.detectors.store import row_of
from app.measuring.feeds.download import download
from app.measuring.feeds.sources import Source
from app.measuring.feeds.tables import SourceRow
from models.errors import InputError

# A national table is large, and a site that it lacks would have it fetched with every batch.
_SOONEST, _LATEST = dt.timedelta(minutes=15), dt.timedelta(days=1)


def renew_records(context: Context, row: SourceRow, *, are_missed: bool = False) -> bool:
    """If it is time to. Returns whether any changed. A failure does not stop the readings."""
    source, now = Source.model_validate(row.source).of_site_table, context.now()
    wait = _SOONEST if are_missed or row.sites_failure else _LATEST
    if not source or (row.sites_tried_at and now - row.sites_tried_at < wait):
        return False
    has_changed, failure = False, None
    try:
        has_changed = _renew(context, row.set_id, source)
    except (InputError, Problem) as error:
        failure = refusal_as_json(error)
    row.sites_tried_at, row.sites_failure = now, failure
    with context.database.write() as session:
        own = update(SourceRow).filter_by(set_id=row.set_id)
        session.execute(own.values(sites_tried_at=now, sites_failure=failure))
    return has_changed


def _renew(context: Context, set_id: str, source: Source) -> bool:
    # Not conditional: a station may have been listed since the table last changed.
    found = download(source, {})
    if not found or not all(map(is_xml, found.pages)):
        raise InputError("This is no DATEX II site table.")
    posts = load_stations(context, set_id).posts
    records = read_station_table(found.pages, ReadOptions(), Listed(posts)).sites
    # Loaded again, as an operator may have changed the stations while the table was read.
    with context.database.write() as session:
        listed = stations_of(session, row_of(session, set_id, lock=True).id)
        renewed = replace(listed, sites=listed.sites | records)
        put_stations(context, session, set_id, renewed)
    return renewed.sites != listed.sites
