"""Finding corridors, and marking one as changed."""

import datetime as dt
import re
import secrets
from dataclasses import replace
from functools import lru_cache

from sqlalchemy import select, update
from sqlalchemy.orm import Session

from app.context import Context
from app.corridors.road import Road
from app.corridors.schemas import CorridorSpec, ParameterChoices
from app.corridors.tables import CorridorRow
from app.db.base import Document
from app.fields import ID_PATTERN
from app.problems import Problem

_ROADS = select(
    CorridorRow.id,
    CorridorRow.definition,
    CorridorRow.parameters,
    CorridorRow.stamp,
    CorridorRow.frozen_through,
)


def all_roads(session: Session) -> list[Road]:
    """Real roads come before examples."""
    roads = [_road(*row) for row in session.execute(_ROADS)]
    return sorted(roads, key=lambda road: (road.spec.example, road.id))


def get_road(session: Session, corridor_id: str, *, lock: bool = False) -> Road:
    query = _ROADS.where(CorridorRow.id == corridor_id)
    if re.fullmatch(ID_PATTERN, corridor_id) and (
        row := session.execute(query.with_for_update() if lock else query).first()
    ):
        return _road(*row)
    raise Problem("There is no route “%(name)s”.", status=404, field="id", name=corridor_id[:64])


def road_named(context: Context, corridor_id: str) -> Road:
    with context.database.read() as session:
        return get_road(session, corridor_id)


def touch(session: Session, road: Road) -> Road:
    """Outdate every worker's cached forecasts. Use the road returned from here on."""
    stamp = new_stamp()
    session.execute(update(CorridorRow).where(CorridorRow.id == road.id).values(stamp=stamp))
    return replace(road, stamp=stamp)


def new_stamp() -> str:
    return secrets.token_hex(12)


def _road(
    corridor_id: str, definition: str, parameters: Document, stamp: str, frozen_through: dt.date
) -> Road:
    return Road(
        corridor_id, _parsed(definition), ParameterChoices(**parameters), stamp, frozen_through
    )


@lru_cache(maxsize=512)
def _parsed(definition: str) -> CorridorSpec:
    return CorridorSpec.model_validate_json(definition)
