"""The corridors that drivers are offered, and the way back from a trip."""

import datetime as dt
from typing import NamedTuple

from sqlalchemy.orm import Session

from app.forecasting.corridors.corridor import Corridor
from app.forecasting.corridors.service import all_corridors
from app.forecasting.editing.default_names import is_named, named_stops
from app.forecasting.forecasts.service import last_dates
from app.forecasting.responses.trip import Trip


class Listed(NamedTuple):
    corridor: Corridor
    first: str
    last: str
    has_dates: bool


class WayBack(NamedTuple):
    corridor: Corridor
    entry: str
    exit: str


def listed_corridors(session: Session, now: dt.datetime) -> list[Listed]:
    """Those that are named, with coming dates first. No forecast is computed."""
    last, found = last_dates(session), []
    for corridor in all_corridors(session):
        if is_named(corridor.spec):
            stops = named_stops(corridor.spec)
            has_dates = last.get(corridor.id, dt.date.min) >= corridor.date_at(now)
            found.append(Listed(corridor, stops[0], stops[-1], has_dates))
    return sorted(found, key=lambda each: not each.has_dates)


def way_back(session: Session, corridor: Corridor, trip: Trip, now: dt.datetime) -> WayBack | None:
    """On a listed road that has interchanges of the same names, in the other order."""
    for other, _, _, has_dates in listed_corridors(session, now):
        entry, exit = (_namesake(corridor, stop, other) for stop in (trip.exit, trip.entry))
        is_alike = (other.spec.timezone, other.spec.example) == (
            corridor.spec.timezone,
            corridor.spec.example,
        )
        if has_dates and is_alike and entry and exit and exit in other.model.exits(entry):
            return WayBack(other, entry, exit)
    return None


def _namesake(corridor: Corridor, stop: str, other: Corridor) -> str | None:
    name = corridor.exit_names[stop]
    texts = {name.en, name.ja} - {None}
    return next((key for key, each in other.names.items() if texts & {each.en, each.ja}), None)
