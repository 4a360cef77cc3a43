"""Finding corridors."""

import datetime as dt
import re
import secrets
from functools import lru_cache

from pydantic import TypeAdapter
from sqlalchemy import bindparam, select, update
from sqlalchemy.orm import Session

from app.base.context import Context
from app.base.db.base import Document
from app.base.fields import ID_PATTERN
from app.base.problems import Problem
from app.forecasting.corridors.corridor import Corridor
from app.forecasting.corridors.schemas import CorridorSpec, ParameterChoices
from app.forecasting.corridors.tables import CorridorRow
from models.forecast.earned import Earned

EARNED = TypeAdapter(Earned)

# Built once, since building a statement costs more than running it.
_ROADS = select(CorridorRow.__table__)
_ROAD = _ROADS.where(CorridorRow.id == bindparam("corridor"))
# The weaker of the two locks, which lets others add rows that refer to the corridor.
_LOCKED_ROAD = _ROAD.with_for_update(key_share=True)


def all_corridors(session: Session) -> list[Corridor]:
    """Real roads come before examples."""
    corridors = [_corridor(*row) for row in session.execute(_ROADS)]
    return sorted(corridors, key=lambda corridor: (corridor.spec.example, corridor.id))


def load_corridor(session: Session, corridor_id: str, *, lock: bool = False) -> Corridor:
    if re.fullmatch(ID_PATTERN, corridor_id):
        session.flush()
        query = _LOCKED_ROAD if lock else _ROAD
        if row := session.connection().execute(query, {"corridor": corridor_id}).first():
            return _corridor(*row)
    raise Problem("There is no corridor “%(name)s”.", status=404, field="id", name=corridor_id[:64])


def corridor_named(context: Context, corridor_id: str) -> Corridor:
    with context.database.read() as session:
        return load_corridor(session, corridor_id)


def tie_to_set(session: Session, corridor: Corridor, set_id: str | None) -> None:
    session.execute(update(CorridorRow).filter_by(id=corridor.id).values(set_id=set_id))


def new_version() -> str:
    return secrets.token_hex(12)


def _corridor(
    corridor_id: str,
    definition: str,
    parameters: Document,
    version: str,
    frozen_through: dt.date,
    measured_until: dt.datetime | None,
    changed_at: dt.datetime | None,
    earned: str | None,
    set_id: str | None,
) -> Corridor:
    spec, choices = _parsed(definition), ParameterChoices(**parameters)
    state = version, frozen_through, measured_until, changed_at
    return Corridor(corridor_id, spec, choices, *state, _earned(earned), set_id)


@lru_cache(maxsize=512)
def _earned(stored: str | None) -> Earned:
    return EARNED.validate_json(stored or "{}")


@lru_cache(maxsize=512)
def _parsed(definition: str) -> CorridorSpec:
    return CorridorSpec.model_validate_json(definition)
