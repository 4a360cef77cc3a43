"""Forecasts, as they stood before their day began, against what happened."""

import datetime as dt
from collections import defaultdict
from collections.abc import Collection
from typing import NamedTuple

import numpy as np
from sqlalchemy import ColumnElement, select
from sqlalchemy.orm import Session

from app.base.db.base import Document
from app.base.problems import Problem
from app.forecasting.corridors.corridor import Corridor
from app.forecasting.forecasts.frozen import kept_trip
from app.forecasting.forecasts.service import find_forecast, no_forecast
from app.forecasting.forecasts.tables import FrozenRow
from app.measuring.actuals.leads import lead_scores
from app.measuring.actuals.schemas import (
    DateScore,
    MeasuredTrip,
    Overall,
    ScoredDate,
    ScoredSlot,
    Scores,
    Summary,
)
from app.measuring.actuals.tables import ActualRow
from models.forecast import Score, score


class _Compared(NamedTuple):
    actual: ActualRow
    forecast: Document
    score: DateScore


def score_date(
    session: Session, corridor: Corridor, date: dt.date, entry: str | None, exit: str | None
) -> ScoredDate:
    """The longest of the measured trips that fit."""
    rows = _by_date(session, corridor, ActualRow.date == date).get(date, [])
    fitting = [
        row for row in rows if (entry or row.entry, exit or row.exit) == (row.entry, row.exit)
    ]
    if not fitting:
        raise Problem("There are no actuals for %(date)s.", status=404, field="date", date=date)
    if not (compared := _compare(session, corridor, fitting)):
        raise no_forecast(date)
    return ScoredDate(
        **dict(compared.score),
        measured_entries=list(dict.fromkeys(row.entry for row in rows)),
        measured_trips=[MeasuredTrip(entry=row.entry, exit=row.exit) for row in rows],
        by_lead=lead_scores(session, corridor, rows),
        slots=_slots(corridor, compared),
    )


def all_scores(session: Session, corridor: Corridor) -> Scores:
    by_date = _by_date(session, corridor)
    found = {
        date: _compare(session, corridor, by_date[date]) for date in sorted(by_date, reverse=True)
    }
    dates = [each.score for each in found.values() if each]
    return Scores(
        in_advance=summary_of([each for each in dates if each.in_advance]),
        published_late=summary_of([each for each in dates if not each.in_advance]),
        by_lead=lead_scores(session, corridor, (row for rows in by_date.values() for row in rows)),
        dates=dates,
        dates_without_forecast=[date for date, each in found.items() if not each],
    )


def kept_scores(
    session: Session, corridor: Corridor, dates: Collection[dt.date]
) -> list[DateScore]:
    """Of the longest trips whose forecasts were kept in advance, on some dates with actuals."""
    by_date = _by_date(session, corridor, ActualRow.date.in_(dates))
    found = (_compare(session, corridor, by_date[date]) for date in dates if date in by_date)
    return [each.score for each in found if each and each.score.in_advance]


def kept_summary(
    session: Session, corridor: Corridor, dates: Collection[dt.date]
) -> Summary | None:
    return summary_of(kept_scores(session, corridor, dates))


def longest_trip(session: Session, corridor: Corridor, date: dt.date) -> ActualRow | None:
    return next(iter(_by_date(session, corridor, ActualRow.date == date)[date]), None)


def _by_date(
    session: Session, corridor: Corridor, *which: ColumnElement[bool]
) -> dict[dt.date, list[ActualRow]]:
    """From the farthest entry, the longest."""
    order = {place: at for at, place in enumerate(corridor.model.exits_km)}

    def rank(row: ActualRow) -> tuple[int, int]:
        return order[row.entry], -order[row.exit]

    query, found = (
        select(ActualRow).filter_by(corridor_id=corridor.id).where(*which),
        defaultdict(list),
    )
    for row in sorted(session.scalars(query), key=rank):
        found[row.date].append(row)
    return found


def _compare(session: Session, corridor: Corridor, fitting: list[ActualRow]) -> _Compared | None:
    """A trip whose forecast was kept in advance is preferred, since only that is a fair test."""
    kept = session.get(FrozenRow, (corridor.id, fitting[0].date))
    fair = [
        (row, trip, kept.respondents)
        for row in fitting
        if kept and (trip := kept.entries.get(row.entry, {}).get(row.exit))
    ]
    if fair:
        actual, forecast, respondents = fair[0]
    elif current := find_forecast(session, corridor, fitting[0].date):
        actual, respondents = fitting[0], current.respondents
        forecast = kept_trip(current, actual.entry, actual.exit)
    else:
        return None

    minutes = np.array(actual.minutes, dtype=float)
    times = corridor.timetable(actual.date).model.middles_min
    queue_errors = np.abs(np.array(actual.queue_km or np.nan, dtype=float) - forecast["queue_km"])
    has_queue = np.isfinite(queue_errors).any()
    scored = DateScore(
        date=actual.date,
        entry=actual.entry,
        exit=actual.exit,
        in_advance=bool(fair),
        respondents=respondents,
        baseline=score(times, np.array(forecast["baseline_min"]), minutes),
        revised=score(times, np.array(forecast["revised_min"]), minutes),
        queue_mean_error_km=round(float(np.nanmean(queue_errors)), 2) if has_queue else None,
    )
    return _Compared(actual, forecast, scored)


def _slots(corridor: Corridor, compared: _Compared) -> list[ScoredSlot]:
    actual, forecast, _ = compared
    return [
        ScoredSlot(
            start=slot.start,
            actual_min=actual.minutes[slot.index],
            actual_queue_km=actual.queue_km[slot.index] if actual.queue_km else None,
            **{name: values[slot.index] for name, values in forecast.items()},
        )
        for slot in corridor.timetable(actual.date).slots
    ]


def summary_of(dates: list[DateScore]) -> Summary | None:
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
