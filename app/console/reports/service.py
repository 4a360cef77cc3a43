"""An overview of dates, and one date in depth."""

import datetime as dt
from collections import Counter
from collections.abc import Collection
from dataclasses import replace

import numpy as np
from sqlalchemy import Date, Executable, Integer, Text, bindparam, cast, func, select, union_all
from sqlalchemy.orm import InstrumentedAttribute, Session

from app.console.reports import schemas
from app.forecasting.corridors.corridor import Corridor
from app.forecasting.corridors.timetable import Slot
from app.forecasting.forecasts.dated import DatedForecast
from app.forecasting.forecasts.inputs import load_inputs
from app.forecasting.forecasts.replies import forecast_reply
from app.forecasting.forecasts.service import forecasts_for, get_forecast
from app.forecasting.forecasts.tables import CountRow
from app.forecasting.forecasts.trail import trail_of
from app.forecasting.responses.tables import (
    PARTNER,
    SYNTHETIC,
    Choice,
    ResponseRow,
    Status,
    TotalRow,
)
from app.measuring.live.renewing import outdated_dates
from models.forecast import Method
from models.forecast.earned import trust_source
from models.forecast.lengths import lengths_by_clock_km

_TAIL_STEP_MIN = 15
_TAIL_AT_MOST_MIN = 72 * 60

_corridor = bindparam("corridor", type_=Text)
_dates = bindparam("dates", expanding=True, type_=Date)
_planned = (TotalRow.planned_date, TotalRow.status, TotalRow.source)
_moved_in = (ResponseRow.chosen_date, ResponseRow.status, ResponseRow.source)
_TOTALS: Executable = union_all(
    select(*_planned, cast(func.sum(TotalRow.responses), Integer))
    .where(TotalRow.corridor_id == _corridor, TotalRow.planned_date.in_(_dates))
    .group_by(*_planned),
    select(*_moved_in, func.count())
    .where(ResponseRow.corridor_id == _corridor, ResponseRow.chosen_date.in_(_dates))
    .where(ResponseRow.chosen_date != ResponseRow.planned_date, ResponseRow.ended_at.is_(None))
    .where(ResponseRow.status.in_([Status.HELD, Status.EXCLUDED]))
    .group_by(*_moved_in),
)


def summaries(
    session: Session, corridor: Corridor, dates: Collection[dt.date], now: dt.datetime
) -> list[schemas.DateSummary]:
    totals = Counter[tuple[dt.date, str]]()
    for date, status, source, responses in session.execute(
        _TOTALS, {"corridor": corridor.id, "dates": list(dates)}
    ):
        sender = PARTNER if source.startswith(PARTNER) else source
        totals[date, sender if status == Status.COUNTED else status] += responses

    found, outdated = [], outdated_dates(session, {corridor.id: corridor}, now)[corridor.id]
    for date, forecast in forecasts_for(session, corridor, dates).items():
        before, after = _peak(*forecast.peak(of_baseline=True)), _peak(*forecast.peak())
        found.append(
            schemas.DateSummary(
                date=date,
                example=forecast.example,
                respondents=forecast.respondents,
                moved_in=forecast.moved_in,
                weight=round(forecast.result.respondents, 2),
                partners=totals[date, PARTNER],
                held=totals[date, Status.HELD],
                excluded=totals[date, Status.EXCLUDED],
                synthetic=totals[date, SYNTHETIC],
                baseline_peak=before,
                revised_peak=after,
                road_free_flow_min=round(forecast.whole_road.free_flow_min, 2),
                peak_is_worse=forecast.uncorrected.worst_delay_min >= before.delay_min + 1
                and not forecast.drops,
                largest_move_min=round(forecast.largest_move_min, 2),
                move_is_large=forecast.has_large_move,
                outdated=outdated.get(date),
                holiday_unmeasured=bool(forecast.never_measured),
                baseline_total_delay_vh=round(forecast.result.baseline_total_delay_vh, 1),
                total_delay_vh=round(forecast.result.total_delay_vh, 1),
            )
        )
    return found


