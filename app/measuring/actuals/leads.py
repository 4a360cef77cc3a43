"""What the corrected forecast said some minutes before each slot, and how right that was."""

import datetime as dt
from collections import defaultdict
from collections.abc import Iterable

import numpy as np
from sqlalchemy import select
from sqlalchemy.orm import Session

from app.forecasting.corridors.corridor import Corridor
from app.forecasting.forecasts.dated import DatedForecast
from app.measuring.actuals.schemas import LeadScore
from app.measuring.actuals.tables import ActualRow, LeadRow
from models.arrays import Series

LEADS_MIN = (0, 30, 60, 120)
# Readings older than this at the moment of the lead would make it a longer one.
_STALEST = dt.timedelta(minutes=15)


def note_leads(
    session: Session,
    corridor: Corridor,
    forecast: DatedForecast,
    ends: tuple[str, str],
    until: dt.datetime,
) -> None:
    """For each lead and slot, the latest forecast from readings that had ended by then stays."""
    slots = forecast.timetable.slots
    due = [
        (str(lead), slot.index)
        for lead in LEADS_MIN
        for slot in slots
        if until <= slot.start - dt.timedelta(minutes=lead) < until + _STALEST
    ]
    if not due:
        return
    row = session.get(LeadRow, (corridor.id, forecast.date))
    is_same = row and (row.entry, row.exit, row.minutes["slots"]) == (*ends, len(slots))
    kept = (
        {lead: dict(said) for lead, said in row.minutes["said"].items()} if row and is_same else {}
    )
    live, own = forecast.revised_min(*ends), forecast.uncorrected.revised_min(*ends)
    for lead, index in due:
        kept.setdefault(lead, {})[str(index)] = [live[index], own[index]]
    minutes = {"slots": len(slots), "said": kept}
    session.merge(
        LeadRow(
            corridor_id=corridor.id,
            date=forecast.date,
            entry=ends[0],
            exit=ends[1],
            minutes=minutes,
        )
    )


def lead_scores(
    session: Session, corridor: Corridor, actuals: Iterable[ActualRow]
) -> list[LeadScore]:
    """Over the dates of `actuals` that have such forecasts for the same trip."""
    measured = {(row.date, row.entry, row.exit): row.minutes for row in actuals}
    dates, errors = {date for date, _, _ in measured}, defaultdict[int, list[Series]](list)
    query = select(LeadRow).filter_by(corridor_id=corridor.id).where(LeadRow.date.in_(dates))
    for row in session.scalars(query):
        actual_min = measured.get((row.date, row.entry, row.exit), [])
        if len(actual_min) != row.minutes["slots"]:
            continue
        for lead, said in row.minutes["said"].items():
            errors[int(lead)] += [
                np.abs(np.array(both) - actual)
                for index, both in said.items()
                if (actual := actual_min[int(index)]) is not None
            ]
    return [_score(lead, np.array(table)) for lead, table in sorted(errors.items()) if table]


def _score(lead_min: int, errors_min: Series) -> LeadScore:
    live_min, own_min = errors_min.mean(axis=0).round(2).tolist()
    return LeadScore(
        minutes_ahead=lead_min,
        slots=len(errors_min),
        mean_error_min=live_min,
        uncorrected_mean_error_min=own_min,
    )
