"""Whether a detector set can be that of a corridor's road."""

from contextlib import suppress

import numpy as np
from sqlalchemy.orm import Session

from app.base.context import Context
from app.forecasting.corridors.corridor import Corridor
from app.forecasting.corridors.service import all_corridors
from app.measuring.detectors.corridors import direction_of
from app.measuring.detectors.store import load_readings, row_of
from app.measuring.detectors.tables import SetRow
from models.detectors.diagram import split_branches
from models.detectors.direction import find_direction
from models.detectors.pieces import is_within_reach
from models.detectors.quality import check
from models.detectors.readings import Direction
from models.errors import InputError, Message

_WEEKS_LOOKED_AT = 8


def check_same_zone(timezone: str, corridor: Corridor, field: str = "corridor") -> None:
    if timezone != corridor.spec.timezone:
        raise InputError(
            "The corridor is in %(corridor)s, but the detectors are in %(detectors)s.",
            field=field,
            corridor=corridor.spec.timezone,
            detectors=timezone,
        )


def check_belongs(
    context: Context, corridor: Corridor, set_id: str, field: str = "corridor"
) -> None:
    """A corridor's own set passes at once. One without readings cannot be told from another."""
    with context.database.read() as session:
        row = row_of(session, set_id)
        check_same_zone(row.timezone, corridor, field)
        if corridor.set_id == set_id:
            return
        stations_km = np.array(row.summary["km"])
        heads_km = (each.km for each in corridor.spec.bottlenecks)
        if stations_km.size and not any(is_within_reach(km, stations_km) for km in heads_km):
            raise InputError(
                "The stations lie between %(first)s km and %(last)s km, "
                "where this corridor has no bottleneck.",
                field=field,
                first=round(float(stations_km[0]), 3),
                last=round(float(stations_km[-1]), 3),
            )
        found = _direction(session, row)
    if found and found[0] != direction_of(corridor.spec):
        raise InputError(
            "The traffic of the set “%(name)s” goes the other way from this corridor’s. %(reason)s",
            field=field,
            name=set_id,
            reason=found[1],
        )


def tied_corridors(session: Session, set_id: str) -> list[Corridor]:
    return [corridor for corridor in all_corridors(session) if corridor.set_id == set_id]


def _direction(session: Session, row: SetRow) -> tuple[Direction, Message] | None:
    for corridor in tied_corridors(session, row.id):
        reason = Message("It belongs to %(name)s.", name=corridor.spec.name)
        return direction_of(corridor.spec), reason
    if last_min := row.summary["last_min"]:
        first_min = last_min - _WEEKS_LOOKED_AT * 7 * 1440
        with suppress(InputError):
            usable = check(load_readings(session, row.id, first_min, last_min)).usable
            return find_direction(usable, split_branches(usable))
    return None
