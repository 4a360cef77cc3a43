"""The roads that drivers are offered, and the way back from a trip."""

import datetime as dt
from typing import NamedTuple

from sqlalchemy.orm import Session

from app.forecasting.corridors.road import Road
from app.forecasting.corridors.service import all_roads
from app.forecasting.editing.default_names import is_named, named_stops
from app.forecasting.forecasts.service import last_dates
from app.forecasting.responses.trip import Trip


class Listed(NamedTuple):
    road: Road
    first: str
    last: str
    has_dates: bool


class WayBack(NamedTuple):
    road: Road
    entry: str
    exit: str


def listed_roads(session: Session, now: dt.datetime) -> list[Listed]:
    """Those that are named, with coming dates first. No forecast is computed."""
    last, found = last_dates(session), []
    for road in all_roads(session):
        if is_named(road.spec):
            stops = named_stops(road.spec)
            has_dates = last.get(road.id, dt.date.min) >= road.date_at(now)
            found.append(Listed(road, stops[0], stops[-1], has_dates))
    return sorted(found, key=lambda each: not each.has_dates)


def way_back(session: Session, road: Road, trip: Trip, now: dt.datetime) -> WayBack | None:
    """On a listed road that has interchanges of the same names, in the other order."""
    for other, _, _, has_dates in listed_roads(session, now):
        entry, exit = (_namesake(road, stop, other) for stop in (trip.exit, trip.entry))
        is_alike = (other.spec.timezone, other.spec.example) == (
            road.spec.timezone,
            road.spec.example,
        )
        if has_dates and is_alike and entry and exit and exit in other.model.exits(entry):
            return WayBack(other, entry, exit)
    return None


def _namesake(road: Road, stop: str, other: Road) -> str | None:
    name = road.exit_names[stop]
    texts = {name.en, name.ja} - {None}
    return next((key for key, each in other.names.items() if texts & {each.en, each.ja}), None)
