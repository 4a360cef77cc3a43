"""What past dates tell of a corridor's respondents, as each date stood when it began."""

import datetime as dt
import hashlib
from collections import defaultdict
from dataclasses import replace

import numpy as np
from pydantic import TypeAdapter
from sqlalchemy import func, or_, select
from sqlalchemy.orm import Session

from app.forecasting.corridors.corridor import Corridor
from app.forecasting.forecasts.inputs import load_inputs
from app.forecasting.forecasts.tables import BaselineRow, DropRow
from app.forecasting.responses.tables import IS_COUNTED, SYNTHETIC, ResponseRow, Status, TotalRow
from app.measuring.actuals.scores import longest_trip
from app.measuring.actuals.tables import ActualRow, EvidenceRow
from models.forecast import CountTable, ResponseCount
from models.trust.learning import Actual, Evidence, Trust

_EVIDENCE = TypeAdapter(Evidence)


def evidence_in(row: EvidenceRow) -> Evidence:
    return _EVIDENCE.validate_python(row.evidence)


def grounds_by_date(
    session: Session, corridor: Corridor, first: dt.date, last: dt.date
) -> dict[dt.date, str]:
    """The dates that can be evidence, in order, each with a digest of what that would rest on."""
    responses = (
        select(TotalRow.planned_date, func.sum(TotalRow.responses))
        .filter_by(corridor_id=corridor.id, status=Status.COUNTED)
        .where(TotalRow.source != SYNTHETIC, TotalRow.planned_date.between(first, last))
        .group_by(TotalRow.planned_date)
    )
    baselines = (
        select(BaselineRow.date, BaselineRow.published_at, BaselineRow.parameters)
        .filter_by(corridor_id=corridor.id)
        .where(BaselineRow.date.between(first, last))
        .order_by(BaselineRow.date)
    )
    actuals = (
        select(ActualRow.date, func.max(ActualRow.stored_at))
        .filter_by(corridor_id=corridor.id)
        .where(ActualRow.date.between(first, last))
        .group_by(ActualRow.date)
    )
    counted, measured = dict(session.execute(responses).all()), dict(session.execute(actuals).all())
    hindered = _hindered_dates(session, corridor, first)
    return {
        date: _digest(
            counted[date], measured.get(date), *baseline, corridor.parameters.never_learnt
        )
        for date, *baseline in session.execute(baselines)
        if counted.get(date) and date not in hindered
    }


def weigh_date(
    session: Session, corridor: Corridor, date: dt.date, grounds: str, trust: Trust
) -> EvidenceRow:
    """`trust` is what the dates before it have taught."""
    inputs = load_inputs(session, corridor, [date])
    counts, respondents = _counts_at_midnight(session, corridor, date, inputs.answered)
    days = {
        when: replace(day, counts=CountTable.of(counts[when])) for when, day in inputs.days.items()
    }
    row = longest_trip(session, corridor, date) if respondents else None
    actual = Actual(row.entry, row.exit, np.array(row.minutes, float)) if row else None
    evidence = trust.weigh(corridor.model, days, date, actual)
    return EvidenceRow(
        corridor_id=corridor.id,
        date=date,
        grounds=grounds,
        respondents=respondents,
        evidence=_EVIDENCE.dump_python(evidence, mode="json"),
    )


def _digest(*parts: object) -> str:
    return hashlib.blake2b(repr(parts).encode(), digest_size=8).hexdigest()


def _hindered_dates(session: Session, corridor: Corridor, first: dt.date) -> set[dt.date]:
    """An incident's queue says nothing about the respondents, even if it was lifted later."""
    query = select(DropRow.starts_at, DropRow.ends_at).where(
        DropRow.corridor_id == corridor.id,
        DropRow.ends_at > corridor.slot(first, 0).start,
        or_(DropRow.lifted_at.is_(None), DropRow.lifted_at > DropRow.starts_at),
    )
    return {
        corridor.date_at(start) + dt.timedelta(days)
        for start, end in session.execute(query)
        for days in range((corridor.date_at(end) - corridor.date_at(start)).days + 1)
    }


def _counts_at_midnight(
    session: Session, corridor: Corridor, date: dt.date, planned_dates: set[dt.date]
) -> tuple[defaultdict[dt.date, list[ResponseCount]], int]:
    """By planned date, and the number of the date's own.

    Responses given on the day itself have seen part of it, and would flatter the revision.
    """
    row, midnight = ResponseRow, corridor.slot(date, 0).start
    kind = row.entry, row.planned_date, row.planned_slot, row.chosen_date, row.chosen_slot
    query = (
        select(*kind, func.sum(row.weight), func.count())
        .where(row.corridor_id == corridor.id, row.planned_date.in_(planned_dates), IS_COUNTED)
        .where(row.source != SYNTHETIC, row.received_at < midnight)
        .where(or_(row.ended_at.is_(None), row.ended_at >= midnight))
        .group_by(*kind)
    )
    counts, respondents = defaultdict(list), 0
    for entry, planned, slot, chosen, chosen_slot, weight, number in session.execute(query):
        to_slot = slot if chosen_slot is None else chosen_slot
        days_later = ((chosen or planned) - planned).days
        counts[planned].append(ResponseCount(entry, slot, to_slot, weight, days_later))
        respondents += number * (planned == date)
    return counts, respondents
