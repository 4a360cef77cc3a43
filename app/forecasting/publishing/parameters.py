"""The constants of the revision, for a corridor or for one of its dates."""

import datetime as dt

from sqlalchemy.orm import Session

from app.base.access import audit
from app.base.context import Context
from app.forecasting.changes.service import record_change
from app.forecasting.changes.tables import Changed
from app.forecasting.corridors.corridor import Corridor
from app.forecasting.corridors.schemas import ParameterChoices
from app.forecasting.corridors.service import load_corridor
from app.forecasting.corridors.tables import CorridorRow
from app.forecasting.forecasts.changes import changing
from app.forecasting.forecasts.tables import BaselineRow
from app.forecasting.publishing.schemas import ParametersReply
from app.forecasting.publishing.service import baseline_row
from models.errors import Message
from models.forecast.earned import trust_source


def get_parameters(context: Context, corridor_id: str, date: dt.date | None) -> ParametersReply:
    with context.database.read() as session:
        corridor = load_corridor(session, corridor_id)
        return _reply(
            corridor, date, ParameterChoices(**_owner(session, corridor, date).parameters)
        )


def set_parameters(
    context: Context, corridor_id: str, date: dt.date | None, choices: ParameterChoices
) -> ParametersReply:
    """Whatever is not chosen falls back: a date's to the corridor's, those to what was earned."""
    chosen = choices.model_dump(exclude_none=True)
    listed = ", ".join(f"{name}={value}" for name, value in chosen.items()) or "–"
    with changing(context, corridor_id) as (session, corridor):
        _owner(session, corridor, date).parameters = chosen
        record_change(context, session, corridor, Changed.PARAMETERS, [date] if date else ())
        if date:
            summary = Message(
                "Set the parameters of %(date)s: %(listed)s", date=date, listed=listed
            )
        else:
            summary = Message("Set the corridor’s parameters: %(listed)s", listed=listed)
        audit.log(context, session, "parameters.set", corridor.id, summary)
    return _reply(corridor, date, choices)


def _owner(session: Session, corridor: Corridor, date: dt.date | None) -> BaselineRow | CorridorRow:
    return (
        baseline_row(session, corridor, date) if date else session.get_one(CorridorRow, corridor.id)
    )


def _reply(corridor: Corridor, date: dt.date | None, choices: ParameterChoices) -> ParametersReply:
    inherited = corridor.parameters if date else corridor.earned
    effective = choices.over(inherited)
    return ParametersReply(
        chosen=choices, inherited=inherited, effective=effective, trust=trust_source(effective)
    )
