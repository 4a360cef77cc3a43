"""The constants of the revision, for a corridor or for one of its dates."""

import datetime as dt

from sqlalchemy.orm import Session

from app.base.access import audit
from app.base.context import Context
from app.forecasting.changes.service import record_change
from app.forecasting.changes.tables import Changed
from app.forecasting.corridors.road import Road
from app.forecasting.corridors.schemas import ParameterChoices
from app.forecasting.corridors.service import get_road
from app.forecasting.corridors.tables import CorridorRow
from app.forecasting.forecasts.changes import changing
from app.forecasting.forecasts.tables import BaselineRow
from app.forecasting.publishing.schemas import ParametersReply
from app.forecasting.publishing.service import baseline_row
from models.errors import Message
from models.forecast.earned import trust_source


def get_parameters(context: Context, corridor_id: str, date: dt.date | None) -> ParametersReply:
    with context.database.read() as session:
        road = get_road(session, corridor_id)
        return _reply(road, date, ParameterChoices(**_owner(session, road, date).parameters))


def set_parameters(
    context: Context, corridor_id: str, date: dt.date | None, choices: ParameterChoices
) -> ParametersReply:
    """Whatever is not chosen falls back: a date's to the corridor's, those to what was earned."""
    chosen = choices.model_dump(exclude_none=True)
    listed = ", ".join(f"{name}={value}" for name, value in chosen.items()) or "–"
    with changing(context, corridor_id) as (session, road):
        _owner(session, road, date).parameters = chosen
        record_change(context, session, road, Changed.PARAMETERS, [date] if date else ())
        if date:
            summary = Message(
                "Set the parameters of %(date)s: %(listed)s", date=date, listed=listed
            )
        else:
            summary = Message("Set the corridor’s parameters: %(listed)s", listed=listed)
        audit.log(context, session, "parameters.set", road.id, summary)
    return _reply(road, date, choices)


def _owner(session: Session, road: Road, date: dt.date | None) -> BaselineRow | CorridorRow:
    return baseline_row(session, road, date) if date else session.get_one(CorridorRow, road.id)


def _reply(road: Road, date: dt.date | None, choices: ParameterChoices) -> ParametersReply:
    inherited = road.parameters if date else road.earned
    effective = choices.over(inherited)
    return ParametersReply(
        chosen=choices, inherited=inherited, effective=effective, trust=trust_source(effective)
    )
