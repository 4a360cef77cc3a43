"""An overview of dates, and one date in depth."""

import datetime as dt
from collections import Counter
from collections.abc import Collection
from dataclasses import replace

import numpy as np
from sqlalchemy import func, select
from sqlalchemy.orm import InstrumentedAttribute, Session

from app.console.reports import schemas
from app.forecasting.corridors.road import Road
from app.forecasting.forecasts.dated import DatedForecast
from app.forecasting.forecasts.inputs import load_inputs
from app.forecasting.forecasts.service import forecasts_for, get_forecast
from app.forecasting.forecasts.tables import CountRow
from app.forecasting.forecasts.trail import trail_of
from app.forecasting.responses.tables import SYNTHETIC, Choice, Status, TotalRow
from models.forecast import Method, Traffic

_TAIL_STEP_MIN = 15
_TAIL_AT_MOST_MIN = 72 * 60


def summaries(
    session: Session, road: Road, dates: Collection[dt.date]
) -> list[schemas.DateSummary]:
    groups = (TotalRow.planned_date, TotalRow.status, TotalRow.source)
    totals = Counter[tuple[dt.date, str]]()
    for date, status, source, responses in session.execute(
        select(*groups, func.sum(TotalRow.responses))
        .where(TotalRow.corridor_id == road.id, TotalRow.planned_date.in_(dates))
        .group_by(*groups)
    ):
        is_synthetic = (status, source) == (Status.COUNTED, SYNTHETIC)
        totals[date, SYNTHETIC if is_synthetic else status] += responses

    found = []
    for date, forecast in forecasts_for(session, road, dates).items():
        baseline, revised = forecast.result.baseline, forecast.result.revised
        before, after = _peak(forecast, baseline), _peak(forecast, revised)
        found.append(
            schemas.DateSummary(
                date=date,
                example=forecast.example,
                respondents=forecast.respondents,
                held=totals[date, Status.HELD],
                excluded=totals[date, Status.EXCLUDED],
                synthetic=totals[date, SYNTHETIC],
                baseline_peak=before,
                revised_peak=after,
                peak_is_worse=after.delay_min >= before.delay_min + 1 and not forecast.result.drops,
                baseline_total_delay_vh=round(baseline.total_delay_vh, 1),
                total_delay_vh=round(revised.total_delay_vh, 1),
            )
        )
    return found


def report(
    session: Session, road: Road, date: dt.date, entry: str | None, now: dt.datetime
) -> schemas.Report:
    forecast, entry = get_forecast(session, road, date), road.entry_or_first(entry)
    result, slots, merge = forecast.result, forecast.timetable.slots, road.model.merge
    demand = result.baseline.demand_vph(), result.blended_vph, result.revised.demand_vph()
    planned = _counted(session, road, CountRow.planned_date, date, CountRow.planned_slot)
    chosen = _counted(session, road, CountRow.chosen_date, date, CountRow.chosen_slot)
    choices, days_ahead = _choices_and_days_ahead(session, road, date)
    return schemas.Report(
        summary=summaries(session, road, [date])[0],
        parameters=forecast.parameters,
        forecast=forecast.reply(entry),
        other_method=_by_other_method(session, road, forecast).reply(entry),
        capacity_vph=road.model.capacity_vph,
        merge_km=round(road.model.upstream_km(merge.km), 3) if merge else None,
        demand=[
            schemas.DemandSlot(start=slot.start, baseline_vph=q, planned_vph=q1, revised_vph=q2)
            for slot, (q, q1, q2) in zip(slots, np.round(demand, 1).T.tolist(), strict=True)
        ],
        tail=_tail(forecast),
        answers=[
            schemas.SlotAnswers(start=s.start, planned=planned[s.index], chosen=chosen[s.index])
            for s in slots
        ],
        choices=schemas.Choices(**{choice.value: choices[choice] for choice in Choice}),
        days_ahead=[
            schemas.DaysAhead(days=days, responses=n) for days, n in sorted(days_ahead.items()) if n
        ],
        peak_trail=[
            schemas.TrailPoint(
                respondents=point.respondents,
                at=road.local(point.at),
                peak=schemas.Peak(
                    delay_min=point.delay_min, start=point.peak_at and road.local(point.peak_at)
                ),
            )
            for point in trail_of(session, road, forecast, now)
        ],
    )


def _peak(forecast: DatedForecast, traffic: Traffic) -> schemas.Peak:
    delay_min, slot = forecast.peak_of(traffic)
    return schemas.Peak(delay_min=round(delay_min, 2), start=slot.start if slot else None)


def _by_other_method(session: Session, road: Road, forecast: DatedForecast) -> DatedForecast:
    other: Method = "paper" if forecast.parameters.method == "conserving" else "conserving"
    inputs = load_inputs(session, road, [forecast.date])
    days = {
        date: replace(day, parameters=replace(day.parameters, method=other))
        for date, day in inputs.days.items()
    }
    return replace(inputs, days=days).forecast(forecast.date)


def _tail(forecast: DatedForecast) -> list[schemas.TailPoint]:
    """From midnight until both queues are gone."""
    times_min = np.arange(0.0, _TAIL_AT_MOST_MIN, _TAIL_STEP_MIN)
    lengths = np.round(
        [t.tail_km(times_min) for t in (forecast.result.baseline, forecast.result.revised)], 2
    )
    shown = lengths.any(axis=0) | (times_min < forecast.timetable.model.day_min)
    return [
        schemas.TailPoint(
            time=forecast.timetable.moment_at(times_min[step]),
            baseline_km=lengths[0, step],
            revised_km=lengths[1, step],
        )
        for step in range(min(np.flatnonzero(shown)[-1] + 2, len(times_min)))
    ]


def _counted(
    session: Session,
    road: Road,
    date_column: InstrumentedAttribute[dt.date],
    date: dt.date,
    slot_column: InstrumentedAttribute[int],
) -> Counter[int]:
    query = select(slot_column, func.sum(CountRow.responses)).group_by(slot_column)
    rows = session.execute(query.where(CountRow.corridor_id == road.id, date_column == date))
    return Counter(dict(rows.all()))


def _choices_and_days_ahead(
    session: Session, road: Road, date: dt.date
) -> tuple[Counter[str], Counter[int]]:
    choices, days_ahead = Counter[str](), Counter[int]()
    query = select(TotalRow).filter_by(
        corridor_id=road.id, planned_date=date, status=Status.COUNTED
    )
    for row in session.scalars(query):
        choices[row.choice] += row.responses
        days_ahead[row.days_ahead] += row.responses
    return choices, days_ahead
