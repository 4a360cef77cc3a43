"""Previewing, publishing and withdrawing baselines."""

import datetime as dt

from sqlalchemy import delete
from sqlalchemy.orm import Session

from app.base.access import audit
from app.base.context import Context
from app.base.db.base import insert_if_absent
from app.forecasting.changes.service import record_change
from app.forecasting.changes.tables import Changed
from app.forecasting.corridors.corridor import Corridor
from app.forecasting.corridors.schemas import AS_IN_THE_PAPER
from app.forecasting.corridors.service import load_corridor, tie_to_set
from app.forecasting.forecasts.baselines import BaselineSpec
from app.forecasting.forecasts.changes import changing
from app.forecasting.forecasts.dated import DatedForecast
from app.forecasting.forecasts.inputs import load_inputs
from app.forecasting.forecasts.service import forecasts_for, no_forecast
from app.forecasting.forecasts.tables import BaselineRow, WithdrawalRow
from app.forecasting.publishing.drafts import Drafts, Revision, revisions
from models.errors import Message


def publish(
    context: Context,
    corridor_id: str,
    drafts: Drafts,
    *,
    preview: bool = False,
    keep_others: bool = False,
) -> list[tuple[DatedForecast, Revision]]:
    """All or none. Replacing a baseline keeps the date's responses and parameters.

    A `preview` gives the same forecasts, and stores nothing.
    """
    if preview:
        with context.database.read() as session:
            corridor = load_corridor(session, corridor_id)
            revised = revisions(session, corridor, drafts, keep_others=keep_others)
            baselines = {date: each.baseline for date, each in revised.items()}
            for date, baseline in baselines.items():
                _check(corridor, date, baseline)
            inputs = load_inputs(session, corridor, drafts, baselines)
        return [(inputs.only_for(date).forecast(date), each) for date, each in revised.items()]
    with changing(context, corridor_id) as (session, corridor):
        revised = revisions(session, corridor, drafts, keep_others=keep_others)
        for date, each in revised.items():
            store_baseline(
                context, session, corridor, date, each.baseline, example=each.keeps_example
            )
        # Computed before the commit, so that a baseline that does not fit is never stored.
        corridor = record_change(context, session, corridor, Changed.BASELINE, revised)
        forecasts = forecasts_for(session, corridor, list(revised))
    return [(forecasts[date], revision) for date, revision in revised.items()]


def store_baseline(
    context: Context,
    session: Session,
    corridor: Corridor,
    date: dt.date,
    baseline: BaselineSpec,
    *,
    example: bool = False,
) -> None:
    if session.get(BaselineRow, (corridor.id, date)):
        summary = Message("Replaced the baseline of %(date)s.", date=date)
    else:
        summary = Message("Published the baseline of %(date)s.", date=date)
    _check(corridor, date, baseline)
    row = put_baseline(context, session, corridor, date, baseline, example=example)
    if row.set_id and not corridor.set_id:
        tie_to_set(session, corridor, row.set_id)
    session.execute(delete(WithdrawalRow).filter_by(corridor_id=corridor.id, date=date))
    audit.log(context, session, "baseline.published", corridor.id, summary)


def put_baseline(
    context: Context,
    session: Session,
    corridor: Corridor,
    date: dt.date,
    baseline: BaselineSpec,
    *,
    example: bool = False,
) -> BaselineRow:
    row = session.get(BaselineRow, (corridor.id, date))
    row = row or BaselineRow(corridor_id=corridor.id, date=date, parameters={})
    if row.example and not example and row.parameters == AS_IN_THE_PAPER:
        row.parameters = {}  # The example stated them for its own day, not for a real one.
    row.definition, row.published_at = baseline.stored, context.now()
    row.example, row.automatic, row.outdated = example, False, None
    # Without its measured times, it is an operator's own, whatever it began as.
    row.set_id = baseline.history.set if baseline.history and baseline.measured else None
    session.add(row)
    return row


def withdraw_baseline(context: Context, corridor_id: str, date: dt.date) -> None:
    """The date's responses stay, and count again if it gets a new baseline."""
    with changing(context, corridor_id) as (session, corridor):
        session.delete(baseline_row(session, corridor, date))
        insert_if_absent(session, WithdrawalRow, corridor_id=corridor.id, date=date)
        record_change(context, session, corridor, Changed.BASELINE, [date])
        summary = Message("Withdrew the baseline of %(date)s.", date=date)
        audit.log(context, session, "baseline.withdrawn", corridor.id, summary)


def baseline_row(session: Session, corridor: Corridor, date: dt.date) -> BaselineRow:
    if row := session.get(BaselineRow, (corridor.id, date)):
        return row
    raise no_forecast(date)


def _check(corridor: Corridor, date: dt.date, baseline: BaselineSpec) -> None:
    if (history := baseline.history) is None:
        return
    slots = corridor.timetable(date).model
    if history.unmeasured is not None:
        slots.check_one_each(history.unmeasured, "history.unmeasured")
    for index, usual in enumerate(history.ranges or ()):
        corridor.model.last.entry_distance_km(usual.entry, f"history.ranges.{index}.entry")
        slots.check_one_each(usual.low, f"history.ranges.{index}.low")
        slots.check_one_each(usual.high, f"history.ranges.{index}.high")
