"""Baselines and actuals for a corridor, from what detectors measured."""

import datetime as dt
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from app.base.context import Context
from app.base.problems import Problem
from app.forecasting.corridors.road import Road
from app.forecasting.forecasts.baselines import BaselineSpec
from app.forecasting.forecasts.dated import or_none
from app.measuring.actuals.schemas import Actuals, StoredActuals
from app.measuring.actuals.service import DatedActuals, store_actuals
from app.measuring.detectors.analysis import Survey
from app.measuring.detectors.local_days import Calendar
from app.measuring.detectors.store import load_survey
from app.measuring.detectors.ties import check_same_zone
from app.measuring.history.drafts import draft_baseline
from app.measuring.history.notes import AS_DEMAND, publishing_notes
from app.measuring.history.schemas import HistoryOptions
from models.detectors.days import LocalDay
from models.detectors.pieces import Ends, is_within_reach
from models.errors import InputError, Message
from models.history.actuals import CorridorActuals, covered_trips
from models.history.demand import Demands
from models.history.outlook import Outlook
from models.history.road import RoadHistory


@dataclass(frozen=True)
class Learnt:
    """`refusals` says why each date that has no draft has none."""

    drafts: dict[dt.date, BaselineSpec]
    notes: list[Message]
    refusals: dict[dt.date, InputError | Problem]


def learn_baselines(
    context: Context, road: Road, set_id: str, dates: Sequence[dt.date], options: HistoryOptions
) -> Learnt:
    """Each date is forecast from the readings before it, unless days are picked."""
    learnt = drafts_from_set(context, road, set_id, dates, options)
    if learnt.refusals:
        raise next(iter(learnt.refusals.values()))
    return learnt


def drafts_from_set(
    context: Context, road: Road, set_id: str, dates: Sequence[dt.date], options: HistoryOptions
) -> Learnt:
    """Leaves out a date that cannot be forecast, which is all of them if the set does not fit."""
    calendar, dates = Calendar.of(road.spec), sorted(set(dates))
    try:
        survey = load_survey(context, set_id)
        history = road_history(survey, road)
    except (InputError, Problem) as error:
        return Learnt({}, [], dict.fromkeys(dates, error))
    outlooks, refusals = [], dict[dt.date, InputError | Problem]()
    for date in dates:
        try:
            outlooks.append(_outlook(history, calendar.day(date), options))
        except InputError as error:
            refusals[date] = error
    notes = list(publishing_notes(calendar, whole_way_km(road), outlooks)) if outlooks else []
    drafts = drafts_of(survey, road, set_id, history, outlooks, options)
    return Learnt(drafts, [AS_DEMAND, *notes] if options.form == "demand" else notes, refusals)


def road_history(survey: Survey, road: Road) -> RoadHistory:
    calendar, ends_km = Calendar.of(road.spec), corridor_ends_km(survey, road)
    days = calendar.days_of(survey.readings)
    return RoadHistory(survey.readings, days, calendar.marks, calendar.slot_minutes, ends_km)


def drafts_of(
    survey: Survey,
    road: Road,
    set_id: str,
    history: RoadHistory,
    outlooks: Sequence[Outlook],
    options: HistoryOptions,
) -> dict[dt.date, BaselineSpec]:
    demands = Demands(survey.quality.usable, history.days, road.model)
    return {
        each.day.date: draft_baseline(road.spec, set_id, each, demands, options)
        for each in outlooks
    }


def store_measured(context: Context, survey: Survey, road: Road) -> list[StoredActuals]:
    """Travel times and queue lengths from each entry that the stations cover, for the scores."""
    check_same_zone(survey.timezone, road)
    if not covered_trips(road.model, survey.quality.usable.km):
        raise InputError(
            "No trip of this corridor lies among the sound stations.", field="corridor"
        )
    if not (found := measured_actuals(survey, road, context.now())):
        raise InputError("The data hold no whole trip in the past.", field="corridor")
    return store_actuals(context, road.id, found)


def measured_actuals(
    survey: Survey,
    road: Road,
    now: dt.datetime,
    first: dt.date = dt.date.min,
    last: dt.date = dt.date.max,
) -> DatedActuals:
    readings = survey.quality.usable
    days = Calendar.of(road.spec).days_of(readings)
    wanted = [day for day in days if first <= day.date <= last]
    actuals, found = CorridorActuals(readings, days, road.model), []
    for entry, exit in covered_trips(road.model, readings.km):
        for day, measured in zip(wanted, actuals.measure(entry, exit, wanted), strict=True):
            table = np.where(day.slot_starts_min > now.timestamp() / 60, np.nan, measured)
            if np.isfinite(table).any():
                minutes, queue_km = map(or_none, table)
                found.append(
                    (day.date, Actuals(entry=entry, exit=exit, minutes=minutes, queue_km=queue_km))
                )
    return found


def corridor_ends_km(survey: Survey, road: Road) -> Ends:
    """`whole_way_km`, for a set that belongs to this corridor."""
    check_same_zone(survey.timezone, road)
    chain, stations_km = road.model, survey.readings.km
    if not any(is_within_reach(each.km, stations_km) for each in chain.bottlenecks):
        raise InputError(
            "The stations lie between %(first)s km and %(last)s km, "
            "where this corridor has no bottleneck.",
            field="corridor",
            first=round(float(stations_km[0]), 3),
            last=round(float(stations_km[-1]), 3),
        )
    return whole_way_km(road)


def whole_way_km(road: Road) -> Ends:
    """From the first interchange to the last, or to the last bottleneck if that lies beyond."""
    chain, posts_km = road.model, list(road.model.posts_km.values())
    return posts_km[0], min(posts_km[-1], chain.last.bottleneck_km, key=chain.last.upstream_km)


def _outlook(history: RoadHistory, day: LocalDay, options: HistoryOptions) -> Outlook:
    outlook = (
        history.outlook_from(day, options.days)
        if options.days
        else history.outlook(day, day.date - dt.timedelta(1), options.like)
    )
    if not outlook:
        raise InputError(
            "The data have no earlier day like %(date)s. Pick the days yourself.",
            field="days",
            date=day.date,
        )
    return outlook
