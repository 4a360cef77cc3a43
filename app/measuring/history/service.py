"""Baselines and actuals for a corridor, from what detectors measured."""

import datetime as dt
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from app.base.context import Context
from app.forecasting.corridors.road import Road
from app.forecasting.forecasts.baselines import BaselineSpec, FromHistory, TravelTimes, UsualRange
from app.measuring.actuals.schemas import Actuals, StoredActuals
from app.measuring.actuals.service import store_actuals
from app.measuring.detectors.analysis import Survey
from app.measuring.detectors.local_days import Calendar
from app.measuring.detectors.service import check_same_zone
from app.measuring.history.backtest import or_none
from app.measuring.history.schemas import HistoryOptions
from models.detectors.history import gather_history, measure_slots, measured_entries
from models.detectors.outlook import ROBUST_DAYS, Forecaster, Outlook
from models.detectors.trips import SpeedField
from models.errors import InputError, Message


@dataclass(frozen=True)
class Learnt:
    drafts: dict[dt.date, BaselineSpec]
    notes: list[Message]


def store_measured(context: Context, survey: Survey, road: Road) -> list[StoredActuals]:
    """Travel times and queue lengths from each entry that the stations cover, for the scores."""
    field, days = _field(survey, road), Calendar.of(road.spec).days_of(survey.readings)
    now_min, found = context.now().timestamp() / 60, []
    for entry in measured_entries(field):
        for day, trips in zip(days, measure_slots(field, entry, days), strict=True):
            trips[:, (day.slot_starts_min > now_min) | (trips[0] > 1440)] = np.nan
            if np.isfinite(trips).any():
                minutes, queue_km = (or_none(row) for row in trips.tolist())
                found.append((day.date, Actuals(entry=entry, minutes=minutes, queue_km=queue_km)))
    if not found:
        raise InputError("The data hold no whole trip in the past.", field="corridor")
    return store_actuals(context, road.id, found)


def learn_baselines(
    survey: Survey, road: Road, dates: Sequence[dt.date], options: HistoryOptions
) -> Learnt:
    calendar = Calendar.of(road.spec)
    days = calendar.days_of(survey.readings)
    history = gather_history(_field(survey, road), days, road.spec.slot_minutes)
    forecaster, learnt = Forecaster(history), Learnt({}, [])
    for day in map(calendar.day, dates):
        like = (
            history.picked(options.days)
            if options.days
            else history.like(options.like or day.kind, day.date)
        )
        outlook = forecaster.outlook(day, like)
        if options.form == "demand":
            outlook = outlook.ranged_around_demand(road.model.last, day.slots)
        learnt.drafts[day.date] = _baseline(outlook, options)
        learnt.notes.extend(_notes(day.date, outlook))
    return learnt


def _field(survey: Survey, road: Road) -> SpeedField:
    check_same_zone(survey, road)
    field = SpeedField(survey.quality.usable, road.model.last)
    try:
        _ = field.stretch
    except InputError as error:
        error.field = "corridor"
        raise
    return field


def _baseline(outlook: Outlook, options: HistoryOptions) -> BaselineSpec:
    demand_vph = np.clip(outlook.demand_vph, 0, 100_000).round(1).tolist()
    ranges = [
        UsualRange(
            entry=entry, low=or_none(low.tolist(), 4), high=or_none(high.clip(max=1000).tolist(), 4)
        )
        for entry, (low, high) in outlook.range_factors.items()
        if np.isfinite(low).any()
    ]
    history = FromHistory(days=list(outlook.dates), demand_vph=demand_vph, ranges=ranges)
    if options.form == "demand":
        return BaselineSpec(demand_vph=demand_vph, history=history)
    times = TravelTimes(
        entry=outlook.travel_times.entry, minutes=list(outlook.travel_times.minutes)
    )
    return BaselineSpec(travel_times=times, history=history)


def _notes(date: dt.date, outlook: Outlook) -> Iterator[Message]:
    yield Message(
        "%(date)s is learnt from like days between %(first)s and %(last)s (days: %(count)s).",
        date=date,
        first=outlook.dates[0],
        last=outlook.dates[-1],
        count=len(outlook.dates),
    )
    if len(outlook.dates) < ROBUST_DAYS:
        yield Message(
            "%(date)s has fewer than three like days, so an incident could sway it.", date=date
        )
    if unmeasured := int(np.isnan(outlook.median_min).sum()):
        yield Message(
            "%(date)s has slots that no like day measured (%(count)s). They are taken to be clear.",
            date=date,
            count=unmeasured,
        )
