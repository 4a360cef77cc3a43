"""Forecasts, as they stood before their day began, against what happened."""

import datetime as dt
from collections import defaultdict
from collections.abc import Collection, Iterable

import numpy as np
from sqlalchemy import select
from sqlalchemy.orm import Session

from app.base.problems import Problem
from app.forecasting.corridors.road import Road
from app.forecasting.forecasts.frozen import find_kept_trip, kept_trip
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


def score_date(
    session: Session,
    road: Road,
    date: dt.date,
    entry: str | None,
    exit: str | None,
    *,
    whole_trips: bool,
) -> ScoredDate:
    """The first of the measured trips that fit. An empty `exit` is the last bottleneck."""
    query = select(ActualRow).filter_by(corridor_id=road.id, date=date)
    rows = _ranked(road, session.scalars(query), whole_trips)
    fitting = [
        row for row in rows if (not entry or row.entry == entry) and exit in (None, row.exit)
    ]
    if not fitting:
        raise Problem("There are no actuals for %(date)s.", status=404, field="date", date=date)
    if scored := _scored(session, road, fitting, rows):
        return scored.model_copy(update={"by_lead": lead_scores(session, road, rows)})
    raise no_forecast(date)


def all_scores(session: Session, road: Road, *, whole_trips: bool) -> Scores:
    by_date = defaultdict[dt.date, list[ActualRow]](list)
    for row in _ranked(
        road, session.scalars(select(ActualRow).filter_by(corridor_id=road.id)), whole_trips
    ):
        by_date[row.date].append(row)
    found = {
        date: _scored(session, road, by_date[date], by_date[date])
        for date in sorted(by_date, reverse=True)
    }
    dates = [DateScore(**dict(scored)) for scored in found.values() if scored]
    return Scores(
        in_advance=_summary([each for each in dates if each.in_advance]),
        published_late=_summary([each for each in dates if not each.in_advance]),
        by_lead=lead_scores(session, road, (row for rows in by_date.values() for row in rows)),
        dates=dates,
        dates_without_forecast=[date for date, scored in found.items() if not scored],
    )


def kept_summary(session: Session, road: Road, dates: Collection[dt.date]) -> Summary | None:
    """Of the longest trips whose forecasts were kept in advance, on some dates with actuals."""
    query = select(ActualRow).filter_by(corridor_id=road.id).where(ActualRow.date.in_(dates))
    rows = _ranked(road, session.scalars(query), whole_trips=True)
    by_date = ([row for row in rows if row.date == date] for date in dates)
    scored = (_scored(session, road, own, own) for own in by_date if own)
    return _summary([DateScore(**dict(each)) for each in scored if each and each.in_advance])


def _ranked(road: Road, rows: Iterable[ActualRow], whole_trips: bool) -> list[ActualRow]:
    """From the farthest entry, the longest. But for `whole_trips`, times to the bottleneck lead."""
    before_km = road.model.last.distances_km

    def rank(row: ActualRow) -> tuple[bool, float, float]:
        return bool(row.exit) and not whole_trips, -before_km[row.entry], before_km.get(row.exit, 0)

    return sorted(rows, key=rank)


def _scored(
    session: Session, road: Road, fitting: list[ActualRow], measured: list[ActualRow]
) -> ScoredDate | None:
    """A trip whose forecast was kept in advance is preferred, since only that is a fair test."""
    kept = session.get(FrozenRow, (road.id, fitting[0].date))
    fair = [
        (row, trip, kept.respondents)
        for row in fitting
        if kept and (trip := find_kept_trip(kept, row.entry, row.exit))
    ]
    if fair:
        actual, forecast, respondents = fair[0]
    elif current := find_forecast(session, road, fitting[0].date):
        actual, respondents = fitting[0], current.respondents
        forecast = kept_trip(current, actual.entry, actual.exit or None)
    else:
        return None

    timetable = road.timetable(actual.date)
    queue_km = actual.queue_km or [None] * len(actual.minutes)
    minutes, times = np.array(actual.minutes, dtype=float), timetable.model.middles_min
    queue_errors = np.abs(np.array(queue_km, dtype=float) - forecast["queue_km"])
    has_queue = np.isfinite(queue_errors).any()
    return ScoredDate(
        date=actual.date,
        entry=actual.entry,
        exit=actual.exit or None,
        in_advance=bool(fair),
        respondents=respondents,
        baseline=score(times, np.array(forecast["baseline_min"]), minutes),
        revised=score(times, np.array(forecast["revised_min"]), minutes),
        queue_mean_error_km=round(float(np.nanmean(queue_errors)), 2) if has_queue else None,
        measured_entries=list(dict.fromkeys(row.entry for row in measured)),
        measured_trips=[MeasuredTrip(entry=row.entry, exit=row.exit or None) for row in measured],
        slots=[
            ScoredSlot(
                start=slot.start,
                actual_min=actual.minutes[slot.index],
                actual_queue_km=queue_km[slot.index],
                **{
                    name: values[slot.index] for name, values in forecast.items() if name != "trips"
                },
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