def report(
    session: Session, corridor: Corridor, date: dt.date, ends: tuple[str, str], now: dt.datetime
) -> schemas.Report:
    forecast = get_forecast(session, corridor, date)
    slots = forecast.timetable.slots
    bottlenecks = [_bottleneck(name, forecast) for name in forecast.result.bottlenecks]
    planned = _counted(session, corridor, CountRow.planned_date, date, CountRow.planned_slot)
    chosen = _counted(session, corridor, CountRow.chosen_date, date, CountRow.chosen_slot)
    choices, days_ahead = _choices_and_days_ahead(session, corridor, date)
    return schemas.Report(
        summary=summaries(session, corridor, [date], now)[0],
        parameters=forecast.parameters,
        trust=trust_source(forecast.parameters),
        forecast=forecast_reply(forecast, *ends, now),
        other_method=forecast_reply(_by_other_method(session, corridor, forecast), *ends),
        bottlenecks=bottlenecks,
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
                at=corridor.local(point.at),
                peak=schemas.Peak(
                    delay_min=point.delay_min, start=point.peak_at and corridor.local(point.peak_at)
                ),
            )
            for point in trail_of(session, corridor, forecast, now)
        ],
    )


def _bottleneck(name: str, forecast: DatedForecast) -> schemas.BottleneckReport:
    own, timetable = forecast.result.bottlenecks[name], forecast.timetable
    link = own.baseline.approach
    demand = np.round([own.baseline.demand_vph(), own.blended_vph, own.revised.demand_vph()], 1)
    return schemas.BottleneckReport(
        id=name,
        capacity_vph=link.capacity_vph,
        merge_km=round(link.upstream_km(link.merge.km), 3) if link.merge else None,
        demand=[
            schemas.DemandSlot(start=slot.start, baseline_vph=q, planned_vph=q1, revised_vph=q2)
            for slot, (q, q1, q2) in zip(timetable.slots, demand.T.tolist(), strict=True)
        ],
        tail=_tail(name, forecast),
    )


def _peak(delay_min: float, slot: Slot | None) -> schemas.Peak:
    return schemas.Peak(delay_min=round(delay_min, 2), start=slot.start if slot else None)


def _by_other_method(
    session: Session, corridor: Corridor, forecast: DatedForecast
) -> DatedForecast:
    other: Method = "paper" if forecast.parameters.method == "conserving" else "conserving"
    inputs = load_inputs(session, corridor, [forecast.date])
    days = {
        date: replace(day, parameters=replace(day.parameters, method=other))
        for date, day in inputs.days.items()
    }
    return replace(inputs, days=days).forecast(forecast.date)


def _tail(name: str, forecast: DatedForecast) -> list[schemas.TailPoint]:
    """From midnight until both queues are gone."""
    times_min = np.arange(0.0, _TAIL_AT_MOST_MIN, _TAIL_STEP_MIN)
    result, timetable = forecast.result, forecast.timetable
    both = (lengths_by_clock_km(result, times_min, of_baseline=side) for side in (True, False))
    lengths = np.round([each[name] for each in both], 2)
    shown = lengths.any(axis=0) | (times_min < timetable.model.day_min)
    return [
        schemas.TailPoint(
            time=timetable.moment_at(times_min[step]),
            baseline_km=lengths[0, step],
            revised_km=lengths[1, step],
        )
        for step in range(min(np.flatnonzero(shown)[-1] + 2, len(times_min)))
    ]


def _counted(
    session: Session,
    corridor: Corridor,
    date_column: InstrumentedAttribute[dt.date],
    date: dt.date,
    slot_column: InstrumentedAttribute[int],
) -> Counter[int]:
    query = select(slot_column, func.sum(CountRow.responses)).group_by(slot_column)
    rows = session.execute(query.where(CountRow.corridor_id == corridor.id, date_column == date))
    return Counter(dict(rows.all()))


def _choices_and_days_ahead(
    session: Session, corridor: Corridor, date: dt.date
) -> tuple[Counter[str], Counter[int]]:
    choices, days_ahead = Counter[str](), Counter[int]()
    query = select(TotalRow).filter_by(
        corridor_id=corridor.id, planned_date=date, status=Status.COUNTED
    )
    for row in session.scalars(query):
        choices[row.choice] += row.responses
        days_ahead[row.days_ahead] += row.responses
    return choices, days_ahead
