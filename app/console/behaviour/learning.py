"""Learn `alpha_max` and `gamma` from past dates, as they stood when each began."""

import datetime as dt
from collections import defaultdict
from dataclasses import replace

import numpy as np
from sqlalchemy import or_, select
from sqlalchemy.orm import Session

from app.base.access import audit
from app.base.context import Context
from app.base.problems import Problem
from app.console.behaviour.schemas import Learning, TrustReply
from app.forecasting.corridors.road import Road
from app.forecasting.corridors.service import get_road, touch
from app.forecasting.corridors.tables import CorridorRow
from app.forecasting.forecasts.changes import changing
from app.forecasting.forecasts.inputs import load_inputs
from app.forecasting.forecasts.large_moves import mark_after_change
from app.forecasting.forecasts.tables import DropRow, FrozenRow
from app.forecasting.responses.tables import SYNTHETIC, ResponseRow, Status
from app.measuring.actuals.tables import ActualRow
from models.behaviour.learning import PastDate, Trust, learn
from models.errors import InputError, Message
from models.forecast import LOOKBACK_DAYS, ResponseCount

_DATES_SEARCHED = 120
_MOST_DATES = 30
_MOST_ROWS_A_DATE = 2000


def learning(context: Context, corridor_id: str) -> Learning:
    """Raises a 409 where there are too few dates."""
    with context.database.read() as session:
        road = get_road(session, corridor_id)
        season = _season(session, road, road.date_at(context.now()))
    current = Trust(road.parameters.alpha_max, road.parameters.gamma)
    try:
        lesson = learn(road.model, season, current)
    except InputError as error:
        raise Problem("%(reason)s", status=409, reason=error.message) from None

    def reply(trust: Trust, error_min: float) -> TrustReply:
        return TrustReply(**trust._asdict(), mean_error_min=round(error_min, 2))

    return Learning(
        dates=sorted(past.date for past in season),
        baseline=reply(Trust(0, 0), lesson.baseline_error_min),
        current=reply(current, lesson.current_error_min),
        learnt=reply(lesson.learnt, lesson.learnt_error_min),
        offered=lesson.is_better,
    )


def adopt_learnt(context: Context, corridor_id: str) -> Learning:
    """The corridor's other parameters, and those that a date has of its own, stay."""
    found = learning(context, corridor_id)
    if not found.offered:
        raise Problem("The learnt values do not clearly beat the current ones.", status=409)
    learnt = found.learnt.model_dump(include=set(Trust._fields))
    with changing(context, corridor_id) as (session, road):
        row = session.get_one(CorridorRow, road.id)
        row.parameters = row.parameters | learnt
        touch(session, road)
        summary = Message(
            "Adopted the learnt alpha_max=%(alpha_max)s and gamma=%(gamma)s.", **learnt
        )
        audit.log(context, session, "parameters.learnt", road.id, summary)
    mark_after_change(context, corridor_id)
    return found


def _season(session: Session, road: Road, today: dt.date) -> list[PastDate]:
    measured = select(ActualRow.date).filter_by(corridor_id=road.id).where(ActualRow.date < today)
    latest = session.scalars(
        measured.distinct().order_by(ActualRow.date.desc()).limit(_DATES_SEARCHED)
    ).all()
    counts: dict[dt.date, tuple[ResponseCount, ...]] = {}
    for date in latest:
        if (
            len(counts) < _MOST_DATES
            and not _was_hindered(session, road, date)
            and (found := _counts_at_midnight(session, road, date))
        ):
            counts[date] = found
    days = {
        date: replace(day, counts=counts.get(date, ()))
        for date, day in load_inputs(session, road, counts).days.items()
    }
    season = []
    for date in counts.keys() & days.keys():
        rows = session.scalars(select(ActualRow).filter_by(corridor_id=road.id, date=date))
        # A later date's answers may have come after this one began, so its movers are left out.
        bearing = {
            when: day
            for when, day in days.items()
            if (ahead := (date - when).days) >= 0
            and (ahead <= LOOKBACK_DAYS or any(count.days_later == ahead for count in day.counts))
        }
        season.append(
            PastDate(
                date,
                bearing,
                {(row.entry, row.exit or None): np.array(row.minutes, dtype=float) for row in rows},
            )
        )
    return sorted(season, key=lambda past: past.date)


def _was_hindered(session: Session, road: Road, date: dt.date) -> bool:
    """An incident's queue says nothing about the respondents, even if it was lifted later."""
    slots = road.timetable(date).slots
    query = select(DropRow.id).where(
        DropRow.corridor_id == road.id,
        DropRow.ends_at > slots[0].start,
        DropRow.starts_at < slots[-1].end,
        or_(DropRow.lifted_at.is_(None), DropRow.lifted_at > DropRow.starts_at),
    )
    return session.scalar(query.limit(1)) is not None


def _counts_at_midnight(session: Session, road: Road, date: dt.date) -> tuple[ResponseCount, ...]:
    """Answers given on the day itself have seen part of it, and would flatter the revision."""
    row, midnight = ResponseRow, road.slot(date, 0).start
    query = (
        select(row.entry, row.planned_slot, row.chosen_slot, row.chosen_date, row.weight)
        .filter_by(corridor_id=road.id, planned_date=date, status=Status.COUNTED)
        .where(row.source != SYNTHETIC, row.received_at < midnight)
        .where(or_(row.ended_at.is_(None), row.ended_at >= midnight))
        .order_by(row.id.desc())
    )
    rows, scale = session.execute(query.limit(_MOST_ROWS_A_DATE)).all(), 1.0
    if len(rows) == _MOST_ROWS_A_DATE and (kept := session.get(FrozenRow, (road.id, date))):
        scale = max(kept.respondents / _MOST_ROWS_A_DATE, 1)
    weights = defaultdict[tuple[str, int, int, int], float](float)
    for entry, planned, chosen, chosen_date, weight in rows:
        days_later = ((chosen_date or date) - date).days
        weights[entry, planned, planned if chosen is None else chosen, days_later] += weight
    return tuple(
        ResponseCount(entry, planned, chosen, scale * weight, days_later)
        for (entry, planned, chosen, days_later), weight in weights.items()
    )
