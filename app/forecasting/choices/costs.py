"""A corridor's costs of moving: assumed until an operator adopts a fit to real choices."""

import datetime as dt
from bisect import bisect_right
from collections.abc import Iterator

from sqlalchemy import delete, select
from sqlalchemy.orm import Session

from app.base.access import audit
from app.base.context import Context
from app.base.problems import Problem
from app.forecasting.choices.schemas import Costs, Estimate
from app.forecasting.choices.tables import CostsRow
from app.forecasting.corridors.corridor import Corridor
from app.forecasting.corridors.service import load_corridor
from app.forecasting.corridors.timetable import Timetable
from app.forecasting.forecasts.changes import changing
from app.forecasting.responses.tables import SYNTHETIC, ResponseRow, Status
from models.behaviour import Behaviour
from models.behaviour.fit import Observation, fit_behaviour
from models.errors import InputError, Message

FITTED = ("earlier_min_per_h", "later_min_per_h", "change_min", "scale_per_min")
_ROWS_SEARCHED = 20_000
_MOST_CHOICES = 5000


def costs_in_use(session: Session, corridor: Corridor) -> Costs:
    row = session.get(CostsRow, corridor.id)
    return Costs(**row.costs) if row else ASSUMED


def latest_fit(session: Session, corridor: Corridor, now: dt.datetime) -> Costs | Message:
    """The fit, or why there is none."""
    observations = list(_observations(session, corridor))
    try:
        fit = fit_behaviour(observations)
    except InputError as error:
        return error.message
    estimates = _estimates(fit.behaviour, fit.standard_errors)
    return Costs(
        source="fitted", choices=len(observations), fitted_at=corridor.local(now), **estimates
    )


def adopt_fit(context: Context, corridor_id: str) -> Costs:
    # The fit comes first, so that drivers do not wait for it behind the corridor's lock.
    with context.database.read() as session:
        costs = latest_fit(session, load_corridor(session, corridor_id), context.now())
    if isinstance(costs, Message):
        raise Problem("%(reason)s", status=409, reason=costs)
    with changing(context, corridor_id) as (session, corridor):
        session.merge(CostsRow(corridor_id=corridor.id, costs=costs.model_dump(mode="json")))
        summary = Message("Adopted costs fitted to %(count)s choices.", count=costs.choices)
        audit.log(context, session, "costs.fitted", corridor.id, summary)
    return costs


def forget_fit(context: Context, corridor_id: str) -> Costs:
    with changing(context, corridor_id) as (session, corridor):
        if (
            session.connection()
            .execute(delete(CostsRow).filter_by(corridor_id=corridor.id))
            .rowcount
        ):
            summary = Message("Went back to the assumed costs.")
            audit.log(context, session, "costs.reset", corridor.id, summary)
    return ASSUMED


def _observations(session: Session, corridor: Corridor) -> Iterator[Observation]:
    """Real people's latest choices within their planned date. The undecided made none."""
    row = ResponseRow
    latest = (
        select(row.id)
        .filter_by(corridor_id=corridor.id, status=Status.COUNTED)
        .order_by(row.id.desc())
    )
    query = (
        select(row.planned_date, row.planned_slot, row.chosen_slot, row.shown_min, row.received_at)
        .where(
            row.id.in_(latest.limit(_ROWS_SEARCHED)),
            row.source != SYNTHETIC,
            row.ended_at.is_(None),
            row.chosen_date == row.planned_date,
            # Or one network could set the costs by which everybody is advised.
            row.weight == 1,
        )
        .order_by(row.id.desc())
    )
    for date, planned, chosen, shown, received_at in session.execute(query.limit(_MOST_CHOICES)):
        if chosen is not None and (minutes := shown.get(str(date))):
            timetable = corridor.timetable(date)
            yield Observation(
                timetable.model, minutes, planned, chosen, first_open_slot(timetable, received_at)
            )


def first_open_slot(timetable: Timetable, now: dt.datetime) -> int:
    return max(bisect_right(timetable.model.edges_min, timetable.elapsed_min(now)) - 1, 0)


def _estimates(behaviour: Behaviour, errors: dict[str, float]) -> dict[str, Estimate]:
    return {
        name: Estimate(value=getattr(behaviour, name), standard_error=errors.get(name))
        for name in FITTED
    }


ASSUMED = Costs(source="assumed", choices=0, fitted_at=None, **_estimates(Behaviour(), {}))
