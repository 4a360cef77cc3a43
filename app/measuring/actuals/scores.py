"""Forecasts, as they stood before their day began, against what happened."""

import datetime as dt
from collections import defaultdict

import numpy as np
from sqlalchemy import select
from sqlalchemy.orm import Session

from app.base.problems import Problem
from app.forecasting.corridors.road import Road
from app.forecasting.forecasts.changes import frozen
from app.forecasting.forecasts.service import find_forecast, no_forecast
from app.forecasting.forecasts.tables import FrozenRow
from app.measuring.actuals.schemas import (
    DateScore,
    Overall,
    ScoredDate,
    ScoredSlot,
    Scores,
    Summary,
)
from app.measuring.actuals.tables import ActualRow
from models.forecast import Score, score


def score_date(session: Session, road: Road, date: dt.date, entry: str | None) -> ScoredDate:
    rows = session.scalars(select(ActualRow).filter_by(corridor_id=road.id, date=date)).all()
    if not any(not entry or row.entry == entry for row in rows):
        raise Problem("There are no actuals for %(date)s.", status=404, field="date", date=date)
    if scored := _scored(session, road, {row.entry: row for row in rows}, entry):
        return scored
    raise no_forecast(date)


def all_scores(session: Session, road: Road) -> Scores:
    by_date = defaultdict[dt.date, dict[str, ActualRow]](dict)
    query = select(ActualRow).filter_by(corridor_id=road.id).order_by(ActualRow.date.desc())
    for row in session.scalars(query):
        by_date[row.date][row.entry] = row
    found = {date: _scored(session, road, rows, None) for date, rows in by_date.items()}
    dates = [DateScore(**dict(scored)) for scored in found.values() if scored]
    return Scores(
        in_advance=_summary([each for each in dates if each.in_advance]),
        published_late=_summary([each for each in dates if not each.in_advance]),
        dates=dates,
        dates_without_forecast=[date for date, scored in found.items() if not scored],
    )


def _scored(
    session: Session, road: Road, rows: dict[str, ActualRow], entry: str | None
) -> ScoredDate | None:
    measured = [each for each in road.model.entries if each in rows]
    actual = rows[entry or measured[0]]
    kept = session.get(FrozenRow, (road.id, actual.date))
    in_advance = kept is not None and actual.entry in kept.entries
    if kept is None or not in_advance:
        if not (current := find_forecast(session, road, actual.date)):
            return None
        kept = frozen(road, current)

    timetable, forecast = road.timetable(actual.date), kept.entries[actual.entry]
    queue_km = actual.queue_km or [None] * len(actual.minutes)
    minutes, times = np.array(actual.minutes, dtype=float), timetable.model.middles_min
    queue_errors = np.abs(np.array(queue_km, dtype=float) - forecast["queue_km"])
    has_queue = np.isfinite(queue_errors).any()
    return ScoredDate(
        date=actual.date,
        entry=actual.entry,
        in_advance=in_advance,
        respondents=kept.respondents,
        baseline=score(times, np.array(forecast["baseline_min"]), minutes),
        revised=score(times, np.array(forecast["revised_min"]), minutes),
        queue_mean_error_km=round(float(np.nanmean(queue_errors)), 2) if has_queue else None,
        measured_entries=measured,
        slots=[
            ScoredSlot(
                start=slot.start,
                actual_min=actual.minutes[slot.index],
                actual_queue_km=queue_km[slot.index],
                **{name: values[slot.index] for name, values in forecast.items()},
            )
            for slot in timetable.slots
        ],
    )


def _summary(dates: list[DateScore]) -> Summary | None:
    if not dates:
        return None
    return Summary(
        dates=len(dates),
        baseline=_overall([each.baseline for each in dates]),
        revised=_overall([each.revised for each in dates]),
    )


def _overall(scores: list[Score]) -> Overall:
    slots, large = sum(s.slots for s in scores), [s.slots_with_large_error for s in scores]
    return Overall(
        mean_error_min=round(sum(s.mean_error_min * s.slots for s in scores) / slots, 2),
        share_of_dates_with_large_error=round(sum(map(bool, large)) / len(scores), 4),
        share_of_slots_with_large_error=round(sum(large) / slots, 4),
    )
